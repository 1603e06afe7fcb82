#include "simulation/engine/swarm.hpp"

#include "assay/ipfs/memory_store.hpp"

namespace assay::simulation {
namespace {

node::Parameters node_parameters(const Scenario::Protocol& protocol) {
  node::Parameters parameters;
  auto& [host, kademlia, bitswap] = parameters.protocols;
  host.dial_timeout = p2p::from_seconds(protocol.dial_timeout_s);
  host.request_timeout = p2p::from_seconds(protocol.request_timeout_s);
  kademlia.k = protocol.k;
  kademlia.alpha = protocol.alpha;
  kademlia.beta = protocol.beta;
  kademlia.quorum = protocol.quorum;
  kademlia.lookup_timeout = p2p::from_seconds(protocol.lookup_timeout_s);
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
  Duration wakes_at = Duration::max();  // Of the one wake-up that counts.
};

Swarm::Swarm(EventScheduler& scheduler, const Scenario& scenario, const Population& population,
             std::uint64_t seed, Trace& trace)
    : scheduler_(scheduler),
      population_(population),
      trace_(trace),
      parameters_(node_parameters(scenario.protocol)),
      network_(NetworkModel::find(scenario.network.model)(scheduler, *this, population,
                                                          scenario.network)) {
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

const Traffic& Swarm::traffic_of(HostIndex host) const {
  return peers_[host]->traffic;
}

void Swarm::connected(HostIndex host, HostIndex peer) {
  begin(Event::connected, host, peer).connected(population_.contact(peer), peers_[peer]->services);
  end(host);
}

void Swarm::dial_failed(HostIndex host, HostIndex peer) {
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
