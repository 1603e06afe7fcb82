#pragma once

#include <ns3/ipv4-address.h>
#include <ns3/node.h>

#include <functional>
#include <optional>
#include <vector>

#include "simulation/engine/population.hpp"
#include "simulation/program/packet/capture.hpp"

namespace assay::simulation {

// An ns-3 node with its own TCP/IP for each host, all in 10.0.0.0/8 with no router between them. A
// packet passes the sender's uplink queue, the delay between the two hosts and the receiver's
// downlink queue. Routers would give the same delays, and ns-3's scan all their ports per packet.
class Cloud {
 public:
  // Told of each TCP reset that reaches a host's port.
  using OnReset = std::function<void(HostIndex host, std::uint16_t port)>;

  // The scheduler must be ns-3's. It and the population must outlive this.
  Cloud(EventScheduler& scheduler, const Population& population, const Scenario::Network& settings,
        OnReset on_reset);
  ~Cloud();

  static ns3::Ipv4Address address_of(HostIndex host);
  static HostIndex host_at(ns3::Ipv4Address address);
  ns3::Ptr<ns3::Node> node(HostIndex host) const;

  // No packet passes between the hosts below `boundary` and the rest.
  void partition(HostIndex boundary) { boundary_ = boundary; }

 private:
  class Device;

  struct Queues {
    Duration uplink_free_at{};
    Duration downlink_free_at{};
  };

  void send(HostIndex sender, const ns3::Ptr<ns3::Packet>& packet);
  void arrive(HostIndex receiver, const ns3::Ptr<ns3::Packet>& packet);
  void deliver(HostIndex receiver, const ns3::Ptr<ns3::Packet>& packet);
  // Moves `free_at` to when the packet has passed, unless the queue is full.
  bool enqueue(Duration& free_at, std::size_t size, double bytes_per_s) const;
  Duration delay_between(HostIndex sender, HostIndex receiver) const;

  EventScheduler& scheduler_;
  const Population& population_;
  OnReset on_reset_;
  double loss_;
  p2p::Random random_;
  std::optional<Capture> capture_;
  std::vector<ns3::Ptr<Device>> devices_;
  std::vector<Queues> queues_;
  HostIndex boundary_ = 0;
};

}  // namespace assay::simulation
