#pragma once

#include <cstddef>
#include <cstdint>

#include "assay/base/bytes.hpp"

namespace assay::p2p {

enum class Protocol : std::uint8_t { kademlia, bitswap };
constexpr std::size_t kProtocolCount = 2;

// One protocol message and the stream that it travels on. Length prefixes, stream negotiation,
// multiplexing and encryption belong to the driver.
struct Envelope {
  enum class Kind : std::uint8_t {
    request,  // Opens an exchange, which a reply or a reset ends.
    reply,
    reset,   // The stream closed without a reply.
    notice,  // One-way, and in order with the protocol's other notices to that peer.
  };

  Kind kind = Kind::notice;
  Protocol protocol = Protocol::kademlia;
  // Chosen by whoever hands over the request, and repeated in its reply or reset. Not on the wire.
  std::uint64_t exchange = 0;
  Bytes bytes;
};

}  // namespace assay::p2p
