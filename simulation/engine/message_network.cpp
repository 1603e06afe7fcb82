#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>
#include <list>
#include <set>

#include "assay/p2p/random.hpp"
#include "simulation/engine/network.hpp"
#include "simulation/regions.hpp"

namespace assay::simulation {
namespace {

// A large message takes turns in a host's queues with other connections' messages.
constexpr std::size_t kChunkMaxBytes = 16 << 10;
// A window goes back to its initial size after an idle retransmission time-out (RFC 5681, 4.1).
constexpr Duration kIdleRestart = std::chrono::seconds(1);

// What a lost packet costs is as in Linux's TCP with Cubic.
constexpr std::size_t kSegmentBytes = 1448;
constexpr Duration kSynRetry = std::chrono::seconds(1);
constexpr Duration kRetransmissionTimeoutMin = std::chrono::milliseconds(200);
constexpr double kWindowAfterLoss = 0.7;

Duration transmission_time(std::size_t size, double bytes_per_s) {
  return p2p::from_seconds(static_cast<double>(size) / bytes_per_s);
}

struct Unacknowledged {
  Duration acknowledged_at;
  std::size_t size = 0;
};

// One direction of a connection. Its queues are lists because an empty deque allocates.
struct Flow {
  HostIndex sender = 0;
  HostIndex receiver = 0;
  Duration delay{};
  bool open = true;

  std::list<p2p::Envelope> unsent;
  std::size_t sent_of_first_bytes = 0;
  std::list<p2p::Envelope> travelling;

  std::list<Unacknowledged> unacknowledged;
  std::size_t unacknowledged_bytes = 0;
  std::size_t window_bytes = 0;
  std::size_t window_max_bytes = 0;
  bool window_limited = false;  // A window grows only once it has been filled (RFC 7661).
  std::size_t slow_start_until_bytes = SIZE_MAX;
  Duration recovering_until{};  // Losses before then count as one.
  Duration last_arrival{};
  Duration busy_until{};
  bool resume_scheduled = false;
};

using FlowPtr = std::shared_ptr<Flow>;

struct HostQueues {
  HostLink link;
  Duration uplink_free_at{};
  Duration downlink_free_at{};
};

class MessageNetwork final : public Network {
 public:
  MessageNetwork(EventScheduler& scheduler, Listener& listener, const std::vector<HostLink>& links,
                 const TransportParameters& parameters)
      : scheduler_(scheduler),
        listener_(listener),
        parameters_(parameters),
        random_(parameters.seed) {
    for (const HostLink& link : links) {
      hosts_.push_back({link});
    }
    for (std::size_t from = 0; from < regions().size(); ++from) {
      for (std::size_t to = 0; to < regions().size(); ++to) {
        backbone_delays_.push_back(parameters.backbone(from, to) / 2);
      }
    }
  }

  void dial(HostIndex host, HostIndex peer) override {
    const Liveness liveness = liveness_for(host, peer);
    if (liveness == Liveness::stalls) {
      return;
    }
    const Duration round_trip = 2 * delay_between(host, peer);
    Duration wait = liveness == Liveness::refuses ? round_trip : parameters_.connect_timeout;
    if (liveness == Liveness::live) {
      wait = handshake_time(round_trip);
    }
    const std::uint64_t attempt = dials_[{host, peer}] = ++dial_count_;
    scheduler_.at(scheduler_.now() + wait, [this, host, peer, attempt, liveness] {
      finish_dial(host, peer, attempt, liveness);
    });
  }

  void hang_up(HostIndex host, HostIndex peer) override {
    dials_.erase({host, peer});
    if (!close_flow(host, peer)) {
      return;
    }
    close_flow(peer, host);
    scheduler_.at(scheduler_.now() + delay_between(host, peer), [this, host, peer] {
      if (!flows_.contains({peer, host})) {
        listener_.disconnected(peer, host);
      }
    });
  }

  void send(HostIndex host, HostIndex peer, p2p::Envelope envelope) override {
    const auto found = flows_.find({host, peer});
    if (found != flows_.end()) {
      found->second->unsent.push_back(std::move(envelope));
      pump(found->second);
    }
  }

  void partition(HostIndex boundary) override {
    boundary_ = boundary;
    std::set<Pair> broken;
    for (const auto& [ends, flow] : flows_) {
      if (are_parted(ends.first, ends.second)) {
        broken.insert(ends);
      }
    }
    for (const Pair& ends : broken) {
      close_flow(ends.first, ends.second);
      scheduler_.at(scheduler_.now(),
                    [this, ends] { listener_.disconnected(ends.first, ends.second); });
    }
  }

 private:
  using Pair = std::pair<HostIndex, HostIndex>;

  bool are_parted(HostIndex host, HostIndex peer) const {
    return (host < boundary_) != (peer < boundary_);
  }

  Liveness liveness_for(HostIndex host, HostIndex peer) const {
    return are_parted(host, peer) ? Liveness::silent : hosts_[peer].link.liveness;
  }

  Duration delay_between(HostIndex host, HostIndex peer) const {
    const HostLink& near = hosts_[host].link;
    const HostLink& far = hosts_[peer].link;
    return near.access_delay + backbone_delays_[near.region * regions().size() + far.region] +
           far.access_delay;
  }

  bool loses_one_of(std::size_t packets) {
    return parameters_.loss > 0 && random_.fraction() >= std::pow(1 - parameters_.loss, packets);
  }

  Duration handshake_time(Duration round_trip) {
    Duration time{};
    for (std::size_t trip = 0; trip < parameters_.dial_round_trips; ++trip) {
      while (loses_one_of(2)) {
        time += trip == 0 ? kSynRetry : round_trip + kRetransmissionTimeoutMin;
      }
      time += round_trip;
    }
    return time;
  }

  // How much later a chunk is whole for the packets that it loses. Packets behind a lost one give
  // it away within a round trip; without them it takes a time-out.
  Duration suffer_losses(Flow& flow, std::size_t size, bool has_followers) {
    if (!loses_one_of((size + kSegmentBytes - 1) / kSegmentBytes)) {
      return {};
    }
    const Duration round_trip = 2 * flow.delay;
    const Duration timeout = round_trip + kRetransmissionTimeoutMin;
    Duration delay = has_followers || size > 3 * kSegmentBytes ? round_trip : timeout;
    while (loses_one_of(1)) {
      delay += timeout;
    }
    if (scheduler_.now() >= flow.recovering_until) {
      flow.recovering_until = scheduler_.now() + round_trip + delay;
      const auto reduced =
          static_cast<std::size_t>(static_cast<double>(flow.window_bytes) * kWindowAfterLoss);
      flow.slow_start_until_bytes = flow.window_bytes = std::max(reduced, 2 * kSegmentBytes);
    }
    return delay;
  }

  void finish_dial(HostIndex host, HostIndex peer, std::uint64_t attempt, Liveness at_start) {
    const auto found = dials_.find({host, peer});
    if (found == dials_.end() || found->second != attempt) {
      return;
    }
    dials_.erase(found);
    if (at_start != Liveness::live || are_parted(host, peer)) {
      listener_.dial_failed(host, peer);
      return;
    }
    dials_.erase({peer, host});
    open_flow(host, peer);
    open_flow(peer, host);
    listener_.connected(peer, host);
    listener_.connected(host, peer);
  }

  void open_flow(HostIndex sender, HostIndex receiver) {
    auto flow = std::make_shared<Flow>(Flow{sender, receiver, delay_between(sender, receiver)});
    const double bytes_per_s = std::min(hosts_[sender].link.uplink_bytes_per_s,
                                        hosts_[receiver].link.downlink_bytes_per_s);
    // Bandwidth times round trip, and room for the chunks that are being sent and acknowledged.
    const auto pipe_bytes =
        static_cast<std::size_t>(bytes_per_s * p2p::to_seconds(2 * flow->delay));
    flow->window_bytes = parameters_.initial_window_bytes;
    flow->window_max_bytes = std::max(flow->window_bytes, pipe_bytes + 2 * kChunkMaxBytes);
    flows_.try_emplace({sender, receiver}, std::move(flow));
  }

  bool close_flow(HostIndex sender, HostIndex receiver) {
    const auto entry = flows_.extract(Pair{sender, receiver});
    if (entry) {
      entry.mapped()->open = false;
    }
    return static_cast<bool>(entry);
  }

  // Acknowledgements are settled when next needed, which saves an event for each chunk.
  void settle_acknowledgements(Flow& flow) const {
    const Duration now = scheduler_.now();
    while (!flow.unacknowledged.empty() && flow.unacknowledged.front().acknowledged_at <= now) {
      const std::size_t size = flow.unacknowledged.front().size;
      flow.unacknowledged.pop_front();
      flow.unacknowledged_bytes -= size;
      if (flow.window_limited) {
        const bool starts_slowly = flow.window_bytes < flow.slow_start_until_bytes;
        const std::size_t growth = starts_slowly ? size : size * kSegmentBytes / flow.window_bytes;
        flow.window_bytes = std::min(flow.window_bytes + growth, flow.window_max_bytes);
      }
    }
    if (flow.unacknowledged.empty()) {
      flow.window_limited = false;
      if (now - flow.busy_until > kIdleRestart) {
        flow.window_bytes = parameters_.initial_window_bytes;
      }
    }
  }

  // Sends a chunk if the flow may, and arranges to be called again if more is waiting.
  void pump(const FlowPtr& flow) {
    if (!flow->open || flow->resume_scheduled) {
      return;
    }
    settle_acknowledgements(*flow);
    if (flow->busy_until <= scheduler_.now() && flow->unacknowledged_bytes < flow->window_bytes) {
      send_chunk(flow);
    }
    if (flow->unsent.empty()) {
      return;
    }
    Duration resume_at = flow->busy_until;
    if (flow->unacknowledged_bytes >= flow->window_bytes) {
      flow->window_limited = true;
      resume_at = std::max(resume_at, flow->unacknowledged.front().acknowledged_at);
    }
    flow->resume_scheduled = true;
    scheduler_.at(resume_at, [this, flow] {
      flow->resume_scheduled = false;
      pump(flow);
    });
  }

  void send_chunk(const FlowPtr& flow) {
    const p2p::Envelope& first = flow->unsent.front();
    const std::size_t left =
        first.bytes.size() + parameters_.message_overhead_bytes - flow->sent_of_first_bytes;
    const std::size_t size =
        std::min({left, kChunkMaxBytes, flow->window_bytes - flow->unacknowledged_bytes});
    HostQueues& sender = hosts_[flow->sender];
    sender.uplink_free_at = std::max(sender.uplink_free_at, scheduler_.now()) +
                            transmission_time(size, sender.link.uplink_bytes_per_s);
    const Duration left_at = flow->busy_until = sender.uplink_free_at;
    flow->unacknowledged.push_back({left_at + 2 * flow->delay, size});
    flow->unacknowledged_bytes += size;

    const bool last = size == left;
    flow->sent_of_first_bytes = last ? 0 : flow->sent_of_first_bytes + size;
    if (last) {
      if (first.is_metered()) {
        report_written(flow, first.bytes.size());
      }
      flow->travelling.splice(flow->travelling.end(), flow->unsent, flow->unsent.begin());
    }
    const Duration late = suffer_losses(*flow, size, !flow->unsent.empty());
    flow->last_arrival = std::max(flow->last_arrival, left_at + flow->delay + late);
    scheduler_.at(flow->last_arrival, [this, flow, size, last] { arrive(flow, size, last); });
  }

  void report_written(const FlowPtr& flow, std::size_t size) {
    scheduler_.at(flow->busy_until, [this, flow, size] {
      if (flow->open) {
        listener_.written(flow->sender, flow->receiver, size);
      }
    });
  }

  void arrive(const FlowPtr& flow, std::size_t size, bool last) {
    HostQueues& receiver = hosts_[flow->receiver];
    receiver.downlink_free_at = std::max(receiver.downlink_free_at, scheduler_.now()) +
                                transmission_time(size, receiver.link.downlink_bytes_per_s);
    if (!last) {
      return;
    }
    scheduler_.at(receiver.downlink_free_at, [this, flow] {
      p2p::Envelope envelope = std::move(flow->travelling.front());
      flow->travelling.pop_front();
      if (flow->open) {
        listener_.received(flow->receiver, flow->sender, std::move(envelope));
      }
    });
  }

  EventScheduler& scheduler_;
  Listener& listener_;
  TransportParameters parameters_;
  p2p::Random random_;
  std::vector<HostQueues> hosts_;
  std::vector<Duration> backbone_delays_;
  HostIndex boundary_ = 0;
  // Nothing may depend on Abseil's order, which differs from one process to the next.
  absl::flat_hash_map<Pair, FlowPtr> flows_;
  absl::flat_hash_map<Pair, std::uint64_t> dials_;
  std::uint64_t dial_count_ = 0;
};

}  // namespace

std::unique_ptr<Network> make_message_network(EventScheduler& scheduler,
                                              Network::Listener& listener,
                                              const std::vector<HostLink>& links,
                                              const TransportParameters& parameters) {
  return std::make_unique<MessageNetwork>(scheduler, listener, links, parameters);
}

}  // namespace assay::simulation
