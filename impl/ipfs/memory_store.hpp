#pragma once

#include <memory>
#include <mutex>

#include "assay/ipfs/block_store.hpp"

namespace assay::ipfs {

// A store that ends with the process. An empty one allocates nothing.
//
// It is also a BlockSource of what was last committed, for a single thread that needs no snapshot.
// Data read that way lasts until a commit removes blocks.
class MemoryStore final : public BlockStore, public BlockSource {
 public:
  Result<std::unique_ptr<StoreView>> read() const override;
  std::optional<ByteView> find_multihash(ByteView multihash) const override;

 private:
  struct Contents;
  class Snapshot;
  class Writer;

  Result<std::unique_ptr<internal::Writer>> try_write() override;

  mutable std::mutex mutex_;
  std::shared_ptr<Contents> contents_;  // Copied on commit if a snapshot shares it.
  bool writing_ = false;
};

}  // namespace assay::ipfs
