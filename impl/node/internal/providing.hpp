#pragma once

#include "assay/node/node.hpp"

namespace assay::node {

// Puts provider records in the DHT for graphs in the node's store, a few at a time and roots first.
// It tries them all, and then fails unless some peer took each.
void start_providing(Node& node, const std::vector<ipfs::Cid>& roots, Announcing announcing,
                     std::size_t in_flight_max, p2p::Completion<void> done);

}  // namespace assay::node
