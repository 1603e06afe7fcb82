#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"

// A store holds blocks and small named values, which change together in transactions:
//   ASSAY_ASSIGN(Transaction change, store.write());
//   change.put(block);
//   ASSAY_TRY(set_root(change, "site", block.cid()));  // From pins.hpp.
//   ASSAY_TRY(change.commit());
// There are two: MemoryStore and DiskStore. Threads may share a store, but not a view of it, and
// a store must outlive its views.
namespace assay::ipfs {

namespace internal {
struct Changes;
class Writer;
}  // namespace internal

constexpr std::size_t kValueNameMaxBytes = 480;

struct BlockCount {
  std::uint64_t blocks = 0;
  std::uint64_t bytes = 0;

  bool operator==(const BlockCount&) const = default;
};

// One state of a store. The bytes that it returns last as long as it does.
class StoreView : public BlockSource {
 public:
  // An error ends the listing and is passed on.
  using Visitor = std::function<Result<void>(ByteView key, ByteView content)>;

  virtual Result<std::optional<ByteView>> value(std::string_view name) const = 0;
  // In order of name.
  virtual Result<void> for_each_value(std::string_view name_prefix, const Visitor& visit) const = 0;
  // In order of multihash, which is the key.
  virtual Result<void> for_each_block(const Visitor& visit) const = 0;
};

// The store's one writer. It reads its own writes, which nobody else sees until commit, and
// dropping it undoes them. Do not change it from inside one of its listings.
class Transaction final : public StoreView {
 public:
  explicit Transaction(std::unique_ptr<internal::Writer> writer);
  Transaction(Transaction&& other) noexcept;
  Transaction& operator=(Transaction&& other) noexcept;
  ~Transaction() override;

  // Copies the data, unless the block is there already.
  void put(const BlockView& block);
  // Pays no heed to pins: collect_garbage does.
  void remove_block(ByteView multihash);
  bool has_removed_blocks() const { return has_removed_blocks_; }
  // A hint of how many blocks are coming.
  void reserve(std::size_t blocks);

  // A name has 1 to kValueNameMaxBytes bytes. Those under "pin/" and "root/" belong to pins.hpp,
  // and those under "store/" to the store.
  void set_value(std::string_view name, ByteView content);
  void remove_value(std::string_view name);

  // For input too large for memory: lets the store move the blocks put so far to disk if they are
  // many, which ends the life of all bytes read before. Nobody else sees them until commit. Drop
  // the transaction if this fails.
  Result<void> spill();

  // Applies everything, durably, or nothing. Either way the transaction is over.
  Result<void> commit();

  std::optional<ByteView> find_multihash(ByteView multihash) const override;
  Result<std::optional<ByteView>> value(std::string_view name) const override;
  Result<void> for_each_value(std::string_view name_prefix, const Visitor& visit) const override;
  Result<void> for_each_block(const Visitor& visit) const override;

 private:
  const StoreView& before() const;

  std::unique_ptr<internal::Writer> writer_;
  std::unique_ptr<internal::Changes> changes_;
  bool has_removed_blocks_ = false;
};

class BlockStore {
 public:
  virtual ~BlockStore() = default;

  // A snapshot, which later commits do not change. Readers and the writer never wait for each
  // other.
  virtual Result<std::unique_ptr<StoreView>> read() const = 0;
  // Waits for the writer before it, in any process; fails with Errc::timed_out after `patience`.
  Result<Transaction> write(std::chrono::milliseconds patience = std::chrono::minutes(1));
  // One block in a transaction of its own.
  Result<void> put(const BlockView& block);

 private:
  // Null while there is another.
  virtual Result<std::unique_ptr<internal::Writer>> try_write() = 0;
};

}  // namespace assay::ipfs
