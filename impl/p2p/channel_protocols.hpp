#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "assay/p2p/envelope.hpp"
#include "assay/p2p/splitter.hpp"

namespace assay::p2p {

constexpr std::size_t kChannelMessageMaxBytes = 4 << 20;

// All that the wire knows of a protocol that runs on channels.
struct ChannelProtocol {
  Protocol protocol;
  std::string_view id;
  Framing framing;
};

inline constexpr std::array<ChannelProtocol, 3> kChannelProtocols = {{
    {Protocol::underlay_cbor, "/ul/0.1.1/cbor-ld", Framing::cbor},
    {Protocol::underlay_nquads, "/ul/0.1.1/n-quads", Framing::length_prefixed},
    {Protocol::container_sync, "/assay/dmc/sync/1.0.0", Framing::length_prefixed},
}};

// `protocol` must be one of them.
inline const ChannelProtocol& channel_protocol(Protocol protocol) {
  return *std::ranges::find(kChannelProtocols, protocol, &ChannelProtocol::protocol);
}

}  // namespace assay::p2p
