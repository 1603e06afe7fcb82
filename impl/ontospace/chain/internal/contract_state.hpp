#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "assay/ontospace/chain/internal/calls.hpp"

namespace assay::ontospace::chain {

// The rules and the storage of contracts/*.sol, in C++. Each change is tagged with its block, so
// that any block's state can be read and newer blocks can be undone. Not thread-safe.
class ContractState {
 public:
  explicit ContractState(const Address& owner) : owner_(owner) {}

  std::optional<Revert> check(const Address& sender, const Call& call, std::uint64_t time_s) const;
  // `call` has passed check(). Returns the index of its event, if it makes one.
  std::optional<std::uint64_t> apply(const Address& sender, const Call& call, BlockNumber block);
  void undo_after(BlockNumber block);

  std::uint64_t event_count(BlockNumber at) const;
  const std::vector<GraphEvent>& events() const { return events_; }
  std::optional<std::uint64_t> lookup(const Hash& ihash, std::uint64_t time_ms,
                                      BlockNumber at) const;
  std::vector<RegisteredNode> nodes(BlockNumber at) const;
  std::uint64_t batch_count(const Hash& sidechain, BlockNumber at) const;
  std::optional<Batch> batch(const Hash& sidechain, std::uint64_t number, BlockNumber at) const;

 private:
  template <class T>
  struct Change {
    BlockNumber block;
    T value;
  };

  struct Node {
    BlockNumber block;
    Address id;
    std::vector<Change<std::string>> urls;
    std::vector<Change<std::uint64_t>> progress;
  };

  std::optional<Revert> check_graph(const Announcement& graph, std::uint64_t time_s) const;
  std::optional<Revert> check_anchor(const AnchorBatch& call) const;

  Address owner_;
  std::vector<GraphEvent> events_;
  std::map<std::pair<Hash, std::uint64_t>, std::uint64_t> index_by_version_;
  std::map<std::string, std::vector<std::uint64_t>> times_by_name_;
  std::vector<Node> nodes_;
  std::map<Address, std::size_t> place_by_node_;
  std::map<Hash, std::vector<Change<Batch>>> batches_;
};

}  // namespace assay::ontospace::chain
