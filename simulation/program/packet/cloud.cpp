#include "simulation/program/packet/cloud.hpp"

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/double.h>
#include <ns3/error-model.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-header.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/ipv4.h>
#include <ns3/queue.h>
#include <ns3/simple-channel.h>
#include <ns3/simple-net-device.h>
#include <ns3/string.h>
#include <ns3/tcp-header.h>
#include <ns3/uinteger.h>

namespace assay::simulation {
namespace {

constexpr std::uint32_t kFirstAddress = 0x0A000001;  // 10.0.0.1
constexpr std::uint16_t kEtherTypeIpv4 = 0x0800;
constexpr std::uint16_t kMtuBytes = 1500;
// A queue holds about a long round trip's worth, and on the slowest link a first window.
constexpr Duration kQueueMaxTime = std::chrono::milliseconds(250);
constexpr double kQueueMinBytes = 16.0 * kMtuBytes;

// ns-3's defaults are those of the 1990s: 536-byte segments and timers of seconds. These are
// Linux's. A short TIME_WAIT keeps ns-3's lists of sockets, which it searches in full, short.
void configure_tcp(std::uint64_t initial_window_bytes, bool with_checksums) {
  using ns3::Config::SetDefault;
  constexpr std::uint64_t kSegmentBytes = 1448;
  constexpr std::uint32_t kBufferBytes = 4 << 20;
  SetDefault("ns3::TcpL4Protocol::SocketType", ns3::StringValue("ns3::TcpCubic"));
  SetDefault("ns3::TcpSocket::SegmentSize", ns3::UintegerValue(kSegmentBytes));
  SetDefault("ns3::TcpSocket::InitialCwnd",
             ns3::UintegerValue((initial_window_bytes + kSegmentBytes - 1) / kSegmentBytes));
  SetDefault("ns3::TcpSocket::SndBufSize", ns3::UintegerValue(kBufferBytes));
  SetDefault("ns3::TcpSocket::RcvBufSize", ns3::UintegerValue(kBufferBytes));
  SetDefault("ns3::TcpSocket::ConnTimeout", ns3::StringValue("1s"));
  SetDefault("ns3::TcpSocket::DelAckTimeout", ns3::StringValue("40ms"));
  SetDefault("ns3::TcpSocketBase::MinRto", ns3::StringValue("200ms"));
  SetDefault("ns3::TcpSocketBase::MaxSegLifetime", ns3::DoubleValue(1));
  ns3::Config::SetGlobal("ChecksumEnabled", ns3::BooleanValue(with_checksums));
}

// Ipv4AddressHelper would take four times as long, and add a queue of its own.
void add_interface(const ns3::Ptr<ns3::NetDevice>& device, ns3::Ipv4Address address) {
  const ns3::Ptr<ns3::Ipv4> ip = device->GetNode()->GetObject<ns3::Ipv4>();
  const std::uint32_t interface = ip->AddInterface(device);
  ip->AddAddress(interface, ns3::Ipv4InterfaceAddress(address, ns3::Ipv4Mask("255.0.0.0")));
  ip->SetUp(interface);
}

}  // namespace

class Cloud::Device final : public ns3::SimpleNetDevice {
 public:
  Device(Cloud& cloud, HostIndex host) : cloud_(cloud), host_(host) {}

  void deliver(const ns3::Ptr<ns3::Packet>& packet) {
    receive_(this, packet, kEtherTypeIpv4, GetBroadcast());
  }

  bool Send(ns3::Ptr<ns3::Packet> packet, const ns3::Address& /*next_hop*/,
            std::uint16_t /*protocol*/) override {
    cloud_.send(host_, packet);
    return true;
  }
  void SetReceiveCallback(ReceiveCallback callback) override { receive_ = callback; }
  bool NeedsArp() const override { return false; }
  bool IsLinkUp() const override { return true; }
  std::uint16_t GetMtu() const override { return kMtuBytes; }

 private:
  Cloud& cloud_;
  HostIndex host_;
  ReceiveCallback receive_;
};

Cloud::Cloud(EventScheduler& scheduler, const Population& population,
             const Scenario::Network& settings, OnReset on_reset)
    : scheduler_(scheduler),
      population_(population),
      on_reset_(std::move(on_reset)),
      loss_(settings.loss),
      random_(population.contact(0)->position.front()),  // Which the scenario's seed decides.
      queues_(population.size()) {
  if (!settings.pcap.empty()) {
    capture_.emplace(settings.pcap);
  }
  configure_tcp(settings.initial_window_bytes, capture_.has_value());
  ns3::InternetStackHelper stack;
  stack.SetIpv6StackInstall(false);
  stack.SetRoutingHelper(ns3::Ipv4StaticRoutingHelper());
  for (HostIndex host = 0; host < population.size(); ++host) {
    const auto machine = ns3::CreateObject<ns3::Node>();
    stack.Install(machine);
    devices_.push_back(ns3::CreateObject<Device>(*this, host));
    machine->AddDevice(devices_.back());
    add_interface(devices_.back(), address_of(host));
  }
}

Cloud::~Cloud() = default;

ns3::Ipv4Address Cloud::address_of(HostIndex host) {
  return ns3::Ipv4Address(kFirstAddress + host);
}

HostIndex Cloud::host_at(ns3::Ipv4Address address) {
  return address.Get() - kFirstAddress;
}

ns3::Ptr<ns3::Node> Cloud::node(HostIndex host) const {
  return devices_[host]->GetNode();
}

void Cloud::send(HostIndex sender, const ns3::Ptr<ns3::Packet>& packet) {
  if (capture_) {
    capture_->add(scheduler_.now(), packet);
  }
  ns3::Ipv4Header header;
  packet->PeekHeader(header);
  const HostIndex receiver = host_at(header.GetDestination());
  const std::vector<HostLink>& links = population_.links();
  Duration& leaves_at = queues_[sender].uplink_free_at;
  if (!enqueue(leaves_at, packet->GetSize(), links[sender].uplink_bytes_per_s)) {
    return;
  }
  const bool are_parted = (sender < boundary_) != (receiver < boundary_);
  if (are_parted || links[receiver].liveness == Liveness::silent || random_.fraction() < loss_) {
    return;
  }
  scheduler_.at(leaves_at + delay_between(sender, receiver),
                [this, receiver, packet] { arrive(receiver, packet); });
}

void Cloud::arrive(HostIndex receiver, const ns3::Ptr<ns3::Packet>& packet) {
  Duration& passed_at = queues_[receiver].downlink_free_at;
  if (enqueue(passed_at, packet->GetSize(), population_.links()[receiver].downlink_bytes_per_s)) {
    scheduler_.at(passed_at, [this, receiver, packet] { deliver(receiver, packet); });
  }
}

void Cloud::deliver(HostIndex receiver, const ns3::Ptr<ns3::Packet>& packet) {
  const ns3::Ptr<ns3::Packet> segment = packet->Copy();
  ns3::Ipv4Header ip;
  segment->RemoveHeader(ip);
  ns3::TcpHeader tcp;
  segment->PeekHeader(tcp);
  devices_[receiver]->deliver(packet);
  if ((tcp.GetFlags() & ns3::TcpHeader::RST) != 0) {
    on_reset_(receiver, tcp.GetDestinationPort());
  }
}

bool Cloud::enqueue(Duration& free_at, std::size_t size, double bytes_per_s) const {
  const Duration now = scheduler_.now();
  if (free_at - now > std::max(kQueueMaxTime, p2p::from_seconds(kQueueMinBytes / bytes_per_s))) {
    return false;
  }
  free_at = std::max(free_at, now) + p2p::from_seconds(static_cast<double>(size) / bytes_per_s);
  return true;
}

Duration Cloud::delay_between(HostIndex sender, HostIndex receiver) const {
  const HostLink& near = population_.links()[sender];
  const HostLink& far = population_.links()[receiver];
  return near.access_delay + population_.backbone()(near.region, far.region) / 2 + far.access_delay;
}

}  // namespace assay::simulation
