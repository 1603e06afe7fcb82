#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/peer_id.hpp"
#include "assay/rdf/store/quad_store.hpp"
#include "assay/underlay/message.hpp"

// A node's integral dataset: messages pinned in a block store, and their quads in a quad store.
//
//   IntegralDataset dataset(blocks, rdf::QuadStore::in_memory());
//   ASSAY_TRY(dataset.integrate({&message, 1}));
//   ASSAY_ASSIGN(const Solutions found, dataset.solve(question.queries().front(), {.self = id}));
//
// A message is pinned before its quads appear and unpinned after they go, so whatever a query cites
// can be fetched. If the process dies between the two stores, the change has happened wholly or not
// at all, and recover() or the next change drops any pin left over.
namespace assay::underlay {

// What a node knows of itself: each of these is a ul:Node, and `self` has each peer as ul:peer.
struct NodeFacts {
  std::optional<ipfs::PeerId> self;
  std::vector<ipfs::PeerId> peers;
};

struct MessageSummary {
  ipfs::Cid cid;
  std::uint64_t quads = 0;
  std::uint64_t graphs = 0;  // The default graph included.
  std::uint64_t bytes = 0;   // Of its canonical N-Quads.
};

// Fails for a message that holds a query, naming the rule.
Result<void> check_integrable(const Message& message);

// Threads and processes may share the two stores.
class IntegralDataset {
 public:
  // `blocks` must outlive it. Hold no transaction of `blocks` while changing the dataset.
  IntegralDataset(ipfs::BlockStore& blocks, rdf::QuadStore quads)
      : blocks_(&blocks), quads_(std::move(quads)) {}
  // With its quads under the folder of a DiskStore, and recovered. Unless `create` is set, a store
  // that has integrated nothing is left untouched, and the dataset is only good for reading.
  static Result<IntegralDataset> open(ipfs::BlockStore& blocks, const std::string& store_folder,
                                      bool create = true);

  // All or none, durably. Tells for each message whether it was new. Refuses one with a query.
  Result<std::vector<bool>> integrate(std::span<const Message> messages);
  // All or none, durably. Tells for each message whether it was there.
  Result<std::vector<bool>> disintegrate(std::span<const ipfs::Cid> messages);
  // Drops the pins of a change that was cut off, unless another change is under way.
  Result<void> recover();

  Result<bool> contains(const ipfs::Cid& message) const;
  // By CID.
  Result<std::vector<MessageSummary>> list() const;
  // Reads every quad, and fails with Errc::io unless they are as many as the messages have.
  Result<void> check_index() const;
  // Gives `sink` its canonical N-Quads in one piece, and returns the URI that addresses them.
  Result<Uri> export_nquads(const rdf::TextSink& sink) const;

  // The ways to ground `query` in the merge of the graphs and what the paper implies. No two rows
  // give the same graph or agree on all the index variables. They are sorted by their values'
  // spellings. Reaching a limit is no failure: the outcome tells of it.
  Result<Solutions> solve(const Query& query, const NodeFacts& node = {},
                          const QueryLimits& limits = {}) const;
  // The same, but with every binding even where two give the same graph, and no regard to the
  // index. This is what a join with other nodes' solutions needs (subquery.hpp).
  Result<Solutions> match(const Query& query, const NodeFacts& node = {},
                          const QueryLimits& limits = {}) const;

 private:
  ipfs::BlockStore* blocks_;
  rdf::QuadStore quads_;
};

}  // namespace assay::underlay
