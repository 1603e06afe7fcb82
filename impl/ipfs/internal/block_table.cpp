#include "assay/ipfs/internal/block_table.hpp"

#include <algorithm>

#include "assay/base/large_vector.hpp"
#include "assay/base/sort_by_bytes.hpp"

namespace assay::ipfs::internal {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;

std::shared_ptr<char> allocate_chunk(std::size_t size) {
  return {static_cast<char*>(allocate_large(size)),
          [size](char* chunk) { free_large(chunk, size); }};
}

}  // namespace

char* BlockTable::allocate(std::size_t size) {
  // Chunks grow with the table, so that a small one stays small.
  const std::size_t chunk_bytes = used_bytes_ < kHugePageBytes / 8 ? used_bytes_ : kHugePageBytes;
  used_bytes_ += size;
  if (size > free_bytes_) {
    if (size > chunk_bytes / 4) {
      return chunks_.emplace_back(allocate_chunk(size)).get();
    }
    free_ = chunks_.emplace_back(allocate_chunk(chunk_bytes)).get();
    free_bytes_ = chunk_bytes;
  }
  free_bytes_ -= size;
  return std::exchange(free_, free_ + size);
}

void BlockTable::insert(ByteView multihash, ByteView data) {
  index_.lazy_emplace(multihash, [&](const auto& construct) {
    char* key = allocate(multihash.size() + data.size());
    char* content = key + multihash.copy(key, multihash.size());
    data.copy(content, data.size());
    construct(ByteView(key, multihash.size()), ByteView(content, data.size()));
  });
}

void BlockTable::erase(ByteView multihash) {
  if (const auto found = index_.find(multihash); found != index_.end()) {
    erased_bytes_ += found->first.size() + found->second.size();
    index_.erase(found);
  }
}

void BlockTable::absorb(BlockTable&& other) {
  if (other.index_.size() > index_.size()) {
    index_.swap(other.index_);
  }
  index_.insert(other.index_.begin(), other.index_.end());
  chunks_.insert(chunks_.end(), other.chunks_.begin(), other.chunks_.end());
  used_bytes_ += other.used_bytes_;
  erased_bytes_ += other.erased_bytes_;
  other = {};
}

void BlockTable::compact() {
  if (erased_bytes_ <= used_bytes_ / 2) {
    return;
  }
  BlockTable packed;
  packed.reserve(index_.size());
  for (const auto& [multihash, data] : index_) {
    packed.insert(multihash, data);
  }
  *this = std::move(packed);
}

std::vector<BlockTable::Entry> BlockTable::sorted() const {
  std::vector<Entry> entries = unsorted();
  sort_by_multihash(entries);
  return entries;
}

void sort_by_multihash(std::vector<BlockTable::Entry>& entries) {
  sort_by_bytes(entries, [](const BlockTable::Entry& entry) { return entry.first; });
}

}  // namespace assay::ipfs::internal
