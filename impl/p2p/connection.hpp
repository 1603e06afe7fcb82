#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "assay/ipfs/peer_id.hpp"
#include "assay/p2p/envelope.hpp"
#include "assay/p2p/identify.hpp"
#include "assay/p2p/wire_options.hpp"

namespace assay::p2p {

constexpr std::string_view kPingProtocolId = "/ipfs/ping/1.0.0";

using RandomBytes = std::array<std::uint8_t, 32>;

// Our end of every connection.
struct LocalPeer {
  // `secret` must come from the system's random source.
  LocalPeer(const ipfs::PrivateKey& key, const RandomBytes& secret, WireOptions wire_options);

  WireOptions options;
  Identify description;  // Whoever listens adds the addresses.
  RandomBytes noise_secret;
  Bytes noise_payload;
};

// What a connection has for its driver.
struct Arrivals {
  struct Pong {
    std::uint64_t exchange = 0;
    bool answered = false;
  };

  std::vector<Envelope> envelopes;
  std::vector<Pong> pongs;
  std::size_t written_bytes = 0;  // Of notices and items, even those lost with a stream.

  bool empty() const { return envelopes.empty() && pongs.empty() && written_bytes == 0; }
};

// All that lies between a TCP byte stream and a Host's envelopes: multistream-select, Noise, a
// muxer, identify, ping, the streams of Bitswap and Kademlia, and channels. It does no I/O. After
// any error the peer has broken a protocol or a limit, and the connection is of no more use.
class Connection {
 public:
  struct Setup {
    std::optional<ipfs::PeerId> dialled;  // Empty if the peer dialled us.
    Bytes remote_address;                 // A binary multiaddr, which identify tells the peer.
    RandomBytes ephemeral_secret{};       // From the system's random source, and never used again.
    Instant now;
    // The peer's channels are numbered from here, so that two connections to it can share a host.
    std::uint64_t first_channel = 0;
  };

  // `local` must outlive this.
  Connection(const LocalPeer& local, const Setup& setup);
  ~Connection();

  Result<void> receive(ByteView bytes, Instant now);
  // A few hundred kilobytes at most. Ask again once the socket has taken them.
  Result<Bytes> take_output(Instant now);
  // Call about once a second.
  Result<void> expire(Instant now);

  // Null until the handshakes and identify have ended, and empty if the peer refused identify.
  const Identify* identified() const;
  // The rest only once identified.
  const ipfs::PeerId& peer() const;
  MuxerKind muxer() const;
  Arrivals take_arrivals();
  void send(Envelope envelope, Instant now);
  // Whether the channel of an envelope that we are to send is on this connection.
  bool has_channel(const Envelope& outgoing) const;
  void ping(std::uint64_t exchange, const RandomBytes& payload, Instant now);
  // Resets every stream, so that the arrivals account for all that was under way.
  void abandon();

  std::size_t buffered_bytes() const;

 private:
  class Layers;
  std::unique_ptr<Layers> layers_;
};

}  // namespace assay::p2p
