#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "assay/ipfs/internal/writer.hpp"

struct MDB_env;
struct MDB_txn;

namespace assay::ipfs::internal {

// The LMDB file of a DiskStore, with its two tables. Thread-safe.
class Database {
 public:
  // LMDB's locks break if a process opens one file twice, so this hands out one object a file.
  // `written_bytes` is a size that the file is known to have reached.
  static Result<std::shared_ptr<Database>> open(const std::string& path, bool create,
                                                std::size_t headroom_bytes,
                                                std::uint64_t written_bytes);
  Database() = default;
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  Result<std::unique_ptr<StoreView>> snapshot();
  // In one durable transaction. The caller holds the store's write lock.
  Result<void> apply(const Changes& changes);

  static bool thread_is_inside();

 private:
  class Session;
  class Snapshot;

  Result<void> start(const std::string& path, bool create, std::uint64_t written_bytes);
  int open_tables(bool create);
  int try_apply(const Changes& changes);
  int grow_map();

  MDB_env* environment_ = nullptr;
  unsigned blocks_ = 0;
  unsigned values_ = 0;
  std::size_t headroom_bytes_ = 0;
  std::mutex mutex_;
  std::size_t sessions_ = 0;  // The map cannot move while there are any.
};

}  // namespace assay::ipfs::internal
