#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>

#include "assay/p2p/host.hpp"
#include "testing/results.hpp"

namespace assay::p2p {

inline ipfs::PrivateKey test_key(std::size_t number) {
  return ipfs::PrivateKey({static_cast<std::uint8_t>(number), 1});
}

inline ContactPtr test_contact(std::size_t number) {
  return make_contact(test_key(number).peer_id());
}

// A driver for tests, in virtual time. Every dial and message takes kDelay.
class TestNetwork {
 public:
  static constexpr Duration kDelay = std::chrono::milliseconds(10);

  // Sees each message as it is sent. It may change it, or return false to lose it.
  std::function<bool(const PeerId& from, const PeerId& to, Envelope&)> intercept;

  Instant now() const { return clock_.now(); }
  void add(Host& host, const Services& services = {}) {
    hosts_[host.self()->id] = &host;
    services_[host.self()->id] = services;
  }

  // Breaks the peer's connections, and dials from or to it time out until it is healed.
  void isolate(const PeerId& peer) {
    isolated_.insert(peer);
    for (const auto& [other, host] : hosts_) {
      host->disconnected(peer);
      hosts_.at(peer)->disconnected(other);
    }
  }
  void heal(const PeerId& peer) { isolated_.erase(peer); }

  // Returns whether the condition came true within the limit.
  bool run_until(const std::function<bool()>& condition, Duration limit = std::chrono::minutes(5)) {
    const Instant end = now() + limit;
    for (Instant next = settle(); !condition(); next = settle()) {
      if (now() >= end) {
        return false;
      }
      clock_.advance_to(std::min(next, end));
      for (const auto& [peer, host] : hosts_) {
        host->clock().advance_to(now());
      }
      clock_.run_due();
    }
    return true;
  }

  void run_for(Duration duration) {
    run_until([] { return false; }, duration);
  }

  // Gives `start` a completion, and runs until that is called.
  template <class Value, class Start>
  Result<Value> await(const Start& start) {
    std::optional<Result<Value>> outcome;
    start([&](Result<Value> result, const auto&...) { outcome.emplace(std::move(result)); });
    if (!run_until([&] { return outcome.has_value(); })) {
      throw std::runtime_error("the operation never completed");
    }
    return std::move(*outcome);
  }

  Result<void> connect(Host& host, const ContactPtr& peer) {
    return await<void>([&](auto done) { host.connect(peer, done); });
  }

 private:
  // Carries out what the hosts have to do now, and returns when there is next something to do.
  Instant settle() {
    Instant next = Instant::max();
    for (const auto& [peer, host] : hosts_) {
      host->clock().run_due();
      for (Action& action : host->take_actions()) {
        start(*host, std::move(action));
      }
      next = std::min(next, host->clock().deadline().value_or(next));
    }
    return std::min(next, clock_.deadline().value_or(next));
  }

  void start(Host& from, Action action) {
    const bool is_lost = action.kind == Action::Kind::send && intercept &&
                         !intercept(from.self()->id, action.peer->id, action.envelope);
    if (!is_lost) {
      events_.emplace_back().set(clock_, kDelay, [this, &from, action] { finish(from, action); });
    }
  }

  void finish(Host& from, const Action& action) {
    const PeerId& sender = from.self()->id;
    if (isolated_.contains(sender) || isolated_.contains(action.peer->id)) {
      return;
    }
    const auto found = hosts_.find(action.peer->id);
    if (found == hosts_.end()) {
      from.dial_failed(action.peer->id);
      return;
    }
    Host& to = *found->second;
    if (action.kind == Action::Kind::hang_up) {
      to.disconnected(sender);
    } else if (action.kind == Action::Kind::send) {
      to.received(sender, action.envelope);
      if (action.envelope.is_metered()) {
        from.written(action.peer->id, action.envelope.bytes.size());
      }
    } else if (!from.connected_peer(action.peer->id)) {
      to.connected(from.self(), services_.at(sender));
      from.connected(to.self(), services_.at(action.peer->id));
    }
  }

  Clock clock_{std::chrono::sys_days(std::chrono::year(2025) / 1 / 1)};
  std::deque<Timer> events_;
  std::map<PeerId, Host*> hosts_;
  std::map<PeerId, Services> services_;
  std::set<PeerId> isolated_;
};

}  // namespace assay::p2p
