#pragma once

#include <functional>
#include <vector>

#include "assay/p2p/host.hpp"
#include "assay/p2p/kademlia_message.hpp"
#include "assay/p2p/routing_table.hpp"

namespace assay::p2p {

// One iterative lookup (IPFS Kademlia DHT, "Lookup Process"). It walks towards the key until the
// beta closest peers that it knows have answered, and then asks whichever of the k closest it has
// not, so that it ends with k peers that are known to be there. WalkEnd names two other ways.
struct Lookup {
  enum class Next { go_on, stop };

  KademliaMessage::Type type = KademliaMessage::Type::find_node;
  Bytes key;
  // Sees each reply, if set. An error has the sender banned.
  std::function<Result<Next>(const ContactPtr& sender, const KademliaMessage& reply)> on_reply;
  // Called once, with the closest peers, k at most and nearest first. There are none if none
  // answered.
  std::function<void(std::vector<ContactPtr> closest)> on_end;
  // If set, sees the k closest peers that have not failed, whenever they may have changed.
  std::function<Next(const std::vector<ContactPtr>& closest)> on_progress;
};

// The lookup lives as long as the host has a request of it to answer.
void start_lookup(Host& host, RoutingTable& table, const KademliaParameters& parameters,
                  Lookup lookup);

// Null if the id is malformed.
ContactPtr contact_of(const KademliaMessage::Peer& peer);
// Views of the contact.
KademliaMessage::Peer peer_of(const Contact& contact);

}  // namespace assay::p2p
