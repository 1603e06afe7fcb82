#include "simulation/program/packet/tcp.hpp"

#include <ns3/inet-socket-address.h>
#include <ns3/socket.h>
#include <ns3/tcp-socket-factory.h>

#include <map>
#include <unordered_map>

#include "simulation/program/packet/cloud.hpp"

namespace assay::simulation {
namespace {

using SocketPtr = ns3::Ptr<ns3::Socket>;

constexpr std::uint16_t kPort = 4001;

// ns-3 passes its pointers by value, and its callbacks must match.
// NOLINTBEGIN(performance-unnecessary-value-param)
class Ns3Tcp final : public Tcp {
 public:
  Ns3Tcp(EventScheduler& scheduler, Listener& listener, const Population& population,
         const Scenario::Network& settings)
      : listener_(listener),
        cloud_(scheduler, population, settings, std::bind_front(&Ns3Tcp::on_reset, this)) {
    for (HostIndex host = 0; host < population.size(); ++host) {
      if (population.links()[host].liveness != Liveness::refuses) {
        listen(host);
      }
    }
  }

  SocketId connect(HostIndex host, HostIndex peer) override {
    const SocketPtr socket = make_socket(host);
    socket->SetConnectCallback(ns3::MakeCallback(&Ns3Tcp::on_established, this),
                               ns3::MakeCallback(&Ns3Tcp::on_ended, this));
    socket->Connect(ns3::InetSocketAddress(Cloud::address_of(peer), kPort));
    ns3::Address local;
    socket->GetSockName(local);
    const SocketId id = adopt(socket);
    last_dials_[{host, ns3::InetSocketAddress::ConvertFrom(local).GetPort()}] = id;
    return id;
  }

  std::size_t write(SocketId id, ByteView bytes) override {
    ns3::Socket& socket = *sockets_.at(id);
    const std::size_t size = std::min<std::size_t>(bytes.size(), socket.GetTxAvailable());
    const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
    return size > 0 && socket.Send(data, static_cast<std::uint32_t>(size), 0) > 0 ? size : 0;
  }

  void close(SocketId id) override {
    const SocketPtr socket = sockets_.extract(id).mapped();
    ids_.erase(ns3::PeekPointer(socket));
    socket->Close();
  }

  void partition(HostIndex boundary) override { cloud_.partition(boundary); }

 private:
  SocketPtr make_socket(HostIndex host) const {
    return ns3::Socket::CreateSocket(cloud_.node(host), ns3::TcpSocketFactory::GetTypeId());
  }

  void listen(HostIndex host) {
    const SocketPtr socket = make_socket(host);
    socket->Bind(ns3::InetSocketAddress(Cloud::address_of(host), kPort));
    socket->Listen();
    socket->SetAcceptCallback({}, ns3::MakeCallback(&Ns3Tcp::on_accepted, this));
  }

  SocketId adopt(const SocketPtr& socket) {
    socket->SetRecvCallback(ns3::MakeCallback(&Ns3Tcp::on_readable, this));
    socket->SetSendCallback(ns3::MakeCallback(&Ns3Tcp::on_writable, this));
    socket->SetCloseCallbacks(ns3::MakeCallback(&Ns3Tcp::on_ended, this),
                              ns3::MakeCallback(&Ns3Tcp::on_ended, this));
    sockets_[++socket_count_] = socket;
    ids_[ns3::PeekPointer(socket)] = socket_count_;
    return socket_count_;
  }

  // Nothing once it is closed.
  std::optional<SocketId> id_of(const SocketPtr& socket) const {
    const auto found = ids_.find(ns3::PeekPointer(socket));
    return found == ids_.end() ? std::nullopt : std::optional(found->second);
  }

  void on_accepted(SocketPtr socket, const ns3::Address& remote) {
    const auto host_at = [](const ns3::Address& address) {
      return Cloud::host_at(ns3::InetSocketAddress::ConvertFrom(address).GetIpv4());
    };
    ns3::Address local;
    socket->GetSockName(local);
    listener_.accepted(adopt(socket), host_at(local), host_at(remote));
  }

  void on_established(SocketPtr socket) {
    if (const std::optional<SocketId> id = id_of(socket)) {
      listener_.established(*id);
    }
  }

  // All is read at once, as ns-3 3.37 mishandles a full receive window (its issues 125 and 991).
  void on_readable(SocketPtr socket) {
    const ns3::Ptr<ns3::Packet> data = socket->Recv();
    const std::optional<SocketId> id = id_of(socket);
    if (id && data && data->GetSize() > 0) {
      Bytes bytes(data->GetSize(), '\0');
      data->CopyData(reinterpret_cast<std::uint8_t*>(bytes.data()), data->GetSize());
      listener_.received(*id, bytes);
    }
  }

  void on_writable(SocketPtr socket, std::uint32_t /*room*/) {
    if (const std::optional<SocketId> id = id_of(socket)) {
      listener_.writable(*id);
    }
  }

  void on_ended(SocketPtr socket) {
    if (const std::optional<SocketId> id = id_of(socket)) {
      listener_.ended(*id);
    }
  }

  // An ns-3 3.37 socket does not report that its dial was refused.
  void on_reset(HostIndex host, std::uint16_t port) {
    const auto dial = last_dials_.extract({host, port});
    if (dial && sockets_.contains(dial.mapped())) {
      listener_.ended(dial.mapped());
    }
  }

  Listener& listener_;
  Cloud cloud_;
  std::map<std::pair<HostIndex, std::uint16_t>, SocketId> last_dials_;  // From each port.
  std::unordered_map<SocketId, SocketPtr> sockets_;
  std::unordered_map<const ns3::Socket*, SocketId> ids_;
  SocketId socket_count_ = 0;
};
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace

std::unique_ptr<Tcp> make_tcp(EventScheduler& scheduler, Tcp::Listener& listener,
                              const Population& population, const Scenario::Network& settings) {
  return std::make_unique<Ns3Tcp>(scheduler, listener, population, settings);
}

}  // namespace assay::simulation
