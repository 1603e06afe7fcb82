#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay::p2p {

constexpr std::string_view kKademliaProtocolId = "/ipfs/kad/1.0.0";
constexpr std::size_t kKademliaMessageMaxBytes = 1 << 20;
// A decoder skips the peers of a list, and the addresses of a peer, that come after these many.
constexpr std::size_t kPeersPerMessageMax = 256;
constexpr std::size_t kAddressesPerPeerMax = 32;

// The DHT's one message, request and reply alike (libp2p Kademlia DHT, "RPC messages"), without the
// length that precedes it on a stream. It holds views: of the bytes that it was decoded from, or of
// what is to be encoded.
struct KademliaMessage {
  enum class Type { put_value, get_value, add_provider, get_providers, find_node, ping };

  struct Record {
    ByteView key;
    ByteView value;
    bool operator==(const Record&) const = default;
  };

  struct Peer {
    ByteView id;
    std::vector<ByteView> addresses;
    bool operator==(const Peer&) const = default;
  };

  Type type = Type::put_value;
  ByteView key;
  std::optional<Record> record;
  std::vector<Peer> closer_peers;
  std::vector<Peer> provider_peers;

  bool operator==(const KademliaMessage&) const = default;
};

Bytes encode(const KademliaMessage& message);

// Skips unknown fields. Fails with Errc::unsupported for an unknown type.
Result<KademliaMessage> decode_kademlia_message(ByteView bytes);

}  // namespace assay::p2p
