#pragma once

#include <deque>
#include <map>
#include <set>
#include <unordered_map>

#include "assay/node/driver.hpp"
#include "assay/p2p/connection.hpp"

namespace assay::node {

// One socket. Numbers rise, and none is used twice.
using LinkId = std::uint64_t;

// The I/O that a switchboard needs. No call comes back to the switchboard before it returns, and
// none at all about a closed link.
class Sockets {
 public:
  virtual ~Sockets() = default;

  // Answered by on_dialled or on_closed.
  virtual void dial(LinkId link, const p2p::Multiaddr& address) = 0;
  // Answered once, by on_data or on_closed.
  virtual void read(LinkId link) = 0;
  // Returns how much was taken. If that is not all, on_writable follows.
  virtual Result<std::size_t> write(LinkId link, ByteView bytes) = 0;
  virtual void close(LinkId link) = 0;
  virtual p2p::RandomBytes random_bytes() = 0;
};

// Joins a host's peers to connections on sockets: dials, hands messages to and fro, and keeps the
// limits that span connections. Call settle() after each thing that happens.
class Switchboard {
 public:
  using Pinged = std::function<void(const Result<p2p::Duration>&)>;

  // All three must outlive this.
  Switchboard(p2p::Host& host, Sockets& sockets, const p2p::LocalPeer& local);

  // After either of these two, read the link.
  LinkId on_accepted(const p2p::Multiaddr& remote);
  void on_dialled(LinkId id, const p2p::Multiaddr& remote);
  // Asked before each read. If the link is parked, it is to be read only when read() says so again.
  bool park(LinkId id);
  void on_data(LinkId id, ByteView bytes);
  void on_writable(LinkId id);
  void on_closed(LinkId id, const std::string& reason);
  // Runs the host and writes, until nothing is left to do.
  void settle();

  // See Driver.
  void allow_beyond_loopback() { beyond_loopback_ = true; }
  void connect(const p2p::Multiaddr& address, p2p::Host::Connected done);
  void ping(const ipfs::PeerId& peer, Pinged done);
  std::vector<ConnectedPeer> peers() const;
  DriverCounters counters() const;

 private:
  struct Link {
    LinkId id = 0;
    p2p::Multiaddr address;
    std::optional<ipfs::PeerId> dialled;
    std::unique_ptr<p2p::Connection> connection;  // Null until TCP has connected.
    bool admitted = false;                        // The host knows its peer.
    Bytes unsent;                                 // What the socket would not take.
    p2p::Instant last_written;
    std::size_t held_bytes = 0;
    p2p::Instant holding_since;
  };

  struct Dial {
    std::deque<p2p::Multiaddr> untried;
    std::set<LinkId> attempts;
    p2p::Timer next_attempt;
  };

  struct Ping {
    p2p::Instant sent;
    Pinged done;
  };

  p2p::Instant now() const { return host_.clock().now(); }
  Link* find(LinkId id);
  Link& add_link(const p2p::Multiaddr& address, std::optional<ipfs::PeerId> dialled);
  void start_connection(Link& link);

  void start_dial(const p2p::Contact& peer);
  void try_next_address(const ipfs::PeerId& peer);
  void cancel_dial(const ipfs::PeerId& peer);

  bool perform_actions(std::optional<LinkId> serving = std::nullopt);
  Link* link_for(const p2p::Action& action, std::optional<LinkId> serving);
  void attend(LinkId id);
  void admit(Link& link);
  void deliver(LinkId id, const ipfs::PeerId& peer, const p2p::Arrivals& arrivals);
  Result<void> flush(Link& link);

  void drop(LinkId id, const std::string& reason);
  void hang_up(const ipfs::PeerId& peer);
  void abandon(const Link& link);
  Link remove(LinkId id);

  void account(Link& link);
  bool is_crowded() const;
  void shed_largest();
  Result<void> expire(Link& link);
  void sweep();

  p2p::Host& host_;
  Sockets& sockets_;
  const p2p::LocalPeer& local_;
  bool beyond_loopback_ = false;
  LinkId link_count_ = 0;
  std::map<LinkId, Link> links_;
  // Two peers that dial each other at once have two links. We send on the newer, which is last.
  std::unordered_map<ipfs::PeerId, std::vector<LinkId>> peers_;
  std::unordered_map<ipfs::PeerId, Dial> dials_;
  // Why the last attempt failed, for each peer that connect() waits for.
  std::unordered_map<ipfs::PeerId, std::string> dial_errors_;
  std::set<LinkId> inbound_handshakes_;
  std::set<LinkId> needing_attention_;
  std::deque<LinkId> parked_;  // Not read while buffers are crowded.
  std::map<std::uint64_t, Ping> pings_;
  std::uint64_t ping_count_ = 0;
  DriverCounters counters_;
  p2p::Timer sweep_timer_;
};

}  // namespace assay::node
