#include "assay/node/internal/switchboard.hpp"

#include <algorithm>

#include "assay/p2p/bitswap_message.hpp"
#include "assay/p2p/channel_protocols.hpp"

namespace assay::node {
namespace {

using p2p::Action;
using p2p::Envelope;
using p2p::Multiaddr;

constexpr std::size_t kLinksPerPeerMax = 2;
constexpr std::size_t kAddressesPerDialMax = 8;
constexpr p2p::Duration kDialStagger = std::chrono::milliseconds(250);  // As in RFC 8305.
constexpr p2p::Duration kSweepInterval = std::chrono::seconds(1);
// While others wait for room, a link may hold more than a little for only this long.
constexpr p2p::Duration kCrowdedPatience = std::chrono::seconds(2);
constexpr std::size_t kSmallHoldingBytes = 16 << 10;

// A far peer's loopback addresses would lead to some other program here.
p2p::ContactPtr contact_of(const p2p::Connection& connection, Multiaddr remote, bool dialled) {
  remote.peer.reset();
  const Bytes reached_at = remote.encode();
  std::vector<ByteView> addresses;
  if (dialled) {
    addresses.emplace_back(reached_at);
  }
  for (const Bytes& announced : connection.identified()->listen_addresses) {
    const Result<Multiaddr> address = Multiaddr::decode(announced);
    const bool misleads = address && address->is_loopback() && !remote.is_loopback();
    if (!misleads && std::ranges::count(addresses, announced) == 0) {
      addresses.emplace_back(announced);
    }
  }
  return p2p::make_contact(connection.peer(), addresses);
}

p2p::Services services_of(const p2p::Identify& peer, const p2p::WireOptions& options) {
  const auto speaks = [&](std::string_view protocol) {
    return std::ranges::count(peer.protocols, protocol) > 0;
  };
  p2p::Services services{speaks(options.kademlia_protocol), speaks(p2p::kBitswapProtocolId)};
  for (const p2p::ChannelProtocol& channel : p2p::kChannelProtocols) {
    if (speaks(channel.id)) {
      services.channels.insert(channel.protocol);
    }
  }
  return services;
}

bool is_failure(const Envelope& envelope) {
  return envelope.kind == Envelope::Kind::reset || envelope.kind == Envelope::Kind::abort;
}

bool is_message(const Envelope& envelope) {
  return envelope.is_on_channel() ? envelope.kind == Envelope::Kind::item : !is_failure(envelope);
}

}  // namespace

Switchboard::Switchboard(p2p::Host& host, Sockets& sockets, const p2p::LocalPeer& local)
    : host_(host), sockets_(sockets), local_(local) {
  sweep();
}

Switchboard::Link* Switchboard::find(LinkId id) {
  const auto found = links_.find(id);
  return found == links_.end() ? nullptr : &found->second;
}

Switchboard::Link& Switchboard::add_link(const Multiaddr& address,
                                         std::optional<ipfs::PeerId> dialled) {
  Link& link = links_[++link_count_];
  link.id = link_count_;
  link.address = address;
  link.dialled = std::move(dialled);
  return link;
}

void Switchboard::start_connection(Link& link) {
  link.connection = std::make_unique<p2p::Connection>(
      local_, p2p::Connection::Setup{link.dialled, link.address.encode(), sockets_.random_bytes(),
                                     now(), link.id << 32});
  needing_attention_.insert(link.id);
}

LinkId Switchboard::on_accepted(const Multiaddr& remote) {
  if (inbound_handshakes_.size() >= local_.options.handshakes_max) {
    drop(*inbound_handshakes_.begin(), "there are too many handshakes");
  }
  Link& link = add_link(remote, std::nullopt);
  inbound_handshakes_.insert(link.id);
  ++counters_.connections_accepted;
  start_connection(link);
  return link.id;
}

void Switchboard::on_dialled(LinkId id, const Multiaddr& remote) {
  Link& link = links_.at(id);
  link.address = remote;
  ++counters_.connections_dialled;
  start_connection(link);
}

void Switchboard::on_data(LinkId id, ByteView bytes) {
  counters_.bytes_received += bytes.size();
  if (const Result<void> read = links_.at(id).connection->receive(bytes, now()); !read) {
    drop(id, read.error().message);
    return;
  }
  needing_attention_.insert(id);
  sockets_.read(id);
}

void Switchboard::on_writable(LinkId id) {
  needing_attention_.insert(id);
}

void Switchboard::connect(const Multiaddr& address, p2p::Host::Connected done) {
  if (!address.peer || address.is_unspecified()) {
    const Error error{Errc::invalid, "cannot dial " + address.to_string() +
                                         ": it must name one host and end in /p2p/ID"};
    host_.clock().defer([done = std::move(done), error] { done(fail(error)); });
    return;
  }
  beyond_loopback_ |= !address.is_loopback();
  const Bytes encoded = address.encode();
  const p2p::ContactPtr contact = p2p::make_contact(*address.peer, {{ByteView(encoded)}});
  dial_errors_.try_emplace(contact->id);
  host_.connect(contact, [this, address, done = std::move(done)](Result<void> outcome) {
    const auto noted = dial_errors_.extract(*address.peer);
    if (!outcome) {
      std::string& message = outcome.error().message;
      message = "cannot reach " + address.to_string() + ": " +
                (noted && !noted.mapped().empty() ? noted.mapped() : message);
    }
    done(outcome);
  });
}

void Switchboard::start_dial(const p2p::Contact& peer) {
  Dial& dial = dials_[peer.id];
  for (const Bytes& encoded : peer.addresses) {
    Result<Multiaddr> address = Multiaddr::decode(encoded);
    if (address && address->peer.value_or(peer.id) == peer.id && !address->is_unspecified() &&
        (beyond_loopback_ || address->is_loopback()) &&
        dial.untried.size() < kAddressesPerDialMax) {
      dial.untried.push_back(std::move(*address));
    }
  }
  try_next_address(peer.id);
}

void Switchboard::try_next_address(const ipfs::PeerId& peer) {
  Dial& dial = dials_.at(peer);
  if (!dial.untried.empty()) {
    const Link& link = add_link(dial.untried.front(), peer);
    dial.untried.pop_front();
    dial.attempts.insert(link.id);
    sockets_.dial(link.id, link.address);
    dial.next_attempt.set(host_.clock(), kDialStagger, [this, peer] { try_next_address(peer); });
  } else if (dial.attempts.empty()) {
    ++counters_.dials_failed;
    host_.dial_failed(peer);
    dials_.erase(ipfs::PeerId(peer));
  }
}

void Switchboard::cancel_dial(const ipfs::PeerId& peer) {
  if (const auto dial = dials_.extract(peer)) {
    for (const LinkId id : dial.mapped().attempts) {
      remove(id);
    }
  }
}

void Switchboard::ping(const ipfs::PeerId& peer, Pinged done) {
  const auto found = peers_.find(peer);
  if (found == peers_.end()) {
    host_.clock().defer(
        [done = std::move(done)] { done(fail(Errc::not_found, "the peer is not connected")); });
    return;
  }
  pings_[++ping_count_] = {now(), std::move(done)};
  links_.at(found->second.back()).connection->ping(ping_count_, sockets_.random_bytes(), now());
  needing_attention_.insert(found->second.back());
}

void Switchboard::settle() {
  while (true) {
    host_.clock().run_due();
    if (perform_actions()) {
      continue;
    }
    if (needing_attention_.empty()) {
      break;
    }
    attend(needing_attention_.extract(needing_attention_.begin()).value());
  }
  for (; !parked_.empty() && !is_crowded(); parked_.pop_front()) {
    if (find(parked_.front()) != nullptr) {
      sockets_.read(parked_.front());
    }
  }
}

bool Switchboard::perform_actions(std::optional<LinkId> serving) {
  std::vector<Action> actions = host_.take_actions();
  for (Action& action : actions) {
    if (action.kind == Action::Kind::dial) {
      start_dial(*action.peer);
    } else if (action.kind == Action::Kind::hang_up) {
      hang_up(action.peer->id);
    } else if (Link* link = link_for(action, serving)) {
      counters_.messages_sent += is_message(action.envelope) ? 1 : 0;
      link->connection->send(std::move(action.envelope), now());
      needing_attention_.insert(link->id);
    }
  }
  return !actions.empty();
}

Switchboard::Link* Switchboard::link_for(const Action& action, std::optional<LinkId> serving) {
  const auto found = peers_.find(action.peer->id);
  if (found == peers_.end()) {
    return nullptr;
  }
  const Envelope& envelope = action.envelope;
  // The host answers a request at once, so every reply belongs to the link being served.
  if (serving &&
      (envelope.kind == Envelope::Kind::reply || envelope.kind == Envelope::Kind::reset)) {
    return find(*serving);
  }
  for (const LinkId id : found->second) {
    if (envelope.is_on_channel() && links_.at(id).connection->has_channel(envelope)) {
      return find(id);
    }
  }
  return find(found->second.back());
}

// One step for a link: it delivers what has arrived or else writes, so that the answers to one
// read share a write.
void Switchboard::attend(LinkId id) {
  Link* link = find(id);
  if (link == nullptr || link->connection == nullptr) {
    return;
  }
  if (!link->admitted && link->connection->identified() != nullptr) {
    needing_attention_.insert(id);
    admit(*link);
    return;
  }
  if (link->admitted) {
    if (const p2p::Arrivals arrivals = link->connection->take_arrivals(); !arrivals.empty()) {
      needing_attention_.insert(id);
      deliver(id, ipfs::PeerId(link->connection->peer()), arrivals);
      return;
    }
  }
  if (const Result<void> flushed = flush(*link); !flushed) {
    on_closed(id, flushed.error().message);
    return;
  }
  account(*link);
  shed_largest();
}

void Switchboard::admit(Link& link) {
  const ipfs::PeerId peer = link.connection->peer();
  link.admitted = true;
  inbound_handshakes_.erase(link.id);
  if (link.dialled) {
    dials_.at(peer).attempts.erase(link.id);
    cancel_dial(peer);
  }
  std::vector<LinkId>& links = peers_[peer];
  links.push_back(link.id);
  if (links.size() == 1) {
    host_.connected(contact_of(*link.connection, link.address, link.dialled.has_value()),
                    services_of(*link.connection->identified(), local_.options));
  } else if (links.size() > kLinksPerPeerMax) {
    on_closed(links.front(), "the peer has newer connections");
  }
}

void Switchboard::deliver(LinkId id, const ipfs::PeerId& peer, const p2p::Arrivals& arrivals) {
  for (const auto& [exchange, answered] : arrivals.pongs) {
    const Ping ping = std::move(pings_.extract(exchange).mapped());
    Result<p2p::Duration> outcome = now() - ping.sent;
    if (!answered) {
      outcome = fail(Errc::io, "the peer did not echo the ping");
    }
    host_.clock().defer([done = ping.done, outcome] { done(outcome); });
  }
  if (arrivals.written_bytes > 0) {
    host_.written(peer, arrivals.written_bytes);
  }
  for (const Envelope& envelope : arrivals.envelopes) {
    counters_.messages_received += is_message(envelope) ? 1 : 0;
    host_.received(peer, envelope);
  }
  if (find(id) != nullptr) {
    perform_actions(id);
  }
}

Result<void> Switchboard::flush(Link& link) {
  if (link.unsent.empty()) {
    ASSAY_ASSIGN(link.unsent, link.connection->take_output(now()));
    if (link.unsent.empty()) {
      return {};
    }
    link.last_written = now();
    needing_attention_.insert(link.id);
  }
  ASSAY_ASSIGN(const std::size_t size, sockets_.write(link.id, link.unsent));
  if (size > 0) {
    counters_.bytes_sent += size;
    link.last_written = now();
    link.unsent.substr(size).swap(link.unsent);
    needing_attention_.insert(link.id);
  }
  return {};
}

void Switchboard::on_closed(LinkId id, const std::string& reason) {
  const Link link = remove(id);
  if (link.admitted) {
    const ipfs::PeerId& peer = link.connection->peer();
    std::vector<LinkId>& links = peers_.at(peer);
    std::erase(links, id);
    if (links.empty()) {
      peers_.erase(peer);
      host_.disconnected(peer);
    }
    abandon(link);
  } else if (link.dialled) {
    if (const auto noted = dial_errors_.find(*link.dialled); noted != dial_errors_.end()) {
      noted->second = reason;
    }
    dials_.at(*link.dialled).attempts.erase(id);
    try_next_address(*link.dialled);
  }
}

void Switchboard::drop(LinkId id, const std::string& reason) {
  ++counters_.connections_dropped;
  on_closed(id, reason);
}

void Switchboard::hang_up(const ipfs::PeerId& peer) {
  counters_.dials_failed += dials_.count(peer);
  cancel_dial(peer);
  if (const auto links = peers_.extract(peer)) {
    counters_.connections_dropped += host_.is_banned(peer) ? links.mapped().size() : 0;
    for (const LinkId id : links.mapped()) {
      abandon(remove(id));
    }
  }
}

// Ends the pings, requests, notices and channels that a removed link had under way.
void Switchboard::abandon(const Link& link) {
  link.connection->abandon();
  p2p::Arrivals lost = link.connection->take_arrivals();
  std::erase_if(lost.envelopes, [](const Envelope& envelope) { return !is_failure(envelope); });
  deliver(link.id, link.connection->peer(), lost);
}

Switchboard::Link Switchboard::remove(LinkId id) {
  Link link = std::move(links_.extract(id).mapped());
  sockets_.close(id);
  inbound_handshakes_.erase(id);
  counters_.buffered_bytes -= link.held_bytes;
  return link;
}

void Switchboard::account(Link& link) {
  const std::size_t held = link.unsent.size() + link.connection->buffered_bytes();
  if (link.held_bytes <= kSmallHoldingBytes) {
    link.holding_since = now();
  }
  counters_.buffered_bytes += held;
  counters_.buffered_bytes -= std::exchange(link.held_bytes, held);
  counters_.buffered_peak_bytes = std::max(counters_.buffered_peak_bytes, counters_.buffered_bytes);
}

bool Switchboard::is_crowded() const {
  return counters_.buffered_bytes > local_.options.all_buffers_max_bytes / 2;
}

bool Switchboard::park(LinkId id) {
  // A link that holds something must be read, or it could never let go.
  if (!is_crowded() || links_.at(id).held_bytes > 0) {
    return false;
  }
  parked_.push_back(id);
  return true;
}

void Switchboard::shed_largest() {
  while (counters_.buffered_bytes > local_.options.all_buffers_max_bytes) {
    const auto largest = std::ranges::max_element(
        links_, {}, [](const auto& entry) { return entry.second.held_bytes; });
    drop(largest->first, "buffers are full");
  }
}

Result<void> Switchboard::expire(Link& link) {
  if (!link.unsent.empty() && now() - link.last_written >= local_.options.stall_timeout) {
    return fail(Errc::timed_out, "the peer does not read");
  }
  if (!parked_.empty() && link.held_bytes > kSmallHoldingBytes &&
      now() - link.holding_since >= kCrowdedPatience) {
    return fail(Errc::limit_exceeded, "the peer holds buffers that others are waiting for");
  }
  return link.connection->expire(now());
}

void Switchboard::sweep() {
  std::vector<std::pair<LinkId, std::string>> expired;
  for (auto& [id, link] : links_) {
    if (link.connection == nullptr) {
      continue;  // The host times its dials.
    }
    if (const Result<void> alive = expire(link); !alive) {
      expired.emplace_back(id, alive.error().message);
    }
    needing_attention_.insert(id);
  }
  for (const auto& [id, reason] : expired) {
    drop(id, reason);
  }
  sweep_timer_.set(host_.clock(), kSweepInterval, [this] { sweep(); });
}

std::vector<ConnectedPeer> Switchboard::peers() const {
  std::vector<ConnectedPeer> peers;
  for (const auto& [peer, links] : peers_) {
    const Link& link = links_.at(links.back());
    const p2p::Identify& identified = *link.connection->identified();
    if (p2p::ContactPtr contact = host_.connected_peer(peer)) {
      peers.push_back({std::move(contact), link.address, link.dialled.has_value(),
                       link.connection->muxer(), identified.agent, identified.protocols});
    }
  }
  std::ranges::sort(peers, {}, [](const ConnectedPeer& peer) { return peer.contact->id; });
  return peers;
}

DriverCounters Switchboard::counters() const {
  DriverCounters counters = counters_;
  counters.peers = peers_.size();
  return counters;
}

}  // namespace assay::node
