#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>

#include "assay/ipfs/peer_id.hpp"
#include "assay/underlay/message.hpp"

namespace assay::underlay {

// What a question's default graph says about forwarding it. The terms are ours.
struct Route {
  static constexpr std::size_t kAskedMax = 256;

  std::optional<std::uint64_t> hops;  // How much further it may go.
  std::string search;                 // The same in all copies of one subquery. Letters and digits.
  std::set<ipfs::PeerId> asked;       // Nodes that have a copy, and need no other.

  // Passes over statements that make no sense.
  static Route of(const Message& question);
  std::string to_nquads() const;
};

}  // namespace assay::underlay
