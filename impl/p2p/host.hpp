#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/p2p/contact.hpp"
#include "assay/p2p/envelope.hpp"
#include "assay/p2p/parameters.hpp"
#include "assay/p2p/time.hpp"

namespace assay::p2p {

// What a peer said that it serves.
struct Services {
  bool kademlia = true;
  bool bitswap = true;
  std::set<Protocol> channels;
};

// What a host asks of its driver.
struct Action {
  enum class Kind : std::uint8_t {
    dial,     // The driver answers with connected or dial_failed.
    hang_up,  // Ends a connection or a dial. There is no answer.
    send,
  };

  Kind kind = Kind::send;
  ContactPtr peer;
  Envelope envelope;
};

// One protocol's end of a host. An error from it means that the peer broke the protocol, and has it
// banned, unless the code is Errc::unsupported.
class Handler {
 public:
  virtual ~Handler() = default;

  virtual void on_connected(const ContactPtr& peer, const Services& services) = 0;
  virtual void on_disconnected(const PeerId& /*peer*/) {}
  // Takes a request or a notice. Returns the reply, if one is due.
  virtual Result<std::optional<Bytes>> on_message(const ContactPtr& peer, ByteView message) = 0;
  // Takes all that concerns channels. Protocols leave this to Channels.
  virtual void on_channel(const ContactPtr& /*peer*/, const Envelope& /*envelope*/) {}
  // Whether it would rather lose other connections than the one to this peer.
  virtual bool values(const Contact& /*peer*/) const { return false; }
  // unwritten_bytes(peer) has gone down.
  virtual void on_written(const PeerId& /*peer*/) {}
};

// A node's connections, one a peer, between its protocols and a driver that does the I/O. For each
// thing that happens, and at clock().deadline(), a driver goes round this loop on one thread:
//   host.clock().advance_to(now);
//   host.received(peer, envelope);  // Or whatever else happened.
//   host.clock().run_due();
//   for (Action& action : host.take_actions()) { ... }
// The driver reads a stream's next request only when the last reply is written. Callbacks run from
// that loop, never within the call that was given them.
class Host {
 public:
  using Connected = std::function<void(const Result<void>&)>;
  using Replied = std::function<void(const Result<ByteView>&)>;

  // The parameters must outlive the host, as must each handler its last call from the driver.
  Host(ContactPtr self, const HostParameters& parameters, Instant now);
  void set_handler(Protocol protocol, Handler& handler);

  const ContactPtr& self() const { return self_; }
  Clock& clock() { return clock_; }

  // For the driver. `connected` follows the handshake and identify, whichever side dialled.
  void connected(const ContactPtr& peer, const Services& services = {});
  void dial_failed(const PeerId& peer);
  void disconnected(const PeerId& peer);
  void received(const PeerId& peer, const Envelope& envelope);
  // A notice or an item of this size has been handed to the network.
  void written(const PeerId& peer, std::size_t size);
  std::vector<Action> take_actions() { return std::exchange(actions_, {}); }

  // For protocols. These two dial if need be, and fail at once for a peer that is banned or whose
  // last dial failed a moment ago. Errc::limit_exceeded says that the peer was not even tried.
  void connect(const ContactPtr& peer, Connected done);
  void request(const ContactPtr& peer, Protocol protocol, Bytes message, Replied done);
  // These two do nothing unless the peer is connected.
  void notify(const PeerId& peer, Protocol protocol, Bytes message);
  void send_on_channel(const PeerId& peer, Envelope envelope);
  void disconnect(const PeerId& peer);
  // Hangs up, and refuses the peer for a while.
  void ban(const PeerId& peer);

  // Null unless the peer is connected.
  ContactPtr connected_peer(const PeerId& peer) const;
  bool is_banned(const PeerId& peer) const;
  std::size_t unwritten_bytes(const PeerId& peer) const;
  // Dials included.
  std::size_t connection_count() const { return connections_.size(); }

 private:
  struct Exchange {
    Replied done;
    Timer timeout;
  };

  struct Connection {
    ContactPtr peer;
    bool open = false;
    Timer dial_timeout;
    std::vector<Connected> waiting;
    std::map<std::uint64_t, Exchange> exchanges;
    Instant last_used;
    std::size_t unwritten_bytes = 0;
  };

  struct Shunned {
    Instant until;
    std::uint32_t failed_dials = 0;
    bool banned = false;
  };

  Connection* find_open(const PeerId& peer);
  Result<Connection*> dial(const ContactPtr& peer);
  void give_up_dial(const PeerId& peer, const Error& error);
  void send(Connection& connection, Envelope envelope);
  void send_metered(const PeerId& peer, Envelope envelope);
  void send_request(Connection& connection, Protocol protocol, Bytes message, Replied done);
  void finish_exchange(Connection& connection, std::uint64_t exchange,
                       const Result<ByteView>& outcome);
  void serve(const ContactPtr& peer, const Envelope& envelope);
  void serve_channel(const ContactPtr& peer, const Envelope& envelope);
  void hang_up(const PeerId& peer, const Error& error);
  void forget(const PeerId& peer, const Error& error);
  Shunned& shun(const PeerId& peer);
  bool is_valued(const Contact& peer) const;
  void trim();

  Clock clock_;  // First, so that it outlives every timer.
  ContactPtr self_;
  const HostParameters& parameters_;
  std::array<Handler*, kProtocolCount> handlers_{};
  std::unordered_map<PeerId, Connection> connections_;
  std::unordered_map<PeerId, Shunned> shunned_;
  std::vector<Action> actions_;
  std::uint64_t exchange_count_ = 0;
  Timer trim_timer_;
};

}  // namespace assay::p2p
