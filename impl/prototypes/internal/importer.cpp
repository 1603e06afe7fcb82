#include "assay/prototypes/internal/importer.hpp"

#include <algorithm>
#include <array>

#include "assay/prototypes/layout.hpp"

namespace assay::proto {
namespace {

// Most expressions change a handful of values, in no order. Counting each one's smaller neighbours
// has no branch to mispredict, which makes it several times faster than std::sort there.
void sort_few(std::vector<std::uint64_t>& numbers) {
  std::array<std::uint64_t, 16> unsorted;
  if (numbers.size() > unsorted.size()) {
    std::ranges::sort(numbers);
    return;
  }
  std::ranges::copy(numbers, unsorted.begin());
  const std::span<const std::uint64_t> all(unsorted.data(), numbers.size());
  for (std::size_t index = 0; index < all.size(); ++index) {
    std::size_t place = 0;
    for (std::size_t other = 0; other < all.size(); ++other) {
      place += static_cast<std::size_t>(all[other] < all[index] + (other < index ? 1 : 0));
    }
    numbers[place] = all[index];
  }
}

}  // namespace

Importer::Importer(const KnowledgeBase& knowledge_base, const Lineage& lineage,
                   MutablePath first_slot, Mapping mapping, ObjectWriter& writer)
    : base_(knowledge_base),
      lineage_(lineage),
      first_slot_(std::move(first_slot)),
      mapping_(mapping),
      writer_(writer),
      property_rank_(base_.properties().size()),
      expressions_(base_.size()),
      tunnels_(base_.size()),
      single_value_sets_(std::size_t{2} * base_.ids().size()) {
  std::vector<std::pair<std::string, PropertyId>> named;
  named.reserve(property_rank_.size());
  for (PropertyId property = 0; property < property_rank_.size(); ++property) {
    named.emplace_back(encode_name(base_.properties()[property]), property);
  }
  std::ranges::sort(named);
  for (auto& [name, property] : named) {
    property_rank_[property] = link_names_.size();
    link_names_.push_back(std::move(name));
  }
}

// Each step needs what the one before fetched.
void Importer::prefetch(std::span<const Index> coming) const {
  for (const Index index : coming) {
    base_.prefetch(index);
    __builtin_prefetch(&expressions_[index]);
  }
  std::array<const char*, kPrefetchBatch> labels{};
  std::ranges::transform(coming, labels.begin(),
                         [&](Index index) { return base_.iri(base_[index].id).data(); });
  for (std::size_t place = 0; place < coming.size(); ++place) {
    const Expression expression = base_[coming[place]];
    __builtin_prefetch(labels[place]);
    __builtin_prefetch(&lineage_.index_of[expression.base.target]);
    __builtin_prefetch(static_cast<const void*>(&tunnels_[coming[place]]));
  }
}

void Importer::write(Index index) {
  if (mapping_ != Mapping::standard) {
    expressions_[index] = write_in_other_mapping(index);
    return;
  }
  const Expression expression = base_[index];
  const Object add = change_set(expression.added, layout::kAddMarker);
  const Object remove = change_set(expression.removed, layout::kRemoveMarker);
  expressions_[index] =
      writer_.expression(base_.iri(expression.id), add, ref(key_of(expression.base)), remove);
}

Object Importer::write_in_other_mapping(Index index) {
  if (mapping_ == Mapping::fixpoints) {
    group(base_[index].added);
    return writer_.named(properties_, base_.iri(base_[index].id));
  }
  if (!json_forms_) {
    json_forms_.emplace(base_, lineage_, [this](Index target, bool is_mutable) {
      return is_mutable ? Path(MutablePath{first_slot_.peer, first_slot_.slot + target})
                        : Path(expressions_[target].cid);
    });
  }
  return writer_.named({}, mapping_ == Mapping::light_object ? json_forms_->light(index)
                                                             : json_forms_->single(index));
}

const Object& Importer::tunnel(Index index) {
  if (tunnels_[index] == nullptr) {
    tunnels_[index] =
        keep(writer_.tunnel({.peer = first_slot_.peer, .slot = first_slot_.slot + index}));
  }
  return *tunnels_[index];
}

Importer::RefKey Importer::key_of(Link link) {
  return link.target == kEveryValue ? kAllKey : link.target * 2 + RefKey{link.is_mutable};
}

const Object& Importer::ref(RefKey key) {
  const Id target = key / 2;
  if (target == kP0) {
    return writer_.p0();
  }
  if (const Index index = lineage_.index_of[target]; index != kNoIndex) {
    return key % 2 == 1 ? tunnel(index) : expressions_[index];
  }
  // A removed value need not be defined. An empty expression that is no member removes as little.
  const Object*& stand_in = undefined_values_[target];
  if (stand_in == nullptr) {
    stand_in = keep(writer_.empty_expression(base_.iri(target)));
  }
  return *stand_in;
}

Object Importer::change_set(std::span<const Change> changes, std::string_view marker) {
  group(changes);
  return writer_.change_set(properties_, marker);
}

void Importer::group(std::span<const Change> changes) {
  // With the property's rank above the key, one sort groups the values and orders the groups.
  ranked_changes_.clear();
  for (const Change& change : changes) {
    ranked_changes_.push_back(std::uint64_t{property_rank_[change.property]} << 32 |
                              key_of(change.value));
  }
  sort_few(ranked_changes_);
  ranked_changes_.erase(std::unique(ranked_changes_.begin(), ranked_changes_.end()),
                        ranked_changes_.end());

  properties_.clear();
  for (auto next = ranked_changes_.begin(); next != ranked_changes_.end();) {
    const std::uint64_t rank = *next >> 32;
    keys_.clear();
    for (; next != ranked_changes_.end() && *next >> 32 == rank; ++next) {
      keys_.push_back(static_cast<RefKey>(*next));
    }
    properties_.push_back({.name = link_names_[rank], .object = &value_set(keys_)});
  }
}

const Object& Importer::value_set(std::span<const RefKey> keys) {
  const bool is_all = keys.back() == kAllKey;
  const absl::string_view bytes(reinterpret_cast<const char*>(keys.data()), keys.size_bytes());
  const Object*& known =
      keys.size() == 1 && !is_all ? single_value_sets_[keys.front()] : other_value_sets_[bytes];
  if (known == nullptr && is_all) {
    known = keep(writer_.all_marker());
  } else if (known == nullptr) {
    refs_.clear();
    for (const RefKey key : keys) {
      refs_.push_back(&ref(key));
    }
    known = keep(writer_.numbered(refs_, layout::kValuesMarker));
  }
  return *known;
}

}  // namespace assay::proto
