#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "assay/base/result.hpp"
#include "assay/ipfs/cid.hpp"
#include "assay/ipfs/peer_id.hpp"

namespace assay::proto {

// A slot of a peer's directory: "/ipns/PEER/prototypes/SLOT". Slots count from 1.
struct MutablePath {
  ipfs::PeerId peer;
  std::uint64_t slot = 0;

  static Result<MutablePath> parse(std::string_view text);
  std::string to_string() const;

  bool operator==(const MutablePath&) const = default;
};

// What a slot's number follows in a mutable path. A peer's text is slow to make.
std::string slots_path(const ipfs::PeerId& peer);

// Where an expression is, for good or for now.
using Path = std::variant<ipfs::Cid, MutablePath>;

// "/ipfs/CID" or a bare CID, as the CIDv0 that every prototype object has.
Result<ipfs::Cid> parse_immutable_path(std::string_view text);
// That, a mutable path, or "proto:P_0".
Result<Path> parse_path(std::string_view text);
std::string to_string(const Path& path);

// The link name for an IRI, as Java's URLEncoder writes it, and the IRI for a link name if it
// encodes one.
std::string encode_name(std::string_view iri);
std::optional<std::string> decode_name(std::string_view name);

// A number from 1 up in plain decimal, as slots and refs are named.
std::optional<std::uint64_t> parse_link_number(std::string_view name);

}  // namespace assay::proto
