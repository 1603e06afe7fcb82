#include "assay/p2p/routing_table.hpp"

#include <algorithm>
#include <utility>

namespace assay::p2p {

const RoutingTable::Entry* RoutingTable::find(const Contact& contact) const {
  const std::size_t index = common_prefix_bits(own_, contact.position);
  if (index >= buckets_.size()) {
    return nullptr;
  }
  const auto found = std::ranges::find_if(buckets_[index], [&](const Entry& entry) {
    return entry.prefix == contact.position[0] && entry.contact->id == contact.id;
  });
  return found == buckets_[index].end() ? nullptr : &*found;
}

RoutingTable::Entry* RoutingTable::find(const Contact& contact) {
  return const_cast<Entry*>(std::as_const(*this).find(contact));
}

bool RoutingTable::contains(const Contact& contact) const {
  const Entry* known = find(contact);
  return known != nullptr && known->responsive;
}

bool RoutingTable::add(const ContactPtr& contact) {
  if (contact->position == own_) {
    return false;
  }
  const Entry fresh{contact->position[0], contact};
  if (Entry* known = find(*contact)) {
    known->responsive = true;
    if (known->contact->addresses != contact->addresses && !contact->addresses.empty()) {
      *known = fresh;
    }
    return true;
  }
  const std::size_t index = common_prefix_bits(own_, contact->position);
  buckets_.resize(std::max(buckets_.size(), index + 1));
  std::vector<Entry>& bucket = buckets_[index];
  if (bucket.size() < bucket_size_) {
    bucket.reserve(bucket_size_);  // Growing by doubling would leave a third of it unused.
    bucket.push_back(fresh);
    return true;
  }
  const auto unresponsive = std::ranges::find(bucket, false, &Entry::responsive);
  if (unresponsive == bucket.end()) {
    return false;
  }
  *unresponsive = fresh;
  return true;
}

void RoutingTable::mark_unresponsive(const Contact& contact) {
  if (Entry* known = find(contact)) {
    known->responsive = false;
  }
}

std::vector<ContactPtr> RoutingTable::closest(const Position& target, std::size_t count,
                                              Choice choice) const {
  using Found = std::pair<std::uint64_t, const ContactPtr*>;
  std::vector<Found> found;
  found.reserve(count + bucket_size_);
  const auto gather = [&](std::size_t first, std::size_t end) {
    for (std::size_t index = first; index < std::min(end, buckets_.size()); ++index) {
      for (const Entry& entry : buckets_[index]) {
        if (entry.responsive == (choice == Choice::responsive)) {
          found.emplace_back(entry.prefix ^ target[0], &entry.contact);
        }
      }
    }
  };
  // The target's own bucket is nearest, then all deeper ones together, then each shallower one.
  const std::size_t home = std::min(common_prefix_bits(own_, target), buckets_.size());
  gather(home, home + 1);
  if (found.size() < count) {
    gather(home + 1, buckets_.size());
  }
  for (std::size_t index = home; index > 0 && found.size() < count; --index) {
    gather(index - 1, index);
  }
  std::ranges::sort(found, [&](const Found& left, const Found& right) {
    if (left.first != right.first) {
      return left.first < right.first;
    }
    return distance((*left.second)->position, target) < distance((*right.second)->position, target);
  });
  std::vector<ContactPtr> contacts(std::min(count, found.size()));
  for (std::size_t index = 0; index < contacts.size(); ++index) {
    contacts[index] = *found[index].second;
  }
  return contacts;
}

std::size_t RoutingTable::size() const {
  std::size_t total = 0;
  for (const std::vector<Entry>& bucket : buckets_) {
    total += bucket.size();
  }
  return total;
}

}  // namespace assay::p2p
