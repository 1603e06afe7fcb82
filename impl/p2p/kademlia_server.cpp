#include "assay/p2p/internal/lookup.hpp"
#include "assay/p2p/kademlia.hpp"

namespace assay::p2p {
namespace {

using Type = KademliaMessage::Type;

constexpr std::size_t kProviderKeyMaxBytes = 80;

}  // namespace

void Kademlia::on_connected(const ContactPtr& peer, const Services& services) {
  if (services.kademlia) {
    table_.add(peer);
  }
}

Result<std::optional<Bytes>> Kademlia::on_message(const ContactPtr& peer, ByteView message) {
  if (!parameters_.serve) {
    return fail(Errc::unsupported, "this node is a DHT client");
  }
  ASSAY_ASSIGN(const KademliaMessage request, decode_kademlia_message(message));
  switch (request.type) {
    case Type::ping:
      return encode({.type = Type::ping});
    case Type::put_value:
      return accept_record(request);
    case Type::add_provider:
      // The specification has an echo here, but js-libp2p sends none.
      accept_provider(*peer, request);
      return std::nullopt;
    default:
      return answer_query(request);
  }
}

Bytes Kademlia::answer_query(const KademliaMessage& request) {
  const Instant now = host_.clock().now();
  std::vector<ContactPtr> closer = table_.closest(position_of(request.key), parameters_.k);
  std::vector<ContactPtr> providers;
  KademliaMessage reply{.type = request.type};
  if (request.type == Type::get_providers) {
    providers = store_.providers(request.key, now);
  } else if (request.type == Type::get_value) {
    if (const Record* record = store_.find_record(request.key, now)) {
      reply.record = {request.key, record->value};
    }
  } else if (closer.empty() || closer.front()->id.bytes() != request.key) {
    // A DHT client is in no routing table, and is found through its connections.
    const Result<PeerId> sought = PeerId::from_bytes(request.key);
    if (ContactPtr contact = sought ? host_.connected_peer(*sought) : nullptr) {
      closer.insert(closer.begin(), std::move(contact));
    }
  }
  reply.closer_peers.reserve(closer.size());
  for (const ContactPtr& contact : closer) {
    reply.closer_peers.push_back(peer_of(*contact));
  }
  for (const ContactPtr& contact : providers) {
    reply.provider_peers.push_back(peer_of(*contact));
  }
  return encode(reply);
}

Result<std::optional<Bytes>> Kademlia::accept_record(const KademliaMessage& request) {
  if (!request.record || request.record->key != request.key) {
    return fail(Errc::invalid, "PUT_VALUE has no record under its key");
  }
  ASSAY_ASSIGN(Record record, check_record(request.key, request.record->value));
  const Instant now = host_.clock().now();
  if (!store_.put_record(request.key, std::move(record), DhtStore::Origin::peer, now)) {
    return std::nullopt;
  }
  return encode({.type = Type::put_value, .key = request.key, .record = request.record});
}

void Kademlia::accept_provider(const Contact& sender, const KademliaMessage& request) {
  if (request.key.empty() || request.key.size() > kProviderKeyMaxBytes) {
    return;
  }
  // A peer speaks for itself alone.
  for (const KademliaMessage::Peer& provider : request.provider_peers) {
    if (provider.id == sender.id.bytes()) {
      store_.add_provider(request.key, make_contact(sender.id, provider.addresses),
                          host_.clock().now());
      return;
    }
  }
}

}  // namespace assay::p2p
