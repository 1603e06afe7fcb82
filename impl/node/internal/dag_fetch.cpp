#include "assay/node/internal/dag_fetch.hpp"

#include <fmt/core.h>

namespace assay::node {
namespace {

// After this many blocks, a walk through what the store already has lets the node serve others.
constexpr std::size_t kStepsAtOnceMax = 8192;

}  // namespace

DagFetch::DagFetch(Node& node, const Graph& graph, const RetrievalLimits& limits,
                   p2p::Duration patience, p2p::Completion<void> done)
    : node_(node),
      roots_(graph.roots),
      limits_(limits),
      done_(std::move(done)),
      watchdog_(node.host().clock(), patience, [this] { give_up(name_missing_block()); }),
      session_(node.bitswap().open_session({
          .on_block = [this](const ipfs::BlockView& block) { on_block(block); },
          .on_search =
              [this](const ipfs::Cid& missing) {
                providers_.search(roots_[reached_.at(missing).root]);
                providers_.search(missing);
              },
          .on_failure = [this](const Error& error) { give_up(error); },
      })),
      providers_(node.dht(), session_) {
  for (std::size_t root = 0; root < roots_.size(); ++root) {
    reach(roots_[root], {graph.depth, root});
  }
  advance_after(p2p::Duration::zero());
}

void DagFetch::reach(const ipfs::Cid& cid, Reached reached) {
  const auto [entry, is_new] = reached_.try_emplace(cid, reached);
  if (is_new || reached.depth > entry->second.depth) {
    entry->second = reached;
    ready_.push_back(cid);
  }
}

void DagFetch::advance_after(p2p::Duration delay) {
  if (session_ && !advance_timer_.pending()) {
    advance_timer_.set(node_.host().clock(), delay, [this] { advance(); });
  }
}

void DagFetch::advance() {
  watchdog_.feed();
  const Result<void> stepped = failure_ ? fail(*failure_) : take_steps();
  if (stepped && !ready_.empty()) {
    advance_after(std::chrono::microseconds(1));
  } else if (!stepped || wanted_.empty()) {
    session_.reset();
    done_(stepped);
  }
}

Result<void> DagFetch::take_steps() {
  ASSAY_ASSIGN(const auto blocks, node_.store().read());
  std::vector<ipfs::CidView> links;
  for (std::size_t step = 0; step < kStepsAtOnceMax && !ready_.empty(); ++step) {
    const ipfs::Cid cid = std::move(ready_.front());
    ready_.pop_front();
    const Reached reached = reached_.at(cid);
    const std::optional<ByteView> data = blocks->find(cid);
    links.clear();
    if (!data && wanted_.insert(cid).second) {
      session_->want(cid);
    } else if (data && reached.depth > 0) {
      ASSAY_TRY(link_reader_.read(cid, *data, links));
    }
    const std::uint64_t depth = reached.depth == kWholeGraph ? kWholeGraph : reached.depth - 1;
    for (const ipfs::CidView link : links) {
      reach(ipfs::Cid(link), {depth, reached.root});
    }
    if (reached_.size() > limits_.blocks_max) {
      return fail(
          Errc::limit_exceeded,
          fmt::format("the graph has more than the limit of {} blocks", limits_.blocks_max));
    }
  }
  return {};
}

void DagFetch::on_block(const ipfs::BlockView& block) {
  fetched_bytes_ += block.data().size();
  if (fetched_bytes_ > limits_.fetched_max_bytes) {
    give_up({Errc::limit_exceeded, fmt::format("the graph needs more than the limit of {} bytes",
                                               limits_.fetched_max_bytes)});
  }
  if (wanted_.erase(block.cid()) > 0) {
    ready_.push_back(block.cid());
  }
  advance_after(p2p::Duration::zero());
}

Error DagFetch::name_missing_block() const {
  if (wanted_.empty()) {
    return watchdog_.error("the graph");
  }
  const ipfs::Cid& missing = *wanted_.begin();
  const ipfs::Cid& root = roots_[reached_.at(missing).root];
  const std::string place = root == missing ? "" : " below " + root.to_string();
  return watchdog_.error("block " + missing.to_string() + place);
}

void DagFetch::give_up(const Error& error) {
  if (!failure_) {
    failure_ = error;
  }
  advance_after(p2p::Duration::zero());
}

}  // namespace assay::node
