#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "assay/ipfs/peer_id.hpp"
#include "assay/underlay/message.hpp"

// Messages as they travel between nodes, less the framing (docs/underlay-protocol.md).
namespace assay::underlay {

enum class WireFormat : std::uint8_t { cbor_ld, nquads };

// "cbor-ld" or "n-quads", as the protocol's id ends.
std::string_view name_of(WireFormat format);
Result<WireFormat> parse_wire_format(std::string_view name);

// Fails with Errc::limit_exceeded if it would be longer than `max_bytes`.
Result<Bytes> encode_message(const Message& message, WireFormat format, std::size_t max_bytes);

// The answer to `question`. If it would be too long, it has fewer results and says so.
Result<Bytes> encode_answer(const Message& question, std::vector<Solutions> solutions,
                            const ipfs::PeerId& node, WireFormat format, std::size_t max_bytes);

// The JSON-LD or N-Quads in what arrived. A CBOR item must be known not to be too deep, as
// p2p::Splitter ensures.
Result<std::string> unwrap_text(ByteView encoded, WireFormat format);
// That text as a message, with remote contexts from `blocks`.
Result<Message> read_unwrapped(std::string_view text, WireFormat format,
                               const ipfs::BlockSource* blocks = nullptr);

}  // namespace assay::underlay
