#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "assay/p2p/envelope.hpp"
#include "simulation/engine/scheduler.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {

using HostIndex = std::uint32_t;

// What becomes of a dial to a host. All but the first are kinds of dead peer.
enum class Liveness : std::uint8_t {
  live,
  refuses,  // After one round trip.
  silent,   // Until the dialler's connect time-out.
  stalls,   // It accepts and never shakes hands, so only the node's own timer ends the dial.
};

struct HostLink {
  std::size_t region = 0;   // An index into regions().
  Duration access_delay{};  // One way.
  double uplink_bytes_per_s = 0;
  double downlink_bytes_per_s = 0;
  Liveness liveness = Liveness::live;
  std::uint32_t silent_rounds = 1;  // FaultyNetwork sees to this.
};

// Connections between numbered hosts. Two hosts have at most one.
class Network {
 public:
  // Called from the scheduler's events, never from within a call to the network.
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void connected(HostIndex host, HostIndex peer) = 0;
    virtual void dial_failed(HostIndex host, HostIndex peer) = 0;
    virtual void disconnected(HostIndex host, HostIndex peer) = 0;
    virtual void received(HostIndex host, HostIndex peer, p2p::Envelope envelope) = 0;
    // A notice or an item of this size has left the host.
    virtual void written(HostIndex host, HostIndex peer, std::size_t size) = 0;
  };

  virtual ~Network() = default;
  virtual void dial(HostIndex host, HostIndex peer) = 0;
  // Ends the connection or the dial. What has not yet arrived is lost.
  virtual void hang_up(HostIndex host, HostIndex peer) = 0;
  // Delivers in order, or not at all if the connection ends first.
  virtual void send(HostIndex host, HostIndex peer, p2p::Envelope envelope) = 0;

  // Parts the hosts below `boundary` from the rest. Connections between the two sides end at once,
  // and dials between them meet silence.
  virtual void partition(HostIndex boundary) = 0;
  void heal() { partition(0); }
};

// The round trip between two regions, given by their indices, without either end's access link.
using Backbone = std::function<Duration(std::size_t from, std::size_t to)>;

// The one that follows from the regions' distances.
Backbone fitted_backbone();

struct TransportParameters {
  std::size_t dial_round_trips = 5;  // TCP, multistream-select, Noise, the muxer and identify.
  Duration connect_timeout = std::chrono::seconds(5);
  std::size_t initial_window_bytes = 14480;  // Ten segments (RFC 6928).
  std::size_t message_overhead_bytes = 100;  // Length prefix, yamux, Noise, TCP and IP.
  double loss = 0;                           // Of packets.
  Backbone backbone = fitted_backbone();
  std::uint64_t seed = 0;  // Decides which packets are lost.
};

// The message-level model of docs/simulation.md: a congestion window, the sender's uplink queue,
// the delay between the two hosts and the receiver's downlink queue.
std::unique_ptr<Network> make_message_network(EventScheduler& scheduler,
                                              Network::Listener& listener,
                                              const std::vector<HostLink>& links,
                                              const TransportParameters& parameters);

class Population;

TransportParameters transport_parameters(const Scenario::Network& network,
                                         Backbone backbone = fitted_backbone());

// A program offers a value of network.model by defining one of these:
//   const NetworkModel kPacketModel("packet", make_packet_network);
// All that `make` is given outlives the network, apart from the settings.
struct NetworkModel {
  using Make = std::unique_ptr<Network> (*)(EventScheduler& scheduler, Network::Listener& listener,
                                            const Population& population,
                                            const Scenario::Network& settings);

  NetworkModel(std::string_view name, Make make);
  // Null if this program has no such model.
  static Make find(std::string_view name);
};

}  // namespace assay::simulation
