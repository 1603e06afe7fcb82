#include "assay/p2p/internal/client_session.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace assay::p2p {
namespace {

// How often stalls and patience are checked.
constexpr Duration kWatchInterval = std::chrono::seconds(1);

}  // namespace

ClientSession::ClientSession(BitswapClient& client, Listener listener)
    : client_(client),
      clock_(client.host_.clock()),
      parameters_(client.parameters_),
      listener_(std::move(listener)) {
  client_.sessions_.push_back(this);
}

ClientSession::~ClientSession() {
  drop_wants();
  std::erase(client_.sessions_, this);
}

void ClientSession::want(const ipfs::Cid& cid) {
  if (wants_.empty()) {
    last_progress_ = clock_.now();
  }
  if (!watch_timer_.pending()) {
    watch_timer_.set(clock_, kWatchInterval, [this] { watch(); });
  }
  if (wants_.try_emplace(cid, Want{++want_count_}).second) {
    queued_.emplace_hint(queued_.end(), want_count_, cid);
    dispatch_soon();
  }
}

void ClientSession::add_provider(const ContactPtr& provider) {
  client_.host_.connect(provider, lifetime_.guard([this, provider](const Result<void>&) {
    add_source(provider->id);
  }));
}

void ClientSession::on_block(const PeerId& peer, const ipfs::BlockView& block) {
  const auto want = wants_.extract(block.cid());
  if (!want) {
    return;
  }
  const Number number = want.mapped().number;
  queued_.erase(number);
  orphans_.erase(number);
  for (Source& source : sources_) {
    if (source.asked.erase(number) > 0 && source.peer != peer) {
      client_.withdraw(source.peer, block.cid());
    }
  }
  end_probe(block.cid());
  last_progress_ = clock_.now();
  add_source(peer);
  if (Source* source = find_source(peer)) {
    source->last_answer = clock_.now();
  }
  dispatch_soon();
  listener_.on_block(block);
}

void ClientSession::on_presence(const PeerId& peer, const ipfs::Cid& cid, bool have) {
  const auto found = wants_.find(cid);
  if (found == wants_.end()) {
    return;
  }
  Want& want = found->second;
  Source* source = find_source(peer);
  if (have) {
    // Only an answer counts, or a peer could draw the same want to itself again and again.
    const auto probe = probes_.find(cid);
    if (probe != probes_.end() && probe->second.erase(peer) > 0) {
      client_.withdraw(peer, cid);
      std::erase(want.lacking, peer);
      queued_.insert(orphans_.extract(want.number));
      add_source(peer);
    }
  } else if (source != nullptr && source->asked.contains(want.number)) {
    source->last_answer = clock_.now();
    want.lacking.push_back(peer);
    queued_.insert(source->asked.extract(want.number));
    client_.withdraw(peer, cid);
  }
  dispatch_soon();
}

void ClientSession::on_connected(const PeerId& peer) {
  for (auto& [cid, asked] : probes_) {
    asked.insert(peer);
    client_.ask(peer, cid, Ledger::Ask::presence);
  }
}

void ClientSession::on_disconnected(const PeerId& peer) {
  for (auto& [cid, asked] : probes_) {
    asked.erase(peer);
  }
  remove_source(peer);
}

void ClientSession::give_up(const Error& error) {
  drop_wants();
  listener_.on_failure(error);
}

ClientSession::Source* ClientSession::find_source(const PeerId& peer) {
  const auto found = std::ranges::find(sources_, peer, &Source::peer);
  return found == sources_.end() ? nullptr : &*found;
}

void ClientSession::add_source(const PeerId& peer) {
  if (find_source(peer) != nullptr || !client_.peers_.contains(peer)) {
    return;
  }
  if (sources_.size() >= parameters_.session_peers_max) {
    if (orphans_.empty() && queued_.empty()) {
      return;
    }
    remove_source(PeerId(std::ranges::min_element(sources_, {}, &Source::last_answer)->peer));
  }
  sources_.push_back({.peer = peer, .last_answer = clock_.now()});
  queued_.merge(orphans_);
  dispatch_soon();
}

void ClientSession::remove_source(const PeerId& peer) {
  const auto source = std::ranges::find(sources_, peer, &Source::peer);
  if (source == sources_.end()) {
    return;
  }
  for (const auto& [number, cid] : source->asked) {
    client_.withdraw(peer, cid);
  }
  queued_.merge(source->asked);
  sources_.erase(source);
  dispatch_soon();
}

void ClientSession::dispatch_soon() {
  if (!dispatch_timer_.pending()) {
    dispatch_timer_.set(clock_, Duration::zero(), [this] { dispatch(); });
  }
}

void ClientSession::dispatch() {
  while (!queued_.empty()) {
    const auto first = queued_.begin();
    bool any_may_have = false;
    if (Source* source = choose_source(wants_.at(first->second), any_may_have)) {
      if (source->asked.empty()) {
        source->last_answer = clock_.now();
      }
      client_.ask(source->peer, first->second, Ledger::Ask::block);
      source->asked.insert(source->asked.end(), queued_.extract(first));
    } else if (any_may_have) {
      break;
    } else {
      orphans_.insert(queued_.extract(first));
    }
  }
  probe_for_orphans();
}

// The least busy source that may have the block and has room, if there is one.
ClientSession::Source* ClientSession::choose_source(const Want& want, bool& any_may_have) {
  Source* best = nullptr;
  for (Source& source : sources_) {
    if (std::ranges::count(want.lacking, source.peer) == 0 &&
        (best == nullptr || source.asked.size() < best->asked.size())) {
      best = &source;
    }
  }
  any_may_have = best != nullptr;
  const bool has_room =
      any_may_have && best->asked.size() < parameters_.wants_in_flight_per_peer_max;
  return has_room ? best : nullptr;
}

void ClientSession::probe_for_orphans() {
  if (orphans_.empty()) {
    return;
  }
  for (const auto& [number, cid] : orphans_) {
    if (probes_.size() >= parameters_.broadcast_wants_max) {
      break;
    }
    if (const auto [probe, is_new] = probes_.try_emplace(cid); is_new) {
      for (const auto& [peer, ledger] : client_.peers_) {
        probe->second.insert(peer);
        client_.ask(peer, cid, Ledger::Ask::presence);
      }
    }
  }
  if (!search_timer_.pending()) {
    search_timer_.set(clock_, parameters_.provider_search_delay, [this] { search(); });
  }
}

void ClientSession::end_probe(const ipfs::Cid& cid) {
  if (const auto probe = probes_.extract(cid)) {
    for (const PeerId& peer : probe.mapped()) {
      client_.withdraw(peer, cid);
    }
  }
}

void ClientSession::search() {
  if (orphans_.empty()) {
    return;
  }
  search_timer_.set(clock_, parameters_.provider_search_interval, [this] {
    // The peers may have lost our wants, or gained the blocks: everyone is asked afresh.
    for (const auto& [number, cid] : orphans_) {
      wants_.at(cid).lacking.clear();
      end_probe(cid);
    }
    search();
    queued_.merge(orphans_);
    dispatch();
  });
  listener_.on_search(ipfs::Cid(orphans_.begin()->second));
}

void ClientSession::watch() {
  if (wants_.empty()) {
    return;
  }
  if (clock_.now() - last_progress_ >= parameters_.patience) {
    const auto oldest =
        std::ranges::min_element(wants_, {}, [](const auto& entry) { return entry.second.number; });
    give_up({Errc::timed_out,
             fmt::format("no peer sent block {} within {:g} s", oldest->first.to_string(),
                         to_seconds(parameters_.patience))});
    return;
  }
  std::vector<PeerId> stalled;
  for (const Source& source : sources_) {
    if (!source.asked.empty() && clock_.now() - source.last_answer >= parameters_.stall_timeout) {
      stalled.push_back(source.peer);
    }
  }
  for (const PeerId& peer : stalled) {
    remove_source(peer);
  }
  watch_timer_.set(clock_, kWatchInterval, [this] { watch(); });
}

void ClientSession::drop_wants() {
  while (!sources_.empty()) {
    remove_source(PeerId(sources_.back().peer));
  }
  while (!probes_.empty()) {
    end_probe(ipfs::Cid(probes_.begin()->first));
  }
  wants_.clear();
  queued_.clear();
  orphans_.clear();
}

}  // namespace assay::p2p
