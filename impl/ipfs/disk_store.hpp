#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/peer_id.hpp"

namespace assay::ipfs {

namespace internal {
class Database;
class PackShelf;
}  // namespace internal

constexpr unsigned kStoreFormatVersion = 1;

struct DiskStoreOptions {
  // Whether a folder that is absent or empty becomes a new store.
  bool create = true;
  // Address space, not memory or disk, to reserve beyond the store's size. A store that outgrows
  // it is mapped anew, which fails while this process holds a view of it.
  std::size_t map_headroom_bytes = std::size_t{64} << 30;
  // How much block data a transaction holds before Transaction::spill moves it to a pack.
  std::size_t spill_bytes = std::size_t{3} << 19;
};

// A store in a folder: LMDB, with pack files for large transactions. Any number of processes may
// open it. docs/ipfs.md has the format.
class DiskStore final : public BlockStore {
 public:
  // Errors name the folder: Errc::not_found if there is no store, Errc::invalid if it holds
  // something else, Errc::unsupported for a newer format and Errc::io for a damaged store.
  static Result<DiskStore> open(const std::string& folder, const DiskStoreOptions& options = {});

  Result<std::unique_ptr<StoreView>> read() const override;

  const std::string& folder() const { return folder_; }
  // The key that was made with the store, which only its owner may read.
  Result<PrivateKey> key() const;

  // LMDB trusts its file, so a damaged page can raise SIGBUS, SIGSEGV or SIGABRT. This tells a
  // signal handler whether the thread was inside LMDB at the time.
  static bool thread_is_in_database();

 private:
  DiskStore() = default;
  Result<std::unique_ptr<internal::Writer>> try_write() override;

  std::string folder_;
  std::size_t spill_bytes_ = 0;
  std::shared_ptr<internal::Database> database_;
  std::shared_ptr<internal::PackShelf> shelf_;
};

}  // namespace assay::ipfs
