#include "simulation/engine/faulty_network.hpp"

#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "simulation/engine/liars.hpp"

namespace assay::simulation {
namespace {

// A Weibull distribution of this shape passes through the shares of sessions under 8 and over 24
// hours in Trautwein et al., SIGCOMM 2022.
constexpr double kSessionShape = 0.52;

class FaultyNetwork final : public Network, private Network::Listener {
 public:
  FaultyNetwork(EventScheduler& scheduler, Network::Listener& listener, const Scenario& scenario,
                const Population& population)
      : scheduler_(scheduler),
        listener_(listener),
        links_(population.links()),
        faults_(scenario.faults),
        connect_timeout_(p2p::from_seconds(scenario.network.connect_timeout_s)),
        handshake_timeout_(p2p::from_seconds(scenario.network.handshake_timeout_s)),
        random_(~population.fault_seed()),
        liars_(faults_, population.size(), random_),
        is_away_(population.size()),
        is_cut_off_(population.size()),
        model_(NetworkModel::find(scenario.network.model)(scheduler, *this, population,
                                                          scenario.network)) {
    const std::size_t live = population.live_count();
    const auto churning = std::lround(static_cast<double>(live) * faults_.churn_share);
    for (std::size_t host = live - churning; host < live; ++host) {
      plan_move(static_cast<HostIndex>(host));
    }
    if (faults_.partition_share > 0) {
      plan_partition();
    }
    if (faults_.until_s > 0) {
      scheduler_.at(p2p::from_seconds(faults_.until_s), [this] { has_healed_ = true; });
    }
  }

  void dial(HostIndex host, HostIndex peer) override {
    const std::optional<Duration> wait = time_to_fail(host, peer);
    if (!wait) {
      model_->dial(host, peer);
      return;
    }
    after(doomed_dials_, {host, peer}, *wait, &Network::Listener::dial_failed);
  }

  void hang_up(HostIndex host, HostIndex peer) override {
    doomed_dials_.erase({host, peer});
    stalled_.erase({host, peer});
    open_.erase({host, peer});
    model_->hang_up(host, peer);
  }

  void send(HostIndex host, HostIndex peer, p2p::Envelope envelope) override {
    if (!has_healed_) {
      liars_.falsify(host, envelope);
    }
    if (!stalled_.contains({host, peer})) {
      model_->send(host, peer, std::move(envelope));
    }
  }

  void partition(HostIndex boundary) override { model_->partition(boundary); }

 private:
  using Pair = std::pair<HostIndex, HostIndex>;
  // News that a host is yet to get about a peer. Erasing an entry cancels it.
  using Pending = std::map<Pair, std::uint64_t>;

  void connected(HostIndex host, HostIndex peer) override {
    doomed_dials_.erase({host, peer});
    stalled_.erase({host, peer});
    if (faults_.churn_share > 0 || faults_.partition_share > 0) {
      open_.insert({host, peer});
    }
    if (are_apart(host, peer)) {
      scheduler_.at(scheduler_.now(), [this, host] { cut_connections_of(host); });
    }
    listener_.connected(host, peer);
  }

  void dial_failed(HostIndex host, HostIndex peer) override { listener_.dial_failed(host, peer); }

  void disconnected(HostIndex host, HostIndex peer) override {
    if (!stalled_.contains({host, peer})) {
      open_.erase({host, peer});
      listener_.disconnected(host, peer);
    }
  }

  void received(HostIndex host, HostIndex peer, p2p::Envelope envelope) override {
    liars_.note(host, envelope);
    listener_.received(host, peer, std::move(envelope));
  }

  void written(HostIndex host, HostIndex peer, std::size_t size) override {
    listener_.written(host, peer, size);
  }

  bool are_apart(HostIndex host, HostIndex peer) const {
    return !has_healed_ &&
           (is_away_[host] || is_away_[peer] || is_cut_off_[host] != is_cut_off_[peer]);
  }

  // Nothing if the dial is left to the model.
  std::optional<Duration> time_to_fail(HostIndex host, HostIndex peer) const {
    const HostLink& link = links_[peer];
    if (are_apart(host, peer)) {
      return connect_timeout_;
    }
    if (link.liveness == Liveness::stalls) {
      return handshake_timeout_;
    }
    if (link.liveness == Liveness::silent && link.silent_rounds > 1) {
      return connect_timeout_ * link.silent_rounds;
    }
    return std::nullopt;
  }

  void after(Pending& pending, Pair ends, Duration wait,
             void (Network::Listener::*tell)(HostIndex, HostIndex)) {
    const std::uint64_t number = pending[ends] = ++news_count_;
    scheduler_.at(scheduler_.now() + wait, [this, &pending, ends, number, tell] {
      if (const auto found = pending.find(ends);
          found != pending.end() && found->second == number) {
        pending.erase(found);
        (listener_.*tell)(ends.first, ends.second);
      }
    });
  }

  // Nobody says goodbye: each end goes on sending into the void for a while.
  void cut_connections_of(HostIndex host) {
    std::vector<Pair> cut;
    for (auto next = open_.lower_bound({host, 0}); next != open_.end() && next->first == host;
         ++next) {
      if (are_apart(host, next->second)) {
        cut.insert(cut.end(), {*next, {next->second, host}});
      }
    }
    for (const Pair& ends : cut) {
      if (open_.erase(ends) > 0) {
        model_->hang_up(ends.first, ends.second);
        after(stalled_, ends, p2p::from_seconds(faults_.stall_s), &Network::Listener::disconnected);
      }
    }
  }

  // The host goes or comes back once its stay or absence is over.
  void plan_move(HostIndex host) {
    const double median_s = is_away_[host] ? faults_.absence_s : faults_.session_s;
    const double exponential = -std::log(1 - random_.fraction());
    const double seconds = median_s * std::pow(exponential / std::numbers::ln2, 1 / kSessionShape);
    // Whole milliseconds, so that the last bit of a maths library cannot change a trace.
    const std::chrono::milliseconds wait(1 + std::llround(seconds * 1000));
    scheduler_.at(scheduler_.now() + wait, [this, host] {
      if (!has_healed_) {
        is_away_[host].flip();
        cut_connections_of(host);
        plan_move(host);
      }
    });
  }

  void plan_partition() {
    scheduler_.at(p2p::from_seconds(faults_.partition_at_s), [this] {
      for (auto&& is_cut_off : is_cut_off_) {
        is_cut_off = random_.fraction() < faults_.partition_share;
      }
      for (HostIndex host = 0; host < links_.size(); ++host) {
        cut_connections_of(host);
      }
    });
    scheduler_.at(p2p::from_seconds(faults_.partition_at_s + faults_.partition_s),
                  [this] { is_cut_off_.assign(links_.size(), false); });
  }

  EventScheduler& scheduler_;
  Network::Listener& listener_;
  const std::vector<HostLink>& links_;
  Scenario::Faults faults_;
  Duration connect_timeout_;
  Duration handshake_timeout_;
  p2p::Random random_;
  Liars liars_;
  std::vector<bool> is_away_;
  std::vector<bool> is_cut_off_;
  bool has_healed_ = false;

  std::set<Pair> open_;  // As the first of the two sees it. Kept only if any can be cut.
  Pending stalled_;
  Pending doomed_dials_;
  std::uint64_t news_count_ = 0;
  std::unique_ptr<Network> model_;
};

}  // namespace

std::unique_ptr<Network> make_faulty_network(EventScheduler& scheduler, Network::Listener& listener,
                                             const Scenario& scenario,
                                             const Population& population) {
  return std::make_unique<FaultyNetwork>(scheduler, listener, scenario, population);
}

}  // namespace assay::simulation
