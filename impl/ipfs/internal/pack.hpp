#pragma once

#include <cstdint>
#include <future>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/base/descriptor.hpp"
#include "assay/base/large_vector.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/internal/block_table.hpp"

// A pack is a file of blocks with a hash table at its end, written once from front to back. Hashes
// are random keys, so a B-tree would rewrite most of itself for each large batch of them.
// docs/ipfs.md has the format.
namespace assay::ipfs::internal {

// An entry of the table. One of all zeros is vacant.
struct PackSlot {
  std::uint32_t hash;
  std::uint32_t offset_low;
  std::uint32_t offset_high;
};

// The records and the table of a pack, finished or not. It trusts neither: a record that damage
// has put out of reach counts as missing.
struct PackView {
  ByteView file;
  std::span<const PackSlot> slots;  // A power of two of them, or none.
  std::uint64_t seed = 0;
  ByteView tail;  // What follows `file`, and is still on its way there.

  std::optional<BlockTable::Entry> record_at(std::uint64_t offset) const;
  std::optional<ByteView> find(ByteView multihash) const;
  void prefetch(std::span<const ByteView> multihashes) const;
  // Appends every block, in the file's order.
  void list(std::vector<BlockTable::Entry>& entries) const;
};

// A finished pack. It stays readable when its file is removed. Thread-safe.
class Pack {
 public:
  // Fails with Errc::not_found if there is no such file.
  static Result<Pack> open(const std::string& folder, std::string name);

  const std::string& name() const { return name_; }
  const PackView& view() const { return view_; }

 private:
  std::string name_;
  std::shared_ptr<const char> mapping_;
  PackView view_;
};

// Writes a new pack. After a failure, drop it and remove its file.
class PackWriter {
 public:
  static Result<PackWriter> create(const std::string& folder);

  // Passes over a block from an earlier call. Bytes from an earlier view() do not outlast this.
  Result<void> append(std::vector<BlockTable::Entry> blocks);
  PackView view() const;
  // Makes the file and its name durable.
  Result<Pack> finish();

 private:
  void reserve(std::size_t blocks);
  void enter(PackSlot slot);
  void drop_known(std::vector<BlockTable::Entry>& blocks) const;
  Result<void> flush();
  Result<void> await_writing();

  std::string folder_;
  std::string name_;
  Descriptor file_;
  std::uint64_t seed_ = 0;
  std::size_t size_ = 0;  // Of the file, with `in_flight_`.
  LargeVector<char> buffer_;
  LargeVector<char> in_flight_;
  std::shared_ptr<const char> mapping_;
  std::size_t mapped_bytes_ = 0;
  LargeVector<PackSlot> slots_;
  std::size_t block_count_ = 0;
  std::future<Result<void>> writing_;  // Last, so that it ends before what it uses.
};

}  // namespace assay::ipfs::internal
