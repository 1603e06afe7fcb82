#pragma once

#include <deque>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

#include "assay/ipfs/dag.hpp"
#include "assay/node/internal/provider_search.hpp"
#include "assay/node/internal/watchdog.hpp"
#include "assay/node/node.hpp"

namespace assay::node {

// Brings into the store the blocks of a graph that it lacks, asking for each as soon as a link to
// it is seen.
class DagFetch {
 public:
  // It starts when the host's loop comes round. `done` must not destroy it.
  DagFetch(Node& node, const Graph& graph, const RetrievalLimits& limits, p2p::Duration patience,
           p2p::Completion<void> done);

 private:
  struct Reached {
    std::uint64_t depth = 0;  // How many more links to follow.
    std::size_t root = 0;     // The place of the root that led here.
  };

  void reach(const ipfs::Cid& cid, Reached reached);
  void advance_after(p2p::Duration delay);
  void advance();
  Result<void> take_steps();
  void on_block(const ipfs::BlockView& block);
  Error name_missing_block() const;
  void give_up(const Error& error);

  Node& node_;
  std::vector<ipfs::Cid> roots_;
  const RetrievalLimits& limits_;
  p2p::Completion<void> done_;

  std::unordered_map<ipfs::Cid, Reached> reached_;
  std::deque<ipfs::Cid> ready_;
  std::set<ipfs::Cid> wanted_;
  ipfs::LinkReader link_reader_;
  std::size_t fetched_bytes_ = 0;
  std::optional<Error> failure_;

  Watchdog watchdog_;
  std::unique_ptr<p2p::Session> session_;  // Null once it is over.
  ProviderSearch providers_;
  p2p::Timer advance_timer_;
};

}  // namespace assay::node
