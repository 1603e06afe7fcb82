#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <optional>
#include <vector>

#include "assay/base/large_vector.hpp"
#include "assay/prototypes/internal/lineage.hpp"
#include "assay/prototypes/internal/object_writer.hpp"
#include "assay/prototypes/internal/other_mappings.hpp"

namespace assay::proto {

// Writes the blocks of a whole consistent knowledge base. Tunnels and value sets recur all through
// one, so each is encoded and hashed only once.
class Importer {
 public:
  // The expressions get slots in their order, from `first_slot` on.
  Importer(const KnowledgeBase& knowledge_base, const Lineage& lineage, MutablePath first_slot,
           Mapping mapping, ObjectWriter& writer);

  // Whatever the expression links to immutably must have been written.
  void write(Index index);

  // A hint that these will be written soon.
  static constexpr std::size_t kPrefetchBatch = 32;
  void prefetch(std::span<const Index> coming) const;

  const Object& expression(Index index) const { return expressions_[index]; }
  const Object& tunnel(Index index);

 private:
  // A link as one number: twice its target, plus one if it is mutable.
  using RefKey = std::uint32_t;
  static constexpr RefKey kAllKey = UINT32_MAX;

  static RefKey key_of(Link link);
  const Object& ref(RefKey key);
  Object write_in_other_mapping(Index index);
  Object change_set(std::span<const Change> changes, std::string_view marker);
  // Sets properties_ to the changes' value sets.
  void group(std::span<const Change> changes);
  // `keys` is sorted, with no repeats.
  const Object& value_set(std::span<const RefKey> keys);
  const Object* keep(Object object) { return &shared_.emplace_back(std::move(object)); }

  const KnowledgeBase& base_;
  const Lineage& lineage_;
  MutablePath first_slot_;
  Mapping mapping_;
  ObjectWriter& writer_;
  std::optional<JsonForms> json_forms_;

  // Properties in the order of their link names.
  std::vector<std::string> link_names_;
  std::vector<std::uint32_t> property_rank_;

  LargeVector<Object> expressions_;
  std::deque<Object> shared_;  // Owns what the next four point to.
  std::vector<const Object*> tunnels_;
  std::vector<const Object*> single_value_sets_;                      // By RefKey.
  absl::flat_hash_map<std::string, const Object*> other_value_sets_;  // By the bytes of their keys.
  absl::flat_hash_map<Id, const Object*> undefined_values_;

  // Kept between calls for their memory.
  std::vector<std::uint64_t> ranked_changes_;
  std::vector<RefKey> keys_;
  std::vector<const Object*> refs_;
  std::vector<ObjectWriter::NamedObject> properties_;
};

}  // namespace assay::proto
