#include "simulation/engine/liars.hpp"

#include "assay/p2p/kademlia_message.hpp"

namespace assay::simulation {
namespace {

using Kind = p2p::Envelope::Kind;
using Type = p2p::KademliaMessage::Type;

std::optional<p2p::KademliaMessage> kademlia_message(const p2p::Envelope& envelope, Kind kind) {
  if (envelope.protocol != p2p::Protocol::kademlia || envelope.kind != kind) {
    return std::nullopt;
  }
  Result<p2p::KademliaMessage> message = p2p::decode_kademlia_message(envelope.bytes);
  return message ? std::optional(std::move(*message)) : std::nullopt;
}

}  // namespace

Liars::Liars(const Scenario::Faults& faults, std::size_t hosts, p2p::Random& random) {
  for (std::size_t host = 0; host < hosts; ++host) {
    withholds_.push_back(random.fraction() < faults.withholding_share);
    is_stale_.push_back(random.fraction() < faults.stale_share);
  }
}

void Liars::note(HostIndex host, const p2p::Envelope& envelope) {
  const auto request = is_stale_[host] ? kademlia_message(envelope, Kind::request) : std::nullopt;
  if (request && request->type == Type::put_value && request->record) {
    first_records_.try_emplace({host, Bytes(request->key)}, request->record->value);
  }
}

void Liars::falsify(HostIndex host, p2p::Envelope& envelope) const {
  const bool lies = withholds_[host] || is_stale_[host];
  auto reply = lies ? kademlia_message(envelope, Kind::reply) : std::nullopt;
  if (!reply || (reply->type != Type::get_value && reply->type != Type::get_providers)) {
    return;
  }
  if (withholds_[host]) {
    reply->record.reset();
    reply->provider_peers.clear();
  } else if (reply->record) {
    const auto first = first_records_.find({host, Bytes(reply->record->key)});
    if (first != first_records_.end()) {
      reply->record->value = first->second;
    }
  }
  envelope.bytes = encode(*reply);
}

}  // namespace assay::simulation
