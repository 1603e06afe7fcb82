#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "simulation/engine/population.hpp"
#include "simulation/engine/trace.hpp"

namespace assay::simulation {

// Requests and their replies between numbered hosts, for nodes that speak HTTP and not libp2p. Two
// hosts keep one connection for all their requests.
class Web final : private Network::Listener {
 public:
  // Nothing stands for "not found".
  using Server = std::function<std::optional<Bytes>(HostIndex host, ByteView request)>;
  using Replied = std::function<void(Result<Bytes>)>;

  static constexpr Duration kPatience = std::chrono::seconds(30);

  // The scheduler, the population and the trace must outlive it, and the scheduler must not run
  // afterwards.
  Web(EventScheduler& scheduler, const Scenario& scenario, const Population& population,
      Trace& trace, Server server);

  // `done` is called once, from a later event.
  void request(HostIndex host, HostIndex peer, Bytes request, Replied done);
  Network& network() { return *network_; }
  // Sent and received so far.
  const Traffic& traffic_of(HostIndex host) const { return traffic_[host]; }

 private:
  using Pair = std::pair<HostIndex, HostIndex>;

  struct Exchange {
    Pair ends;
    std::optional<Bytes> unsent;
    Replied done;
  };

  void connected(HostIndex host, HostIndex peer) override;
  void dial_failed(HostIndex host, HostIndex peer) override;
  void disconnected(HostIndex host, HostIndex peer) override;
  void received(HostIndex host, HostIndex peer, p2p::Envelope envelope) override;
  void written(HostIndex /*host*/, HostIndex /*peer*/, std::size_t /*size*/) override {}

  void send(Pair ends, p2p::Envelope envelope);
  void send_waiting(Pair ends);
  void fail_all(Pair ends, const Error& error);
  void finish(std::uint64_t exchange, Result<Bytes> outcome);

  EventScheduler& scheduler_;
  Trace& trace_;
  Server server_;
  std::unique_ptr<Network> network_;
  std::vector<Traffic> traffic_;
  std::set<Pair> dialling_;
  std::set<Pair> open_;
  std::map<std::uint64_t, Exchange> exchanges_;
  std::uint64_t exchange_count_ = 0;
};

}  // namespace assay::simulation
