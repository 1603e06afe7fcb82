#pragma once

#include <string>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay::p2p {

constexpr std::string_view kIdentifyProtocolId = "/ipfs/id/1.0.0";
constexpr std::size_t kIdentifyMaxBytes = 8 << 10;

// What a peer says of itself. https://github.com/libp2p/specs/blob/master/identify/README.md
struct Identify {
  Bytes public_key;
  std::vector<Bytes> listen_addresses;
  std::vector<std::string> protocols;
  Bytes observed_address;  // Where it sees us.
  std::string agent;

  bool operator==(const Identify&) const = default;
};

Bytes encode(const Identify& message);

// Skips unknown fields, and the addresses and protocols after the first 128 of each.
Result<Identify> decode_identify(ByteView bytes);

}  // namespace assay::p2p
