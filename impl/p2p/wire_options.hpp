#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "assay/p2p/envelope.hpp"
#include "assay/p2p/time.hpp"

namespace assay::p2p {

enum class MuxerKind : std::uint8_t { yamux, mplex };

// What a connection offers, and the limits on what a peer can make it hold.
struct WireOptions {
  std::vector<MuxerKind> muxers = {MuxerKind::yamux, MuxerKind::mplex};  // Best first.
  // A private network such as Kubo's LAN DHT has another: "/ipfs/lan/kad/1.0.0".
  std::string kademlia_protocol = "/ipfs/kad/1.0.0";
  bool serve_kademlia = true;
  std::vector<Protocol> channels;  // Those that a peer may open. We may open any.

  // From the TCP connection to the end of identify.
  Duration handshake_timeout = std::chrono::seconds(15);
  // A peer that leaves a message unfinished, or ours unread, for this long is dropped.
  Duration stall_timeout = std::chrono::seconds(60);
  std::size_t handshakes_max = 512;       // Inbound, at once. The oldest gives way.
  std::size_t inbound_streams_max = 256;  // On one connection. Further ones are reset.
  // Unfinished messages and unsent output. A connection over the first limit is dropped; while all
  // together are over the second, so is the one that holds most.
  std::size_t connection_buffers_max_bytes = 16 << 20;
  std::size_t all_buffers_max_bytes = 128 << 20;
};

}  // namespace assay::p2p
