#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/internal/block_table.hpp"

// A Transaction gathers its changes in memory for either kind of store, which only applies them.
namespace assay::ipfs::internal {

// Removals apply first: a block may be in both lists, which is how a damaged one is replaced.
struct Changes {
  std::set<Bytes, std::less<>> removed_blocks;
  BlockTable added_blocks;
  std::map<std::string, std::optional<Bytes>, std::less<>> values;  // Empty means removed.
};

// Holds the store's write lock for as long as it lives.
class Writer {
 public:
  virtual ~Writer() = default;

  // The store without the changes.
  virtual const StoreView& before() const = 0;
  // The same without what was spilled, which takes longer to search than a repeat takes to drop.
  virtual std::optional<ByteView> find_committed(ByteView multihash) const {
    return before().find_multihash(multihash);
  }
  virtual void reserve(Changes& changes, std::size_t blocks) = 0;
  // May take blocks out of `changes` and make them part of before().
  virtual Result<void> spill(Changes& changes) = 0;
  virtual Result<void> commit(Changes& changes) = 0;
};

using Visitor = StoreView::Visitor;

// Visits what `list_old` lists, less the keys that are `outdated`, and `fresh`, all in key order.
Result<void> visit_merged(const std::function<Result<void>(const Visitor&)>& list_old,
                          const std::function<bool(ByteView)>& outdated,
                          const std::vector<BlockTable::Entry>& fresh, const Visitor& visit);

}  // namespace assay::ipfs::internal
