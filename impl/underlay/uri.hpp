#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/ipfs/cid.hpp"
#include "assay/ipfs/peer_id.hpp"

// The Underlay's identifiers (the paper's "Identifiers").
namespace assay::underlay {

// A message or a part of one.
struct Uri {
  enum class Kind {
    message,        // ul:/ipfs/CID
    default_graph,  // ul:/ipfs/CID#
    blank_node,     // ul:/ipfs/CID#_:c14nNUMBER, which may name a graph
    quad,           // ul:/ipfs/CID#/NUMBER, counted from 0
  };

  ipfs::Cid message;  // Always version 0.
  Kind kind = Kind::message;
  std::uint32_t number = 0;

  // Also takes the CIDv1 of the same block.
  static Result<Uri> parse(std::string_view text);
  // `cid_version` is 0 or 1.
  std::string to_string(int cid_version = 0) const;

  auto operator<=>(const Uri&) const = default;
};

// ul:/node/PEER
std::string node_uri(const ipfs::PeerId& node);
Result<ipfs::PeerId> parse_node_uri(std::string_view text);

constexpr std::string_view kMessagePrefix = "ul:/ipfs/";
constexpr std::string_view kNodePrefix = "ul:/node/";

}  // namespace assay::underlay
