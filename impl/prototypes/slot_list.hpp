#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"

namespace assay::proto {

class ObjectWriter;

// A stored object, with the Tsize that a link to it carries.
struct Object {
  ipfs::Cid cid;
  std::uint64_t tsize = 0;
};

// The empty block, which a slot holds once its expression is removed.
const Object& vacant_slot();

// The numbered slots of a directory. It reads a sharded list's blocks only as they are needed, and
// fails as Rule::unresolved or Rule::malformed if it cannot. Even const methods are not
// thread-safe.
class SlotList {
 public:
  static Result<SlotList> read(const ipfs::BlockSource& blocks, const ipfs::Cid& list);

  // The number of the last slot.
  Result<std::uint64_t> count(const ipfs::BlockSource& blocks) const;
  // Null if there is no such slot. The object lasts until the list changes.
  Result<const Object*> find(const ipfs::BlockSource& blocks, std::uint64_t slot) const;
  // The block that the slot was or would be read from. While that stays the same, so do all slots
  // with the same page_of.
  Result<ipfs::Cid> holder(const ipfs::BlockSource& blocks, std::uint64_t slot) const;
  static std::uint64_t page_of(std::uint64_t slot);

  // The first needs an earlier call of count, and the second one of find for that slot.
  void push_back(Object object);
  void set(std::uint64_t slot, Object object);
  // Writes what has changed, and the shards above it.
  Result<Object> write(const ipfs::BlockSource& blocks, ObjectWriter& writer);

 private:
  // A shard that has not been read, or a page.
  struct Part {
    std::size_t prefix_digits = 0;
    std::optional<Object> stored;  // None if it has no block of its own, or has changed.
    std::vector<Object> slots;     // Empty until it is read.
  };
  using Parts = std::map<std::uint64_t, Part>;  // By the least number with the part's prefix.

  Parts::iterator part_of(std::uint64_t slot) const;
  Result<void> open(const ipfs::BlockSource& blocks, Parts::iterator part) const;
  Result<std::optional<Object>> write_flat(const ipfs::BlockSource& blocks, ObjectWriter& writer);

  ipfs::Cid list_;
  mutable Parts parts_;
};

}  // namespace assay::proto
