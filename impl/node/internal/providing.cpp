#include "assay/node/internal/providing.hpp"

#include <algorithm>

#include "assay/ipfs/dag.hpp"

namespace assay::node {
namespace {

Result<std::vector<ipfs::Cid>> blocks_below(const ipfs::BlockStore& store,
                                            const std::vector<ipfs::Cid>& roots) {
  ASSAY_ASSIGN(const auto view, store.read());
  std::vector<ipfs::Cid> blocks = roots;
  ipfs::DagWalk walk(*view, [&](ipfs::CidView cid, ByteView /*data*/) {
    if (ipfs::Cid block(cid); std::ranges::count(roots, block) == 0) {
      blocks.push_back(std::move(block));
    }
    return Result<void>();
  });
  for (const ipfs::Cid& root : roots) {
    ASSAY_TRY(walk.walk(root));
  }
  return blocks;
}

struct Providing : std::enable_shared_from_this<Providing> {
  Providing(p2p::Kademlia& routing, std::vector<ipfs::Cid> cids, p2p::Completion<void> completion)
      : dht(routing), blocks(std::move(cids)), done(std::move(completion)) {}

  void start_next() {
    dht.provide(blocks[started++],
                [self = shared_from_this()](const auto& copies) { self->end_one(copies); });
  }

  void end_one(const Result<std::size_t>& copies) {
    if (!copies && outcome) {
      outcome = fail(copies.error());
    }
    if (++ended == blocks.size()) {
      done(outcome);
    } else if (started < blocks.size()) {
      start_next();
    }
  }

  p2p::Kademlia& dht;
  std::vector<ipfs::Cid> blocks;
  p2p::Completion<void> done;
  std::size_t started = 0;
  std::size_t ended = 0;
  Result<void> outcome;
};

}  // namespace

void start_providing(Node& node, const std::vector<ipfs::Cid>& roots, Announcing announcing,
                     std::size_t in_flight_max, p2p::Completion<void> done) {
  Result<std::vector<ipfs::Cid>> blocks =
      announcing == Announcing::roots ? roots : blocks_below(node.store(), roots);
  if (!blocks || blocks->empty()) {
    const Result<void> outcome = blocks ? Result<void>() : fail(blocks.error());
    node.host().clock().defer([done = std::move(done), outcome] { done(outcome); });
    return;
  }
  const auto providing =
      std::make_shared<Providing>(node.dht(), std::move(*blocks), std::move(done));
  while (providing->started < std::min(in_flight_max, providing->blocks.size())) {
    providing->start_next();
  }
}

}  // namespace assay::node
