#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/peer_id.hpp"

namespace assay::p2p {

// An address of the one shape that we can dial or listen on: a host, a TCP port and perhaps the
// peer expected there, as in "/ip4/127.0.0.1/tcp/4001/p2p/12D3Koo...".
// Other transports are Errc::unsupported. https://github.com/multiformats/multiaddr
struct Multiaddr {
  // The values are multicodec codes.
  enum class Kind : std::uint8_t { ip4 = 4, ip6 = 41, dns = 53, dns4 = 54, dns6 = 55 };

  Kind kind = Kind::ip4;
  std::string host = "127.0.0.1";  // An IP address in its canonical text, or a name.
  std::uint16_t port = 0;
  std::optional<ipfs::PeerId> peer;

  static Result<Multiaddr> parse(std::string_view text);
  static Result<Multiaddr> decode(ByteView bytes);
  std::string to_string() const;
  Bytes encode() const;

  bool is_name() const { return kind != Kind::ip4 && kind != Kind::ip6; }
  bool is_loopback() const;
  // 0.0.0.0 or ::, which stands for every interface.
  bool is_unspecified() const;

  bool operator==(const Multiaddr&) const = default;
};

}  // namespace assay::p2p
