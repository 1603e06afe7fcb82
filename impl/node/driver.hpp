#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "assay/p2p/host.hpp"
#include "assay/p2p/multiaddr.hpp"
#include "assay/p2p/wire_options.hpp"

namespace assay::node {

// Totals since the driver was made, but for the first two.
struct DriverCounters {
  std::uint64_t peers = 0;           // Connected now.
  std::uint64_t buffered_bytes = 0;  // Held now, in unfinished messages and unsent output.
  std::uint64_t buffered_peak_bytes = 0;
  std::uint64_t connections_accepted = 0;
  std::uint64_t connections_dialled = 0;
  std::uint64_t dials_failed = 0;
  std::uint64_t connections_dropped = 0;  // For breaking a protocol or a limit.
  std::uint64_t bytes_received = 0;
  std::uint64_t bytes_sent = 0;
  std::uint64_t messages_received = 0;  // Of Bitswap, Kademlia and channels.
  std::uint64_t messages_sent = 0;
};

struct ConnectedPeer {
  p2p::ContactPtr contact;
  p2p::Multiaddr address;  // The far end of the socket.
  bool dialled = false;
  p2p::MuxerKind muxer = p2p::MuxerKind::yamux;
  std::string agent;  // This and the protocols are the peer's own words, from identify.
  std::vector<std::string> protocols;
};

// Puts a p2p::Host on TCP sockets and the system's clock.
//   Driver driver(key);
//   ASSAY_ASSIGN(const p2p::Multiaddr bound, driver.listen(address));
//   Node node({key, driver.contact(), seed, Driver::now()}, store, parameters);
//   driver.post([&] { driver.connect(other, on_connected); });
//   driver.run(node.host());
// Any thread may call post, stop and counters. The rest belongs to the thread of run(), as does the
// host: touch it only from a posted task or from one of its own callbacks.
//
// Addresses learned from peers are dialled only if they are on loopback, until the user listens on
// or connects to an address that is not.
class Driver {
 public:
  explicit Driver(const ipfs::PrivateKey& key, p2p::WireOptions options = {});
  ~Driver();

  static p2p::Instant now();

  // Before run(). Returns the address with the port that was bound and our peer id.
  Result<p2p::Multiaddr> listen(const p2p::Multiaddr& address);
  // Our id and the addresses listened on so far, with each interface's in place of 0.0.0.0 or ::.
  p2p::ContactPtr contact() const;

  // Serves until stop(), then closes every socket. Call it once.
  void run(p2p::Host& host);
  // Also before run(), which then returns at once. Tasks that have not started never will.
  void stop();
  // Runs the task on the driver's thread with the host's clock up to date, then does what the host
  // asks. Tasks run in order, and may be posted before run().
  void post(std::function<void()> task);
  DriverCounters counters() const;

  // The rest only during run(). The address must end in /p2p/ID. By the time `done` is called with
  // success, the host's protocols know of the peer.
  void connect(const p2p::Multiaddr& address, p2p::Host::Connected done);
  // The round trip to a connected peer.
  void ping(const ipfs::PeerId& peer, std::function<void(const Result<p2p::Duration>&)> done);
  std::vector<ConnectedPeer> peers() const;

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace assay::node
