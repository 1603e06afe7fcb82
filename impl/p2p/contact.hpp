#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/ipfs/peer_id.hpp"

namespace assay::p2p {

using ipfs::PeerId;

// A point of the DHT's 256-bit keyspace, or the distance between two. Most significant word first.
using Position = std::array<std::uint64_t, 4>;

// Where a DHT key or a binary peer id lies: at its SHA-256.
Position position_of(ByteView key);

inline Position distance(const Position& from, const Position& to) {
  return {from[0] ^ to[0], from[1] ^ to[1], from[2] ^ to[2], from[3] ^ to[3]};
}

// How many leading bits are the same, from 0 to 256.
std::size_t common_prefix_bits(const Position& left, const Position& right);

// A peer and how to reach it. It never changes, so tables, and the nodes of a simulation, share it.
struct Contact {
  PeerId id;
  Position position{};
  std::vector<Bytes> addresses;  // Binary multiaddrs, which only a driver interprets.
};

using ContactPtr = std::shared_ptr<const Contact>;

constexpr std::size_t kContactAddressesMaxBytes = 1024;

// Leaves out the addresses that would take their total past kContactAddressesMaxBytes.
ContactPtr make_contact(PeerId id, std::span<const ByteView> addresses = {});

}  // namespace assay::p2p
