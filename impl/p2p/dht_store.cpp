#include "assay/p2p/dht_store.hpp"

#include <algorithm>

namespace assay::p2p {
namespace {

constexpr ByteView kNamePrefix = "/ipns/";
constexpr ByteView kPublicKeyPrefix = "/pk/";
constexpr Duration kSweepInterval = std::chrono::minutes(1);

}  // namespace

Result<Record> check_record(ByteView key, ByteView value) {
  if (key.starts_with(kNamePrefix)) {
    ASSAY_ASSIGN(const PeerId name, ipfs::ipns_name_of_routing_key(key));
    ASSAY_ASSIGN(auto content, ipfs::verify_ipns_record(name, value, Instant::min()));
    return Record{Bytes(value), std::move(content)};
  }
  if (!key.starts_with(kPublicKeyPrefix)) {
    return fail(Errc::unsupported, "the DHT holds only /ipns/ and /pk/ records");
  }
  ASSAY_ASSIGN(const auto public_key, ipfs::PublicKey::decode(value));
  if (PeerId(public_key).bytes() != key.substr(kPublicKeyPrefix.size())) {
    return fail(Errc::invalid, "the public key is not that of the peer");
  }
  return Record{public_key.encode()};
}

bool DhtStore::put_record(ByteView key, Record record, Origin origin, Instant now) {
  drop_expired(now);
  const Record* held = find_record(key, now);
  if (record.name.expires <= now || (held != nullptr && supersedes(held->name, record.name))) {
    return false;
  }
  if (origin == Origin::peer && records_.size() >= parameters_.records_max &&
      !records_.contains(key)) {
    return false;
  }
  const Instant expires = std::min(record.name.expires, now + parameters_.record_lifetime);
  records_[Bytes(key)] = {std::move(record), expires};
  return true;
}

const Record* DhtStore::find_record(ByteView key, Instant now) const {
  const auto found = records_.find(key);
  return found != records_.end() && now < found->second.expires ? &found->second.content : nullptr;
}

void DhtStore::add_provider(ByteView key, const ContactPtr& provider, Instant now) {
  drop_expired(now);
  const auto entry = providers_.try_emplace(Bytes(key)).first;
  auto& list = entry->second;
  provider_count_ -=
      std::erase_if(list, [&](const auto& held) { return held.content->id == provider->id; });
  if (list.size() >= parameters_.providers_per_key_max) {
    list.pop_back();
    --provider_count_;
  }
  if (provider_count_ < parameters_.provider_records_max) {
    list.insert(list.begin(), {provider, now + parameters_.provider_lifetime});
    ++provider_count_;
  } else if (list.empty()) {
    providers_.erase(entry);
  }
}

std::vector<ContactPtr> DhtStore::providers(ByteView key, Instant now) const {
  std::vector<ContactPtr> contacts;
  if (const auto found = providers_.find(key); found != providers_.end()) {
    for (const auto& held : found->second) {
      const Instant announced = held.expires - parameters_.provider_lifetime;
      const bool has_addresses = now < announced + parameters_.provider_address_lifetime;
      if (now < held.expires) {
        contacts.push_back(has_addresses ? held.content : make_contact(held.content->id));
      }
    }
  }
  return contacts;
}

// Sweeping on writes needs no timer, so that an idle node has no deadline.
void DhtStore::drop_expired(Instant now) {
  if (now < next_sweep_) {
    return;
  }
  next_sweep_ = now + kSweepInterval;
  std::erase_if(records_, [&](const auto& entry) { return entry.second.expires <= now; });
  for (auto& [key, list] : providers_) {
    provider_count_ -= std::erase_if(list, [&](const auto& held) { return held.expires <= now; });
  }
  std::erase_if(providers_, [](const auto& entry) { return entry.second.empty(); });
}

}  // namespace assay::p2p
