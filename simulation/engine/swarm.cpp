#include "simulation/engine/swarm.hpp"

#include "assay/ipfs/memory_store.hpp"
#include "simulation/engine/faulty_network.hpp"

namespace assay::simulation {
namespace {

// Reports show one timeline an operation: that of the most typical among this many attempts.
constexpr std::size_t kTimelinesMax = 50;

p2p::WalkEnd walk_end_named(std::string_view name) {
  if (name == "one-follow-up") {
    return p2p::WalkEnd::one_follow_up;
  }
  return name == "all-asked" ? p2p::WalkEnd::all_asked : p2p::WalkEnd::k_answered;
}

node::Parameters node_parameters(const Scenario::Protocol& protocol) {
  node::Parameters parameters;
  auto& [host, kademlia, bitswap] = parameters.protocols;
  host.dial_timeout = p2p::from_seconds(protocol.dial_timeout_s);
  host.request_timeout = p2p::from_seconds(protocol.request_timeout_s);
  host.connections_low = protocol.connections_low;
  host.connections_high = protocol.connections_high;
  kademlia.k = protocol.k;
  kademlia.alpha = protocol.alpha;
  kademlia.beta = protocol.beta;
  kademlia.quorum = protocol.quorum;
  kademlia.lookup_timeout = p2p::from_seconds(protocol.lookup_timeout_s);
  kademlia.provider_address_lifetime = p2p::from_seconds(protocol.provider_address_lifetime_s);
  kademlia.walk_end = walk_end_named(protocol.walk_end);
  kademlia.provides_optimistically = protocol.provide == "optimistic";
  parameters.announcing =
      protocol.announce == "roots" ? node::Announcing::roots : node::Announcing::every_block;
  bitswap.batch_bytes = protocol.bitswap_batch_kib << 10;
  bitswap.provider_search_delay = p2p::from_seconds(protocol.provider_search_delay_s);
  return parameters;
}

}  // namespace

struct Swarm::Peer {
  Peer(const node::Node::Setup& setup, const node::Parameters& parameters)
      : node(setup, store, parameters) {}

  ipfs::MemoryStore store;
  node::Node node;
  p2p::Services services;
  Traffic traffic;
  std::unique_ptr<Journal> journal;
  Duration wakes_at = Duration::max();  // Of the one wake-up that counts.
};

Swarm::Swarm(EventScheduler& scheduler, const Scenario& scenario, const Population& population,
             std::uint64_t seed, Trace& trace)
    : scheduler_(scheduler),
      population_(population),
      trace_(trace),
      parameters_(node_parameters(scenario.protocol)),
      faults_end_(p2p::from_seconds(scenario.faults.until_s + scenario.faults.stall_s)),
      network_(make_faulty_network(scheduler, *this, scenario, population)) {
  p2p::Random random(seed);
  for (HostIndex host = 0; host < population.size(); ++host) {
    hosts_.emplace(population.contact(host)->id, host);
  }
  for (HostIndex host = 0; host < population.live_count(); ++host) {
    const node::Node::Setup setup{population.key(host), population.contact(host), random.next(),
                                  kStart};
    peers_.push_back(std::make_unique<Peer>(setup, parameters_));
    population.fill(peers_.back()->node.dht().table(), host, scenario.protocol.k, random);
  }
}

Swarm::~Swarm() = default;

void Swarm::at(Duration time, HostIndex host, std::function<void(node::Node&)> action) {
  scheduler_.at(time, [this, host, action = std::move(action)] {
    begin(Event::act, host, host);
    action(peers_[host]->node);
    end(host);
  });
}

node::Node& Swarm::extend(HostIndex host, std::set<p2p::Protocol> channels) {
  peers_[host]->services.channels = std::move(channels);
  return peers_[host]->node;
}

node::Node& Swarm::node_of(HostIndex host) {
  return peers_[host]->node;
}

const Traffic& Swarm::traffic_of(HostIndex host) const {
  return peers_[host]->traffic;
}

Attempt Swarm::start_attempt(HostIndex host) {
  peers_[host]->journal = std::make_unique<Journal>(scheduler_.now());
  return {host, scheduler_.now(), traffic_of(host)};
}

const Journal& Swarm::journal_of(HostIndex host) const {
  return *peers_[host]->journal;
}

reports::LatencySample& Swarm::end_attempt(reports::SimulatedOperation& operation,
                                           const Attempt& attempt,
                                           std::vector<double> phases_s) const {
  reports::LatencySample& sample =
      add_sample(operation, population_, attempt, traffic_of(attempt.host), std::move(phases_s));
  const Journal& journal = journal_of(attempt.host);
  if (journal.start() == attempt.start && operation.samples.size() <= kTimelinesMax) {
    sample.timeline = journal.timeline(scheduler_.now());
  }
  return sample;
}

void Swarm::run_for(Duration duration) {
  scheduler_.at(scheduler_.now() + duration, [this] { scheduler_.stop(); });
  scheduler_.run();
}

void Swarm::outlast_faults() {
  run_for(std::max(faults_end_ - scheduler_.now(), Duration::zero()));
}

void Swarm::recover() {
  outlast_faults();
  run_for(parameters_.protocols.host.dial_timeout + parameters_.protocols.host.dial_backoff_max);
  std::size_t refreshing = peers_.size();
  for (HostIndex host = 0; host < peers_.size(); ++host) {
    at(scheduler_.now(), host, [&](node::Node& node) {
      node.dht().refresh([&](const Result<void>& /*outcome*/) {
        if (--refreshing == 0) {
          scheduler_.stop();
        }
      });
    });
  }
  scheduler_.run();
}

void Swarm::connected(HostIndex host, HostIndex peer) {
  if (Journal* journal = peers_[host]->journal.get()) {
    journal->dial_ended(scheduler_.now(), peer, true);
  }
  begin(Event::connected, host, peer).connected(population_.contact(peer), peers_[peer]->services);
  end(host);
}

void Swarm::dial_failed(HostIndex host, HostIndex peer) {
  if (Journal* journal = peers_[host]->journal.get()) {
    journal->dial_ended(scheduler_.now(), peer, false);
  }
  begin(Event::dial_failed, host, peer).dial_failed(population_.contact(peer)->id);
  end(host);
}

void Swarm::disconnected(HostIndex host, HostIndex peer) {
  begin(Event::closed, host, peer).disconnected(population_.contact(peer)->id);
  end(host);
}

void Swarm::received(HostIndex host, HostIndex peer, p2p::Envelope envelope) {
  peers_[host]->traffic.count(envelope);
  trace_.delivered.count(envelope);
  if (Journal* journal = peers_[host]->journal.get()) {
    journal->received(scheduler_.now(), peer, envelope);
  }
  begin(Event::received, host, peer, envelope.bytes)
      .received(population_.contact(peer)->id, envelope);
  end(host);
}

void Swarm::written(HostIndex host, HostIndex peer, std::size_t size) {
  begin(Event::written, host, peer).written(population_.contact(peer)->id, size);
  end(host);
}

p2p::Host& Swarm::begin(Event event, HostIndex host, HostIndex peer, ByteView message) {
  const Duration now = scheduler_.now();
  trace_.record(now, event, host, peer, message);
  p2p::Host& node_host = peers_[host]->node.host();
  node_host.clock().advance_to(kStart + now);
  return node_host;
}

void Swarm::end(HostIndex host) {
  Peer& peer = *peers_[host];
  p2p::Clock& clock = peer.node.host().clock();
  clock.run_due();
  for (p2p::Action& action : peer.node.host().take_actions()) {
    carry_out(host, std::move(action));
  }
  const std::optional<p2p::Instant> deadline = clock.deadline();
  if (deadline && *deadline - kStart < peer.wakes_at) {
    peer.wakes_at = *deadline - kStart;
    scheduler_.at(peer.wakes_at, [this, host] { wake(host); });
  }
}

void Swarm::carry_out(HostIndex host, p2p::Action action) {
  const HostIndex peer = hosts_.at(action.peer->id);
  if (Journal* journal = peers_[host]->journal.get()) {
    journal->did(scheduler_.now(), peer, action);
  }
  switch (action.kind) {
    case p2p::Action::Kind::dial:
      network_->dial(host, peer);
      break;
    case p2p::Action::Kind::hang_up:
      network_->hang_up(host, peer);
      break;
    case p2p::Action::Kind::send:
      peers_[host]->traffic.count(action.envelope);
      network_->send(host, peer, std::move(action.envelope));
      break;
  }
}

void Swarm::wake(HostIndex host) {
  if (peers_[host]->wakes_at == scheduler_.now()) {
    peers_[host]->wakes_at = Duration::max();
    begin(Event::wake, host, host);
    end(host);
  }
}

}  // namespace assay::simulation
