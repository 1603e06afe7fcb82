#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <memory>
#include <vector>

#include "assay/node/node.hpp"
#include "simulation/engine/journal.hpp"
#include "simulation/engine/workload.hpp"

namespace assay::simulation {

// The simulator's driver: a real node for each live peer, joined by a Network.
class Swarm final : private Network::Listener {
 public:
  // All but the scenario must outlive it, and the scheduler must not run afterwards.
  Swarm(EventScheduler& scheduler, const Scenario& scenario, const Population& population,
        std::uint64_t seed, Trace& trace);
  ~Swarm() override;

  // Has a live peer do something at that time.
  void at(Duration time, HostIndex host, std::function<void(node::Node&)> action);
  // To add protocols to a live peer before the run. It tells those who connect that it serves them.
  node::Node& extend(HostIndex host, std::set<p2p::Protocol> channels);
  // To look at between runs.
  node::Node& node_of(HostIndex host);
  Network& network() { return *network_; }
  // Sent and received so far.
  const Traffic& traffic_of(HostIndex host) const;

  // Also starts the peer's journal afresh.
  Attempt start_attempt(HostIndex host);
  const Journal& journal_of(HostIndex host) const;
  // Adds a successful sample, as add_sample does, with its timeline.
  reports::LatencySample& end_attempt(reports::SimulatedOperation& operation,
                                      const Attempt& attempt, std::vector<double> phases_s) const;

  void run_for(Duration duration);
  // Runs until the faults are over, and every connection that they cut has ended.
  void outlast_faults();
  // Runs until the faults are over and peers that could not be dialled may be again. Then every
  // node refreshes its routing table, as a running one does every ten minutes.
  void recover();

 private:
  using Event = Trace::Event;
  struct Peer;

  void connected(HostIndex host, HostIndex peer) override;
  void dial_failed(HostIndex host, HostIndex peer) override;
  void disconnected(HostIndex host, HostIndex peer) override;
  void received(HostIndex host, HostIndex peer, p2p::Envelope envelope) override;
  void written(HostIndex host, HostIndex peer, std::size_t size) override;

  // Between these two, the host is told what happened.
  p2p::Host& begin(Event event, HostIndex host, HostIndex peer, ByteView message = {});
  void end(HostIndex host);
  void carry_out(HostIndex host, p2p::Action action);
  void wake(HostIndex host);

  EventScheduler& scheduler_;
  const Population& population_;
  Trace& trace_;
  node::Parameters parameters_;
  Duration faults_end_;
  std::unique_ptr<Network> network_;
  absl::flat_hash_map<ipfs::PeerId, HostIndex, std::hash<ipfs::PeerId>> hosts_;
  std::vector<std::unique_ptr<Peer>> peers_;
};

}  // namespace assay::simulation
