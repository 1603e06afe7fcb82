#include "assay/p2p/internal/lookup.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace assay::p2p {
namespace {

class Walk : public std::enable_shared_from_this<Walk> {
 public:
  Walk(Host& host, RoutingTable& table, const KademliaParameters& parameters, Lookup lookup)
      : host_(host),
        table_(table),
        parameters_(parameters),
        lookup_(std::move(lookup)),
        target_(position_of(lookup_.key)),
        request_(encode({.type = lookup_.type, .key = lookup_.key})) {}

  void start() {
    heard_of_.insert(host_.self()->id.bytes());
    for (const ContactPtr& contact : table_.closest(target_, parameters_.k)) {
      add(contact);
    }
    timeout_.set(host_.clock(), parameters_.lookup_timeout, [this] {
      timed_out_ = true;
      end();
    });
    advance();
  }

 private:
  enum class State { heard, dialling, dialled, asked, answered, failed };

  struct Candidate {
    Position distance;
    ContactPtr contact;
    State state = State::heard;
    bool is_followed_up = false;
  };

  void add(const ContactPtr& contact) {
    if (heard_of_.insert(contact->id.bytes()).second) {
      const Position away = distance(contact->position, target_);
      candidates_.insert(place_of(away), {away, contact});
    }
  }

  std::vector<Candidate>::iterator place_of(const Position& away) {
    return std::ranges::lower_bound(candidates_, away, {}, &Candidate::distance);
  }

  Candidate& candidate_of(const Contact& peer) {
    return *place_of(distance(peer.position, target_));
  }

  template <class Test>
  std::vector<ContactPtr> closest_that(const Test& test) const {
    std::vector<ContactPtr> closest;
    for (auto next = candidates_.begin();
         next != candidates_.end() && closest.size() < parameters_.k; ++next) {
      if (test(*next)) {
        closest.push_back(next->contact);
      }
    }
    return closest;
  }

  static bool has_not_failed(const Candidate& candidate) {
    return candidate.state != State::failed;
  }

  void advance() {
    const bool all_failed = std::ranges::none_of(candidates_, has_not_failed);
    if (all_failed && !std::exchange(tried_unresponsive_, true)) {
      add_unresponsive();
    }
    const bool is_stopped = lookup_.on_progress &&
                            lookup_.on_progress(closest_that(has_not_failed)) == Lookup::Next::stop;
    if (is_stopped || !ask_more()) {
      end();
    }
  }

  // This and the next three return whether there is anything left to wait for.
  bool ask_more() {
    if (parameters_.walk_end == WalkEnd::all_asked) {
      return ask_all();
    }
    if (parameters_.walk_end == WalkEnd::one_follow_up && converged_) {
      return is_following_up();
    }
    return ask_closest();
  }

  bool is_following_up() const {
    return std::ranges::any_of(candidates_, [](const Candidate& candidate) {
      return candidate.is_followed_up && candidate.state == State::asked;
    });
  }

  bool ask_all() {
    for (auto next = candidates_.begin();
         next != candidates_.end() && in_flight_ < parameters_.alpha; ++next) {
      if (next->state == State::heard && !host_.connected_peer(next->contact->id)) {
        dial(*next);
      } else if (next->state == State::heard || next->state == State::dialled) {
        ask(*next);
      }
    }
    return in_flight_ + dialling_ > 0;
  }

  bool ask_closest() {
    std::size_t rank = 0;
    std::size_t answered_in_a_row = 0;
    for (Candidate& candidate : candidates_) {
      if (candidate.state == State::failed) {
        continue;
      }
      if (candidate.state == State::answered && answered_in_a_row == rank) {
        converged_ |= ++answered_in_a_row == parameters_.beta;
      }
      if (candidate.state == State::heard && (converged_ || in_flight_ < parameters_.alpha)) {
        ask(candidate);
      }
      if (++rank == parameters_.k) {
        break;
      }
    }
    if (converged_ && parameters_.walk_end == WalkEnd::one_follow_up) {
      for (const ContactPtr& peer : closest_that(has_not_failed)) {
        candidate_of(*peer).is_followed_up = true;
      }
    }
    return answered_in_a_row < rank;
  }

  // When nobody answers, the fault may have been ours.
  void add_unresponsive() {
    const std::size_t count = candidates_.size() + parameters_.k;
    for (const auto& contact : table_.closest(target_, count, RoutingTable::Choice::unresponsive)) {
      add(contact);
    }
  }

  void dial(Candidate& candidate) {
    candidate.state = State::dialling;
    ++dialling_;
    host_.connect(candidate.contact,
                  [walk = shared_from_this(), peer = candidate.contact](const auto& outcome) {
                    walk->end_dial(*peer, outcome.has_value());
                  });
  }

  void end_dial(const Contact& peer, bool is_connected) {
    --dialling_;
    if (!ended_) {
      candidate_of(peer).state = is_connected ? State::dialled : State::failed;
      advance();
    }
  }

  void ask(Candidate& candidate) {
    candidate.state = State::asked;
    ++in_flight_;
    host_.request(candidate.contact, Protocol::kademlia, request_,
                  [walk = shared_from_this(), peer = candidate.contact](const auto& reply) {
                    walk->take(peer, reply);
                  });
  }

  void take(const ContactPtr& peer, const Result<ByteView>& reply) {
    --in_flight_;
    if (reply) {
      // The connection's contact has the addresses that the peer itself gave.
      table_.add(host_.connected_peer(peer->id));
    } else if (reply.error().code != Errc::limit_exceeded) {
      table_.mark_unresponsive(*peer);
    }
    if (ended_) {
      return;
    }
    const Result<Lookup::Next> next = reply ? read(peer, *reply) : fail(reply.error());
    candidate_of(*peer).state = next ? State::answered : State::failed;
    if (reply && !next) {
      table_.mark_unresponsive(*peer);
      host_.ban(peer->id);
    }
    if (next && *next == Lookup::Next::stop) {
      end();
    } else {
      advance();
    }
  }

  Result<Lookup::Next> read(const ContactPtr& sender, ByteView bytes) {
    ASSAY_ASSIGN(KademliaMessage reply, decode_kademlia_message(bytes));
    // One reply must not be able to fill the list. It may name the target besides k others.
    reply.closer_peers.resize(std::min(reply.closer_peers.size(), parameters_.k + 1));
    ASSAY_ASSIGN(const Lookup::Next next,
                 lookup_.on_reply ? lookup_.on_reply(sender, reply) : Lookup::Next::go_on);
    for (const KademliaMessage::Peer& peer : reply.closer_peers) {
      if (candidates_.size() < parameters_.lookup_candidates_max && !heard_of_.contains(peer.id)) {
        if (const ContactPtr contact = contact_of(peer)) {
          add(contact);
        }
      }
    }
    return next;
  }

  std::vector<ContactPtr> result() const {
    std::vector<ContactPtr> answered =
        closest_that([](const Candidate& each) { return each.state == State::answered; });
    if (answered.empty()) {
      return answered;
    }
    if (parameters_.walk_end == WalkEnd::all_asked) {
      return closest_that([this](const Candidate& /*each*/) { return !timed_out_; });
    }
    if (parameters_.walk_end == WalkEnd::one_follow_up && converged_) {
      return closest_that([](const Candidate& each) { return each.is_followed_up; });
    }
    return answered;
  }

  void end() {
    ended_ = true;
    timeout_.cancel();
    host_.clock().defer(
        [on_end = std::move(lookup_.on_end), closest = result()] { on_end(closest); });
  }

  Host& host_;
  RoutingTable& table_;
  const KademliaParameters& parameters_;
  Lookup lookup_;
  Position target_;
  Bytes request_;
  std::vector<Candidate> candidates_;       // Nearest first.
  absl::flat_hash_set<ByteView> heard_of_;  // Their ids, and ours.
  std::size_t in_flight_ = 0;
  std::size_t dialling_ = 0;
  bool converged_ = false;
  bool tried_unresponsive_ = false;
  bool timed_out_ = false;
  bool ended_ = false;
  Timer timeout_;
};

}  // namespace

void start_lookup(Host& host, RoutingTable& table, const KademliaParameters& parameters,
                  Lookup lookup) {
  std::make_shared<Walk>(host, table, parameters, std::move(lookup))->start();
}

ContactPtr contact_of(const KademliaMessage::Peer& peer) {
  Result<PeerId> id = PeerId::from_bytes(peer.id);
  return id ? make_contact(std::move(*id), peer.addresses) : nullptr;
}

KademliaMessage::Peer peer_of(const Contact& contact) {
  return {contact.id.bytes(), {contact.addresses.begin(), contact.addresses.end()}};
}

}  // namespace assay::p2p
