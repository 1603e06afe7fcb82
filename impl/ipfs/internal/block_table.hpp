#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/ipfs/short_bytes.hpp"

namespace assay::ipfs::internal {

struct IdentifierHash {
  std::size_t operator()(ByteView bytes) const { return hash_identifier(bytes); }
};

// Of CIDs or multihashes whose bytes lie elsewhere.
using IdentifierSet = absl::flat_hash_set<ByteView, IdentifierHash, std::equal_to<>>;

// Blocks by multihash, packed into large chunks. Their bytes never move, so a copy of the table
// shares them. Only one of the copies may then be added to.
class BlockTable {
 public:
  using Entry = std::pair<ByteView, ByteView>;

  bool empty() const { return index_.empty(); }
  std::size_t size() const { return index_.size(); }
  std::size_t size_bytes() const { return used_bytes_; }
  std::optional<ByteView> find(ByteView multihash) const {
    const auto found = index_.find(multihash);
    return found == index_.end() ? std::nullopt : std::optional(found->second);
  }
  std::vector<Entry> unsorted() const { return {index_.begin(), index_.end()}; }
  std::vector<Entry> sorted() const;

  void reserve(std::size_t blocks) { index_.reserve(index_.size() + blocks); }
  void insert(ByteView multihash, ByteView data);
  void erase(ByteView multihash);
  // Takes over the other's blocks, which must be new, without copying them.
  void absorb(BlockTable&& other);
  // Frees the room of erased blocks once they are most of it. The others' bytes then do move.
  void compact();

 private:
  char* allocate(std::size_t size);

  absl::flat_hash_map<ByteView, ByteView, IdentifierHash, std::equal_to<>> index_;
  std::vector<std::shared_ptr<char>> chunks_;
  char* free_ = nullptr;
  std::size_t free_bytes_ = 0;
  std::size_t used_bytes_ = 0;
  std::size_t erased_bytes_ = 0;
};

void sort_by_multihash(std::vector<BlockTable::Entry>& entries);

}  // namespace assay::ipfs::internal
