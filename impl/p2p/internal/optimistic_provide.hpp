#pragma once

#include "assay/p2p/kademlia.hpp"

namespace assay::p2p {

// How many DHT servers there are, judged by how close the table's nearest peers lie to its owner.
// Nothing if it holds fewer than k.
std::optional<double> estimate_network_size(const RoutingTable& table, const Position& own,
                                            std::size_t k);

// Trautwein et al., "IPFS in the Fast Lane", INFOCOM 2024. From the size of the network follows how
// far from a key its k closest peers are likely to lie. A peer within that distance is sent the
// notice as soon as it is heard of, and the walk stops when the closest known look close enough.
// `done` counts those that have it once three quarters of the attempts have ended.
void provide_optimistically(Host& host, RoutingTable& table, const KademliaParameters& parameters,
                            double network_size, ByteView key, Bytes notice,
                            Completion<std::size_t> done);

}  // namespace assay::p2p
