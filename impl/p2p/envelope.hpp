#pragma once

#include <cstddef>
#include <cstdint>

#include "assay/base/bytes.hpp"

namespace assay::p2p {

// All but the first two run on channels, and are described in channel_protocols.hpp.
enum class Protocol : std::uint8_t {
  kademlia,
  bitswap,
  underlay_cbor,
  underlay_nquads,
  container_sync,
};
constexpr std::size_t kProtocolCount = 5;

// One protocol message and the stream that it travels on. Length prefixes, stream negotiation,
// multiplexing and encryption belong to the driver.
struct Envelope {
  enum class Kind : std::uint8_t {
    request,  // Opens an exchange, which a reply or a reset ends.
    reply,
    reset,   // The stream closed without a reply.
    notice,  // One-way, and in order with the protocol's other notices to that peer.

    // A channel is a long-lived stream on which both ends write messages.
    open,
    item,
    close,  // Its sender will write no more. The channel ends when both have said so.
    abort,  // The channel ends at once. Any bytes are the reason, which is not sent.
  };

  Kind kind = Kind::notice;
  Protocol protocol = Protocol::kademlia;
  // Chosen by whoever hands over the request or opens the channel, and repeated in all that
  // follows. Not on the wire.
  std::uint64_t exchange = 0;
  Bytes bytes;
  bool from_opener = false;  // Of a channel, as both ends choose numbers.

  bool is_on_channel() const { return kind >= Kind::open; }
  // Whether the driver reports it to Host::written.
  bool is_metered() const { return kind == Kind::notice || kind == Kind::item; }
};

}  // namespace assay::p2p
