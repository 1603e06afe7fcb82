#include "simulation/engine/journal.hpp"

#include <algorithm>
#include <array>

#include "assay/p2p/kademlia_message.hpp"

namespace assay::simulation {
namespace {

using Kind = p2p::Envelope::Kind;

constexpr std::size_t kExchangesMax = 300;
constexpr int kNoProtocol = -1;
constexpr double kNotEnded = -1;

std::string_view kind_of_request(const p2p::Envelope& envelope) {
  constexpr std::array<std::string_view, 6> kByType = {
      "put value", "get value", Journal::kAddProvider, "get providers", "find node", "ping"};
  const Result<p2p::KademliaMessage> message = p2p::decode_kademlia_message(envelope.bytes);
  return message ? kByType.at(static_cast<std::size_t>(message->type)) : "request";
}

}  // namespace

void Journal::did(Duration now, HostIndex peer, const p2p::Action& action) {
  switch (action.kind) {
    case p2p::Action::Kind::dial:
      begin("dial", {peer, kNoProtocol, 0}, now);
      break;
    case p2p::Action::Kind::hang_up:
      dial_ended(now, peer, false);
      break;
    case p2p::Action::Kind::send:
      sent(now, peer, action.envelope);
      break;
  }
}

void Journal::dial_ended(Duration now, HostIndex peer, bool connected) {
  const Key key{peer, kNoProtocol, 0};
  end(key, now, connected);
  places_.erase(key);
}

void Journal::sent(Duration now, HostIndex peer, const p2p::Envelope& envelope) {
  const Key key{peer, static_cast<int>(envelope.protocol), envelope.exchange};
  if (envelope.protocol == p2p::Protocol::bitswap) {
    unanswered_wants_[peer] = now;
  } else if (envelope.kind == Kind::open) {
    begin(envelope.protocol == p2p::Protocol::container_sync ? "sync" : "query", key, now);
  } else if (envelope.kind == Kind::request) {
    begin(kind_of_request(envelope), key, now);
  } else if (envelope.kind == Kind::notice) {
    begin(kind_of_request(envelope), key, now);
    end(key, now, true);
  }
}

void Journal::received(Duration now, HostIndex peer, const p2p::Envelope& envelope) {
  const Key key{peer, static_cast<int>(envelope.protocol), envelope.exchange};
  if (envelope.protocol == p2p::Protocol::bitswap) {
    if (const auto asked = unanswered_wants_.extract(peer)) {
      begin(kBlocks, key, asked.mapped());
    }
    end(key, now, true);
  } else if (envelope.kind == Kind::reply || envelope.kind == Kind::reset ||
             (envelope.is_on_channel() && !envelope.from_opener)) {
    end(key, now, envelope.kind != Kind::reset && envelope.kind != Kind::abort);
  }
}

std::optional<double> Journal::first_s(std::string_view kind) const {
  const auto found = firsts_s_.find(kind);
  return found == firsts_s_.end() ? std::nullopt : std::optional(found->second);
}

reports::Timeline Journal::timeline(Duration now) const {
  reports::Timeline timeline = timeline_;
  for (reports::Exchange& exchange : timeline.exchanges) {
    if (exchange.end_s == kNotEnded) {
      exchange.end_s = seconds_at(now);
    }
  }
  std::ranges::stable_sort(timeline.exchanges, {}, &reports::Exchange::start_s);
  return timeline;
}

void Journal::begin(std::string_view kind, const Key& key, Duration time) {
  firsts_s_.try_emplace(kAnyKind, seconds_at(time));
  firsts_s_.try_emplace(kind, seconds_at(time));
  if (timeline_.exchanges.size() == kExchangesMax) {
    timeline_.cut_short = true;
    places_.erase(key);
    return;
  }
  places_[key] = timeline_.exchanges.size();
  timeline_.exchanges.push_back(
      {std::string(kind), std::get<0>(key), seconds_at(time), kNotEnded, false});
}

void Journal::end(const Key& key, Duration now, bool completed) {
  if (const auto place = places_.find(key); place != places_.end()) {
    timeline_.exchanges[place->second].end_s = seconds_at(now);
    timeline_.exchanges[place->second].completed = completed;
  }
}

}  // namespace assay::simulation
