#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"
#include "assay/ipfs/dag_pb.hpp"

// Following links from block to block.
namespace assay::ipfs {

// Finds the links of dag-pb and dag-cbor blocks; raw, JSON and CBOR blocks and keys have none. Any
// other codec is Errc::unsupported, since to guess "none" would let its children be collected.
class LinkReader {
 public:
  // Appends them to `links`, in order. They point into `data`. Errors name the block.
  Result<void> read(CidView cid, ByteView data, std::vector<CidView>& links);

 private:
  Result<void> read_as(Codec codec, ByteView data, std::vector<CidView>& links);

  DagPbView node_;
};

// Visits each CID that its roots reach once, depth first and parents first, without recursion.
// The source must not lose blocks meanwhile.
class DagWalk {
 public:
  // The arguments last as long as the walk.
  using Visitor = std::function<Result<void>(CidView cid, ByteView data)>;
  // Told of a block that is missing or whose links cannot be read, after which the walk goes on.
  using FaultHandler = std::function<void(const Error&)>;

  explicit DagWalk(const BlockSource& source, Visitor visit = {}, FaultHandler on_fault = {});
  ~DagWalk();

  // Skips what earlier calls visited. Without a handler, the first fault ends the walk.
  Result<void> walk(CidView root);
  // Counts `root` and the blocks up to `depth` links below it as visited, without visiting them.
  Result<void> exclude(CidView root, int depth);

 private:
  struct State;
  Result<void> step(CidView cid);

  std::unique_ptr<State> state_;
};

}  // namespace assay::ipfs
