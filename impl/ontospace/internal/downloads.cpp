#include "assay/ontospace/internal/downloads.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"

namespace assay::ontospace::internal {
namespace {

constexpr std::uint64_t kAvoidanceMs = 30'000;

// Depends on the event and on bytes that its digest fixes, so every node finds the same.
std::string void_reason(const chain::Announcement& graph, std::string_view text, Weave weave) {
  if (!check_graph_name(graph.name)) {
    return "bad-name";
  }
  const Result<Sha256Digest> hash = check_document(text, weave);
  if (!hash) {
    return hash.error().code == Errc::inconsistent ? "vicious-circle" : "bad-document";
  }
  return *hash == graph.ihash ? "" : "wrong-ihash";
}

}  // namespace

void Downloads::start(const std::vector<chain::GraphEvent>& events,
                      std::vector<chain::RegisteredNode> nodes, std::function<void(Outcome)> done) {
  nodes_ = std::move(nodes);
  done_ = std::move(done);
  items_.clear();
  for (const chain::GraphEvent& event : events) {
    items_.push_back({.applied = {event}, .problem = "no other node is registered"});
  }
  started_ = 0;
  has_gap_ = false;
  advance();
}

void Downloads::advance() {
  while (!has_gap_ && started_ < items_.size() && in_flight_ < options_.downloads_max) {
    Item& item = items_[started_++];
    const chain::GraphEvent& event = item.applied.event;
    if (const Result<std::string> text = archive_.document(event.graph.content_digest)) {
      judge(item, *text);
    } else {
      item.untried = peers_for(event);
      ask_next_peer(started_ - 1);
    }
  }
  if (in_flight_ > 0) {
    return;
  }
  Outcome outcome;
  for (const Item& item : items_) {
    if (!item.is_ready) {
      outcome.problem = item.problem;
      break;
    }
    outcome.ready.push_back(item.applied);
  }
  std::exchange(done_, nullptr)(std::move(outcome));
}

// The source, then the nodes that say that they have it, then the rest.
std::vector<chain::RegisteredNode> Downloads::peers_for(const chain::GraphEvent& event) const {
  std::vector<chain::RegisteredNode> peers = nodes_;
  std::erase_if(peers, [&](const chain::RegisteredNode& node) { return node.id == options_.id; });
  if (!peers.empty()) {
    // Spreads a long catch-up over the peers of equal rank.
    std::ranges::rotate(peers, peers.begin() + static_cast<int>(event.index % peers.size()));
  }
  std::ranges::stable_sort(peers, {}, [&](const chain::RegisteredNode& node) {
    return std::pair(node.id != event.source, node.progress <= event.index);
  });
  return peers;
}

void Downloads::ask_next_peer(std::size_t position) {
  Item& item = items_[position];
  if (item.untried.empty()) {
    has_gap_ = true;
    return;
  }
  const auto peer = std::ranges::min_element(item.untried, {}, [&](const auto& node) {
    const auto avoided = avoided_until_ms_.find(node.url);
    return avoided != avoided_until_ms_.end() && avoided->second > channel_.now_ms();
  });
  const std::string url = peer->url;
  item.untried.erase(peer);
  ++in_flight_;
  channel_.download(url, version_of(item.applied.event.graph), options_.graph_max_bytes,
                    [this, position, url](const Result<std::string>& text) {
                      --in_flight_;
                      receive(position, url, text);
                      advance();
                    });
}

void Downloads::receive(std::size_t position, const std::string& url,
                        const Result<std::string>& text) {
  Item& item = items_[position];
  const chain::GraphEvent& event = item.applied.event;
  const Sha256Digest& digest = event.graph.content_digest;
  // The iHash has no say here: other graphs have the same one.
  if (text && text->size() <= options_.graph_max_bytes && sha256(*text) == digest) {
    avoided_until_ms_.erase(url);
    if (const Result<void> stored = archive_.put_document(digest, *text); !stored) {
      item.problem = stored.error().describe();
      has_gap_ = true;
      return;
    }
    judge(item, *text);
    return;
  }
  if (text) {
    item.problem = fmt::format("{} sent bytes that are not those announced", quote(url));
    options_.on_notice(fmt::format("event {}: {}", event.index, item.problem));
  } else {
    item.problem = fmt::format("{}: {}", quote(url), text.error().message);
  }
  if (text || text.error().code != Errc::not_found) {
    avoided_until_ms_[url] = channel_.now_ms() + kAvoidanceMs;
  }
  ask_next_peer(position);
}

void Downloads::judge(Item& item, std::string_view text) const {
  item.applied.void_reason = void_reason(item.applied.event.graph, text, options_.weave);
  item.is_ready = true;
}

}  // namespace assay::ontospace::internal
