// The packet-level Network: each envelope goes through the node's own multistream-select, Noise and
// yamux (p2p::Connection), and the bytes through ns-3's TCP/IP.

#include <algorithm>
#include <deque>
#include <map>

#include "assay/p2p/channel_protocols.hpp"
#include "assay/p2p/connection.hpp"
#include "simulation/program/packet/tcp.hpp"

namespace assay::simulation {
namespace {

using p2p::Envelope;
using Pair = std::pair<HostIndex, HostIndex>;

// A socket's number goes in the upper half of the numbers of its inbound requests and channels.
constexpr int kSocketShift = 32;
// The socket driver checks every connection's timers each second. So do we, but an empty
// connection has none left to run out once it has been quiet for this long.
constexpr Duration kExpiryInterval = std::chrono::seconds(1);
constexpr Duration kQuietTime = std::chrono::seconds(11);

// One end of a TCP connection.
struct Link {
  HostIndex host = 0;
  HostIndex peer = 0;
  bool dialled = false;
  bool established = false;
  bool admitted = false;  // The handshakes are over, and the host knows.
  bool ended = false;
  bool attention_scheduled = false;
  bool expiry_scheduled = false;
  std::unique_ptr<p2p::Connection> connection;  // Null until established, and at a stalling host.
  Bytes unsent;
  Duration last_active{};
};

p2p::WireOptions wire_options() {
  // The scenario's dial time-out, which the node keeps, is what ends a handshake.
  p2p::WireOptions options{.handshake_timeout = std::chrono::hours(24)};
  for (const p2p::ChannelProtocol& channel : p2p::kChannelProtocols) {
    options.channels.push_back(channel.protocol);
  }
  return options;
}

bool is_answer(const Envelope& envelope) {
  return envelope.kind == Envelope::Kind::reply || envelope.kind == Envelope::Kind::reset;
}

class PacketNetwork final : public Network, private Tcp::Listener {
 public:
  PacketNetwork(EventScheduler& scheduler, Network::Listener& listener,
                const Population& population, const Scenario::Network& settings)
      : scheduler_(scheduler),
        listener_(listener),
        population_(population),
        connect_timeout_(p2p::from_seconds(settings.connect_timeout_s)),
        tcp_(make_tcp(scheduler, *this, population, settings)) {
    for (HostIndex host = 0; host < population.size(); ++host) {
      p2p::LocalPeer& local = locals_.emplace_back(population.key(host), secret(), wire_options());
      local.description.listen_addresses = population.contact(host)->addresses;
    }
  }

  void dial(HostIndex host, HostIndex peer) override {
    const SocketId id = tcp_->connect(host, peer);
    add_link(id, {.host = host, .peer = peer, .dialled = true});
    scheduler_.at(scheduler_.now() + connect_timeout_, [this, id] {
      if (const Link* link = find(id); link != nullptr && !link->established) {
        finish(id);
      }
    });
  }

  void hang_up(HostIndex host, HostIndex peer) override {
    for (const SocketId id : sockets_between(host, peer)) {
      if (links_.at(id).admitted || links_.at(id).dialled) {
        remove(id);
      }
    }
  }

  void send(HostIndex host, HostIndex peer, Envelope envelope) override {
    const std::optional<SocketId> id = socket_for(host, peer, envelope);
    if (!id) {
      return;
    }
    if (is_answer(envelope)) {
      envelope.exchange -= std::uint64_t{*id} << kSocketShift;
    }
    links_.at(*id).connection->send(std::move(envelope), now());
    schedule_attention(*id);
  }

  void partition(HostIndex boundary) override {
    tcp_->partition(boundary);
    for (const auto& [id, link] : links_) {
      if (link.established && (link.host < boundary) != (link.peer < boundary)) {
        ended(id);
      }
    }
  }

 private:
  void accepted(SocketId id, HostIndex host, HostIndex peer) override {
    add_link(id, {.host = host, .peer = peer});
    if (population_.links()[host].liveness != Liveness::stalls) {
      established(id);
    }
  }

  void established(SocketId id) override {
    Link& link = links_.at(id);
    const p2p::Contact& peer = *population_.contact(link.peer);
    const p2p::Connection::Setup setup{
        .dialled = link.dialled ? std::optional(peer.id) : std::nullopt,
        .remote_address = peer.addresses.front(),
        .ephemeral_secret = secret(),
        .now = now(),
        .first_channel = std::uint64_t{id} << kSocketShift};
    link.established = true;
    link.connection = std::make_unique<p2p::Connection>(locals_[link.host], setup);
    schedule_attention(id);
  }

  void received(SocketId id, ByteView bytes) override {
    Link& link = links_.at(id);
    if (link.connection != nullptr && !link.ended) {
      link.ended = !link.connection->receive(bytes, now());
      schedule_attention(id);
    }
  }

  void writable(SocketId id) override {
    if (!links_.at(id).unsent.empty()) {
      schedule_attention(id);
    }
  }

  void ended(SocketId id) override {
    links_.at(id).ended = true;
    schedule_attention(id);
  }

  p2p::Instant now() const { return kStart + scheduler_.now(); }

  // Nothing here is secret, and no key changes a time or a message.
  p2p::RandomBytes secret() {
    p2p::RandomBytes bytes;
    std::ranges::copy(random_.bytes(bytes.size()), bytes.begin());
    return bytes;
  }

  Link* find(SocketId id) {
    const auto found = links_.find(id);
    return found == links_.end() ? nullptr : &found->second;
  }

  void add_link(SocketId id, Link link) {
    sockets_[{link.host, link.peer}].push_back(id);
    links_.emplace(id, std::move(link));
  }

  Link remove(SocketId id) {
    Link link = std::move(links_.extract(id).mapped());
    const auto siblings = sockets_.find({link.host, link.peer});
    std::erase(siblings->second, id);
    if (siblings->second.empty()) {
      sockets_.erase(siblings);
    }
    tcp_->close(id);
    return link;
  }

  // Two hosts that dial each other at once have two. The newest is last.
  std::vector<SocketId> sockets_between(HostIndex host, HostIndex peer) const {
    const auto found = sockets_.find({host, peer});
    return found == sockets_.end() ? std::vector<SocketId>() : found->second;
  }

  bool is_connected(HostIndex host, HostIndex peer) const {
    return std::ranges::any_of(sockets_between(host, peer),
                               [this](SocketId id) { return links_.at(id).admitted; });
  }

  // An answer goes back the way its request came, a channel stays where it is, and the rest takes
  // the newest connection.
  std::optional<SocketId> socket_for(HostIndex host, HostIndex peer, const Envelope& envelope) {
    std::optional<SocketId> newest;
    for (const SocketId id : sockets_between(host, peer)) {
      const Link& link = links_.at(id);
      if (!link.admitted) {
        continue;
      }
      if (is_answer(envelope)
              ? envelope.exchange >> kSocketShift == id
              : envelope.is_on_channel() && link.connection->has_channel(envelope)) {
        return id;
      }
      newest = id;
    }
    return is_answer(envelope) ? std::nullopt : newest;
  }

  void schedule_attention(SocketId id) {
    Link& link = links_.at(id);
    link.last_active = scheduler_.now();
    if (!std::exchange(link.attention_scheduled, true)) {
      scheduler_.at(scheduler_.now(), [this, id] { attend(id); });
    }
  }

  // Any call to the listener may hang up, so the link is looked for afresh after each.
  void attend(SocketId id) {
    if (Link* link = find(id); link != nullptr && link->connection != nullptr) {
      admit(*link);
    }
    // Writing can complete a notice, which the host may answer with the next.
    bool has_delivered = true;
    while (has_delivered) {
      deliver_arrivals(id);
      flush(id);
      has_delivered = deliver_arrivals(id);
    }
    Link* link = find(id);
    if (link == nullptr) {
      return;
    }
    link->attention_scheduled = false;
    if (link->ended) {
      finish(id);
    } else {
      schedule_expiry(id, *link);
    }
  }

  void admit(Link& link) {
    if (link.admitted || link.connection->identified() == nullptr) {
      return;
    }
    const bool is_first = !is_connected(link.host, link.peer);
    link.admitted = true;
    if (is_first) {
      listener_.connected(link.host, link.peer);
    }
  }

  // Returns whether there were any.
  bool deliver_arrivals(SocketId id) {
    const Link* link = find(id);
    if (link == nullptr || !link->admitted) {
      return false;
    }
    const auto [host, peer] = Pair(link->host, link->peer);
    p2p::Arrivals arrivals = link->connection->take_arrivals();
    if (arrivals.written_bytes > 0) {
      listener_.written(host, peer, arrivals.written_bytes);
    }
    for (Envelope& envelope : arrivals.envelopes) {
      if (envelope.kind == Envelope::Kind::request) {
        envelope.exchange += std::uint64_t{id} << kSocketShift;
      }
      if (is_connected(host, peer)) {
        listener_.received(host, peer, std::move(envelope));
      }
    }
    return !arrivals.empty();
  }

  void flush(SocketId id) {
    Link* link = find(id);
    while (link != nullptr && link->connection != nullptr && !link->ended) {
      if (link->unsent.empty()) {
        Result<Bytes> output = link->connection->take_output(now());
        link->ended = !output;
        link->unsent = std::move(output).value_or(Bytes());
      }
      const std::size_t size = tcp_->write(id, link->unsent);
      if (size == 0) {
        return;
      }
      link->unsent.erase(0, size);
    }
  }

  void finish(SocketId id) {
    const Link& ending = links_.at(id);
    const bool has_sibling = std::ranges::any_of(
        sockets_between(ending.host, ending.peer),
        [&](SocketId other) { return other != id && links_.at(other).admitted; });
    if (ending.admitted && has_sibling) {
      // The host keeps the peer, so it must hear of each request and channel that is lost.
      ending.connection->abandon();
      deliver_arrivals(id);
    }
    if (find(id) == nullptr) {
      return;
    }
    const Link link = remove(id);
    if (link.admitted && !has_sibling) {
      listener_.disconnected(link.host, link.peer);
    } else if (link.dialled && !has_sibling) {
      listener_.dial_failed(link.host, link.peer);
    }
  }

  void schedule_expiry(SocketId id, Link& link) {
    if (link.connection == nullptr || link.expiry_scheduled) {
      return;
    }
    if (scheduler_.now() - link.last_active < kQuietTime || link.connection->buffered_bytes() > 0) {
      link.expiry_scheduled = true;
      scheduler_.at(scheduler_.now() + kExpiryInterval, [this, id] { expire(id); });
    }
  }

  void expire(SocketId id) {
    if (Link* link = find(id)) {
      link->expiry_scheduled = false;
      link->ended = link->ended || !link->connection->expire(now());
      attend(id);
    }
  }

  EventScheduler& scheduler_;
  Network::Listener& listener_;
  const Population& population_;
  Duration connect_timeout_;
  p2p::Random random_{0};
  std::deque<p2p::LocalPeer> locals_;  // Connections point into it.
  std::map<SocketId, Link> links_;
  std::map<Pair, std::vector<SocketId>> sockets_;
  std::unique_ptr<Tcp> tcp_;
};

std::unique_ptr<Network> make_packet_network(EventScheduler& scheduler, Network::Listener& listener,
                                             const Population& population,
                                             const Scenario::Network& settings) {
  return std::make_unique<PacketNetwork>(scheduler, listener, population, settings);
}

const NetworkModel kPacketModel("packet", make_packet_network);

}  // namespace
}  // namespace assay::simulation
