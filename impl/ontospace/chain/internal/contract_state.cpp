#include "assay/ontospace/chain/internal/contract_state.hpp"

#include <algorithm>

namespace assay::ontospace::chain {
namespace {

// How many of `changes`, which are in the order of their blocks, block `at` has seen.
template <class Changes>
std::size_t count_at(const Changes& changes, BlockNumber at) {
  const auto is_seen = [at](const auto& change) { return change.block <= at; };
  return std::partition_point(changes.begin(), changes.end(), is_seen) - changes.begin();
}

template <class Changes>
void keep_until(Changes& changes, BlockNumber at) {
  changes.resize(count_at(changes, at));
}

bool has_valid_length(std::string_view text) {
  return !text.empty() && text.size() <= kNameMaxBytes;
}

std::optional<Revert> require(bool condition, Revert otherwise) {
  return condition ? std::nullopt : std::optional(otherwise);
}

}  // namespace

std::optional<Revert> ContractState::check(const Address& sender, const Call& call,
                                           std::uint64_t time_s) const {
  if (const auto* registration = std::get_if<RegisterNode>(&call)) {
    return sender == owner_ ? require(has_valid_length(registration->url), Revert::bad_argument)
                            : Revert::not_owner;
  }
  if (const auto* anchoring = std::get_if<AnchorBatch>(&call)) {
    return sender == owner_ ? check_anchor(*anchoring) : Revert::not_operator;
  }
  if (!place_by_node_.contains(sender)) {
    return Revert::not_a_node;
  }
  const auto* graph = std::get_if<Announcement>(&call);
  return graph != nullptr ? check_graph(*graph, time_s) : std::nullopt;
}

std::optional<Revert> ContractState::check_graph(const Announcement& graph,
                                                 std::uint64_t time_s) const {
  const std::uint64_t latest_ms = (time_s + kVersionTimeLeadMaxSeconds) * 1000;
  if (!has_valid_length(graph.name) || graph.version_time_ms == 0 ||
      graph.version_time_ms > latest_ms) {
    return Revert::bad_argument;
  }
  if (index_by_version_.contains({graph.ihash, graph.version_time_ms})) {
    return Revert::duplicate_version;
  }
  const auto times = times_by_name_.find(graph.name);
  const bool is_first = times == times_by_name_.end() || times->second.empty();
  return require(is_first || graph.version_time_ms > times->second.back(), Revert::stale_version);
}

std::optional<Revert> ContractState::check_anchor(const AnchorBatch& call) const {
  std::uint64_t end = 0;
  if (const auto found = batches_.find(call.sidechain);
      found != batches_.end() && !found->second.empty()) {
    end = found->second.back().value.first + found->second.back().value.count;
  }
  const Batch& batch = call.batch;
  return require(batch.first == end && batch.count > 0 && batch.count <= UINT64_MAX - end,
                 Revert::bad_argument);
}

std::optional<std::uint64_t> ContractState::apply(const Address& sender, const Call& call,
                                                  BlockNumber block) {
  if (const auto* graph = std::get_if<Announcement>(&call)) {
    const std::uint64_t index = events_.size();
    events_.push_back({index, *graph, block, sender});
    index_by_version_[{graph->ihash, graph->version_time_ms}] = index;
    times_by_name_[graph->name].push_back(graph->version_time_ms);
    return index;
  }
  if (const auto* registration = std::get_if<RegisterNode>(&call)) {
    const auto [place, is_new] = place_by_node_.try_emplace(registration->node, nodes_.size());
    if (is_new) {
      nodes_.push_back({block, registration->node, {}, {{block, 0}}});
    }
    nodes_[place->second].urls.push_back({block, registration->url});
  } else if (const auto* progress = std::get_if<SetProgress>(&call)) {
    nodes_[place_by_node_.at(sender)].progress.push_back({block, progress->count});
  } else {
    const auto& anchoring = std::get<AnchorBatch>(call);
    batches_[anchoring.sidechain].push_back({block, anchoring.batch});
  }
  return std::nullopt;
}

void ContractState::undo_after(BlockNumber block) {
  for (; !events_.empty() && events_.back().block > block; events_.pop_back()) {
    const Announcement& graph = events_.back().graph;
    index_by_version_.erase({graph.ihash, graph.version_time_ms});
    times_by_name_[graph.name].pop_back();
  }
  for (; !nodes_.empty() && nodes_.back().block > block; nodes_.pop_back()) {
    place_by_node_.erase(nodes_.back().id);
  }
  for (Node& node : nodes_) {
    keep_until(node.urls, block);
    keep_until(node.progress, block);
  }
  for (auto& [sidechain, batches] : batches_) {
    keep_until(batches, block);
  }
}

std::uint64_t ContractState::event_count(BlockNumber at) const {
  return count_at(events_, at);
}

std::optional<std::uint64_t> ContractState::lookup(const Hash& ihash, std::uint64_t time_ms,
                                                   BlockNumber at) const {
  const auto found = index_by_version_.find({ihash, time_ms});
  if (found == index_by_version_.end() || events_[found->second].block > at) {
    return std::nullopt;
  }
  return found->second;
}

std::vector<RegisteredNode> ContractState::nodes(BlockNumber at) const {
  std::vector<RegisteredNode> listed(count_at(nodes_, at));
  for (std::size_t i = 0; i < listed.size(); ++i) {
    const Node& node = nodes_[i];
    listed[i] = {.id = node.id,
                 .url = node.urls[count_at(node.urls, at) - 1].value,
                 .progress = node.progress[count_at(node.progress, at) - 1].value};
  }
  return listed;
}

std::uint64_t ContractState::batch_count(const Hash& sidechain, BlockNumber at) const {
  const auto found = batches_.find(sidechain);
  return found == batches_.end() ? 0 : count_at(found->second, at);
}

std::optional<Batch> ContractState::batch(const Hash& sidechain, std::uint64_t number,
                                          BlockNumber at) const {
  if (number >= batch_count(sidechain, at)) {
    return std::nullopt;
  }
  return batches_.at(sidechain)[number].value;
}

}  // namespace assay::ontospace::chain
