#include "assay/p2p/host.hpp"

#include <algorithm>

namespace assay::p2p {
namespace {

constexpr Duration kTrimInterval = std::chrono::seconds(10);

}  // namespace

Host::Host(ContactPtr self, const HostParameters& parameters, Instant now)
    : clock_(now), self_(std::move(self)), parameters_(parameters) {}

void Host::set_handler(Protocol protocol, Handler& handler) {
  handlers_[static_cast<std::size_t>(protocol)] = &handler;
}

void Host::connected(const ContactPtr& peer, const Services& services) {
  if (find_open(peer->id) != nullptr) {
    disconnected(peer->id);  // The peer has started afresh.
  }
  const bool has_room =
      connections_.size() < parameters_.connections_max || connections_.contains(peer->id);
  if (!has_room || is_banned(peer->id) || peer->id == self_->id) {
    actions_.push_back({Action::Kind::hang_up, peer});
    return;
  }
  shunned_.erase(peer->id);
  Connection& connection = connections_[peer->id];
  connection.peer = peer;
  connection.open = true;
  connection.last_used = clock_.now();
  connection.dial_timeout.cancel();
  const std::vector<Connected> waiting = std::exchange(connection.waiting, {});
  for (Handler* handler : handlers_) {
    if (handler != nullptr) {
      handler->on_connected(peer, services);
    }
  }
  for (const Connected& done : waiting) {
    done({});
  }
  if (!trim_timer_.pending()) {
    trim();
  }
}

void Host::dial_failed(const PeerId& peer) {
  if (connections_.contains(peer) && find_open(peer) == nullptr) {
    give_up_dial(peer, {Errc::io, "the peer cannot be reached"});
  }
}

void Host::disconnected(const PeerId& peer) {
  if (find_open(peer) != nullptr) {
    forget(peer, {Errc::io, "the peer hung up"});
  }
}

void Host::received(const PeerId& peer, const Envelope& envelope) {
  Connection* connection = find_open(peer);
  if (connection == nullptr) {
    return;
  }
  connection->last_used = clock_.now();
  if (envelope.kind == Envelope::Kind::reply) {
    finish_exchange(*connection, envelope.exchange, ByteView(envelope.bytes));
  } else if (envelope.kind == Envelope::Kind::reset) {
    finish_exchange(*connection, envelope.exchange, fail(Errc::io, "the peer did not reply"));
  } else if (envelope.is_on_channel()) {
    serve_channel(ContactPtr(connection->peer), envelope);
  } else {
    serve(ContactPtr(connection->peer), envelope);
  }
}

void Host::serve_channel(const ContactPtr& peer, const Envelope& envelope) {
  if (Handler* handler = handlers_[static_cast<std::size_t>(envelope.protocol)]) {
    handler->on_channel(peer, envelope);
  } else if (envelope.kind == Envelope::Kind::open) {
    send_on_channel(peer->id, {Envelope::Kind::abort, envelope.protocol, envelope.exchange});
  }
}

void Host::serve(const ContactPtr& peer, const Envelope& envelope) {
  Handler* handler = handlers_[static_cast<std::size_t>(envelope.protocol)];
  Result<std::optional<Bytes>> reply = std::nullopt;
  if (handler != nullptr) {
    reply = handler->on_message(peer, envelope.bytes);
  }
  if (!reply && reply.error().code != Errc::unsupported) {
    ban(peer->id);
  }
  Connection* connection = find_open(peer->id);
  if (connection == nullptr || envelope.kind != Envelope::Kind::request) {
    return;
  }
  Envelope answer{Envelope::Kind::reset, envelope.protocol, envelope.exchange};
  if (reply && *reply) {
    answer.kind = Envelope::Kind::reply;
    answer.bytes = std::move(**reply);
  }
  send(*connection, std::move(answer));
}

void Host::written(const PeerId& peer, std::size_t size) {
  Connection* connection = find_open(peer);
  if (connection == nullptr) {
    return;
  }
  connection->last_used = clock_.now();
  connection->unwritten_bytes -= std::min(size, connection->unwritten_bytes);
  for (Handler* handler : handlers_) {
    if (handler != nullptr) {
      handler->on_written(peer);
    }
  }
}

void Host::connect(const ContactPtr& peer, Connected done) {
  const Result<Connection*> connection = dial(peer);
  if (connection && !(*connection)->open) {
    (*connection)->waiting.push_back(std::move(done));
    return;
  }
  Result<void> outcome;
  if (!connection) {
    outcome = fail(connection.error());
  }
  clock_.defer([done = std::move(done), outcome] { done(outcome); });
}

void Host::request(const ContactPtr& peer, Protocol protocol, Bytes message, Replied done) {
  if (Connection* connection = find_open(peer->id)) {
    send_request(*connection, protocol, std::move(message), std::move(done));
    return;
  }
  connect(peer, [this, peer, protocol, message = std::move(message),
                 done = std::move(done)](const Result<void>& dialled) mutable {
    if (Connection* connection = find_open(peer->id)) {
      send_request(*connection, protocol, std::move(message), std::move(done));
    } else {
      done(dialled ? fail(Errc::io, "the peer hung up") : fail(dialled.error()));
    }
  });
}

void Host::notify(const PeerId& peer, Protocol protocol, Bytes message) {
  send_metered(peer, {Envelope::Kind::notice, protocol, 0, std::move(message)});
}

void Host::send_on_channel(const PeerId& peer, Envelope envelope) {
  send_metered(peer, std::move(envelope));
}

void Host::send_metered(const PeerId& peer, Envelope envelope) {
  Connection* connection = find_open(peer);
  if (connection == nullptr) {
    return;
  }
  connection->unwritten_bytes += envelope.bytes.size();
  send(*connection, std::move(envelope));
  if (connection->unwritten_bytes > parameters_.unwritten_max_bytes) {
    clock_.defer([this, peer] { hang_up(peer, {Errc::io, "the peer does not read"}); });
  }
}

void Host::disconnect(const PeerId& peer) {
  hang_up(peer, {Errc::io, "the connection was closed"});
}

void Host::ban(const PeerId& peer) {
  shun(peer) = {.until = clock_.now() + parameters_.ban, .banned = true};
  hang_up(peer, {Errc::invalid, "the peer broke the protocol"});
}

ContactPtr Host::connected_peer(const PeerId& peer) const {
  const auto found = connections_.find(peer);
  return found != connections_.end() && found->second.open ? found->second.peer : nullptr;
}

bool Host::is_banned(const PeerId& peer) const {
  const auto found = shunned_.find(peer);
  return found != shunned_.end() && found->second.banned && clock_.now() < found->second.until;
}

std::size_t Host::unwritten_bytes(const PeerId& peer) const {
  const auto found = connections_.find(peer);
  return found == connections_.end() ? 0 : found->second.unwritten_bytes;
}

Host::Connection* Host::find_open(const PeerId& peer) {
  const auto found = connections_.find(peer);
  return found != connections_.end() && found->second.open ? &found->second : nullptr;
}

Result<Host::Connection*> Host::dial(const ContactPtr& peer) {
  if (const auto found = connections_.find(peer->id); found != connections_.end()) {
    return &found->second;
  }
  if (peer->id == self_->id) {
    return fail(Errc::invalid, "a node cannot dial itself");
  }
  const auto shunned = shunned_.find(peer->id);
  if (shunned != shunned_.end() && clock_.now() < shunned->second.until) {
    return fail(Errc::io, shunned->second.banned ? "the peer is banned" : "the last dial failed");
  }
  if (connections_.size() >= parameters_.connections_max) {
    return fail(Errc::limit_exceeded, "there are too many connections");
  }
  Connection& connection = connections_[peer->id];
  connection.peer = peer;
  connection.dial_timeout.set(clock_, parameters_.dial_timeout, [this, peer] {
    actions_.push_back({Action::Kind::hang_up, peer});
    give_up_dial(peer->id, {Errc::timed_out, "the dial timed out"});
  });
  actions_.push_back({Action::Kind::dial, peer});
  return &connection;
}

void Host::give_up_dial(const PeerId& peer, const Error& error) {
  Shunned& shunned = shun(peer);
  const std::int64_t failures = shunned.failed_dials++;
  const Duration backoff = parameters_.dial_backoff + std::chrono::seconds(failures * failures);
  shunned.until = clock_.now() + std::min(backoff, parameters_.dial_backoff_max);
  shunned.banned = false;
  forget(peer, error);
}

void Host::send(Connection& connection, Envelope envelope) {
  connection.last_used = clock_.now();
  actions_.push_back({Action::Kind::send, connection.peer, std::move(envelope)});
}

void Host::send_request(Connection& connection, Protocol protocol, Bytes message, Replied done) {
  const std::uint64_t number = ++exchange_count_;
  Exchange& exchange = connection.exchanges[number];
  exchange.done = std::move(done);
  exchange.timeout.set(clock_, parameters_.request_timeout, [this, &connection, number] {
    finish_exchange(connection, number, fail(Errc::timed_out, "the request timed out"));
  });
  send(connection, {Envelope::Kind::request, protocol, number, std::move(message)});
}

void Host::finish_exchange(Connection& connection, std::uint64_t exchange,
                           const Result<ByteView>& outcome) {
  if (auto ended = connection.exchanges.extract(exchange)) {
    ended.mapped().done(outcome);
  }
}

void Host::hang_up(const PeerId& peer, const Error& error) {
  if (const auto found = connections_.find(peer); found != connections_.end()) {
    actions_.push_back({Action::Kind::hang_up, found->second.peer});
    forget(peer, error);
  }
}

void Host::forget(const PeerId& peer, const Error& error) {
  auto entry = connections_.extract(peer);
  Connection& connection = entry.mapped();
  for (Connected& done : connection.waiting) {
    clock_.defer([done = std::move(done), error] { done(fail(error)); });
  }
  for (auto& [number, exchange] : connection.exchanges) {
    clock_.defer([done = std::move(exchange.done), error] { done(fail(error)); });
  }
  for (Handler* handler : handlers_) {
    if (handler != nullptr && connection.open) {
      handler->on_disconnected(entry.key());
    }
  }
}

Host::Shunned& Host::shun(const PeerId& peer) {
  if (shunned_.size() >= parameters_.shunned_peers_max && !shunned_.contains(peer)) {
    shunned_.erase(std::ranges::min_element(
        shunned_, {}, [](const auto& entry) { return std::tie(entry.second.until, entry.first); }));
  }
  return shunned_[peer];
}

bool Host::is_valued(const Contact& peer) const {
  return std::ranges::any_of(handlers_, [&](const Handler* handler) {
    return handler != nullptr && handler->values(peer);
  });
}

void Host::trim() {
  if (connections_.size() <= parameters_.connections_high) {
    return;
  }
  std::vector<std::tuple<bool, Instant, PeerId>> idle;
  for (const auto& [peer, connection] : connections_) {
    if (connection.open && connection.exchanges.empty() &&
        connection.last_used + parameters_.connection_grace <= clock_.now()) {
      idle.emplace_back(is_valued(*connection.peer), connection.last_used, peer);
    }
  }
  std::ranges::sort(idle);
  for (const auto& [valued, last_used, peer] : idle) {
    if (connections_.size() > parameters_.connections_low) {
      hang_up(peer, {Errc::io, "the connection was idle"});
    }
  }
  trim_timer_.set(clock_, kTrimInterval, [this] { trim(); });
}

}  // namespace assay::p2p
