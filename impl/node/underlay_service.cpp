#include "assay/node/underlay_service.hpp"

#include <fmt/core.h>

#include "assay/node/internal/underlay_port.hpp"
#include "assay/p2p/channel_protocols.hpp"

namespace assay::node {
namespace {

using namespace std::chrono_literals;
using underlay::Message;
using underlay::Outcome;
using underlay::Query;
using underlay::Solutions;
using underlay::WireFormat;

// Past any of these four, a node asks nobody further, and its answer says that peers are missing.
constexpr std::size_t kPeersAskedMax = 16;
constexpr std::size_t kForwardingsAtOnceMax = 64;
constexpr std::size_t kForwardedPatternsMax = 16;  // Of one query.
constexpr p2p::Duration kForwardingTimeMax = 15s;

// A node waits this long for each hop, so that the farther ones give up first.
constexpr p2p::Duration kHopPatience = 3s;
constexpr std::size_t kFetchesAtOnceMax = 32;
constexpr std::size_t kSearchesRememberedMax = 4096;
constexpr std::size_t kSearchIdBytes = 12;
constexpr p2p::Duration kIntegrationPause = 50ms;
constexpr p2p::Duration kNoticePause = 100ms;

bool is_small_enough_to_forward(const Message& question) {
  const std::vector<Query>& queries = question.queries();
  return !queries.empty() && queries.size() <= underlay::Search::kSubqueriesMax &&
         std::ranges::all_of(queries, [](const Query& query) {
           return query.patterns.size() <= kForwardedPatternsMax;
         });
}

// Whether it can be passed on as it is, in one round.
bool is_subquestion(const Message& question, const underlay::Route& route) {
  return !route.search.empty() && std::ranges::all_of(question.queries(), [](const Query& query) {
    return query.patterns.size() == 1;
  });
}

std::vector<Solutions> no_solutions(const Message& question) {
  std::vector<Solutions> solutions;
  for (const Query& query : question.queries()) {
    solutions.emplace_back(query.variables);
  }
  return solutions;
}

}  // namespace

struct UnderlayService::Fetching {
  std::vector<ipfs::Cid> waiting;
  p2p::Duration patience;
  p2p::Completion<void> done;
  std::size_t under_way = 0;
  Result<void> outcome;
};

// One question that is being answered with the help of peers.
struct UnderlayService::Forwarding {
  underlay::Search search;
  underlay::Route route;  // For the peers. Without a search id, each round gets its own.
  std::vector<p2p::ContactPtr> peers;
  bool leaves_peers_out = false;
  p2p::Instant deadline;
  p2p::Completion<std::vector<Solutions>> done;
  std::size_t answers_awaited = 0;
};

UnderlayService::UnderlayService(Node& node, underlay::IntegralDataset& dataset,
                                 UnderlayOptions options, std::uint64_t seed)
    : node_(node),
      clock_(node.host().clock()),
      dataset_(dataset),
      options_(std::move(options)),
      random_(seed) {
  for (const WireFormat format : {WireFormat::cbor_ld, WireFormat::nquads}) {
    ports_.at(static_cast<std::size_t>(format)) = std::make_unique<UnderlayPort>(
        node, format,
        UnderlayPort::Listener{std::bind_front(&UnderlayService::receive, this, format),
                               std::bind_front(&UnderlayService::tell_skipped, this)});
  }
}

UnderlayService::~UnderlayService() = default;

UnderlayPort& UnderlayService::port(WireFormat format) const {
  return *ports_.at(static_cast<std::size_t>(format));
}

WireFormat UnderlayService::format_for(const ipfs::PeerId& peer) const {
  const bool needs_cbor = port(WireFormat::cbor_ld).speakers().contains(peer) &&
                          !port(WireFormat::nquads).speakers().contains(peer);
  return needs_cbor ? WireFormat::cbor_ld : WireFormat::nquads;
}

void UnderlayService::send(const p2p::ContactPtr& peer, const Message& message, WireFormat format,
                           p2p::Duration patience, p2p::Completion<bool> done) {
  port(format).send(peer, message, patience, std::move(done));
}

void UnderlayService::ask(const p2p::ContactPtr& peer, const Message& question, WireFormat format,
                          p2p::Duration patience, p2p::Completion<Message> done) {
  port(format).ask(peer, question, patience, std::move(done));
}

void UnderlayService::fetch(std::vector<ipfs::Cid> messages, p2p::Duration patience,
                            p2p::Completion<void> done) {
  const auto fetching =
      std::make_shared<Fetching>(Fetching{std::move(messages), patience, std::move(done)});
  clock_.defer(lifetime_.guard([this, fetching] { fetch_more(fetching); }));
}

void UnderlayService::fetch_more(const std::shared_ptr<Fetching>& fetching) {
  const auto fetched = lifetime_.guard([this, fetching](const Result<void>& outcome) {
    --fetching->under_way;
    if (!outcome && fetching->outcome) {
      fetching->outcome = outcome;
      fetching->waiting.clear();
    }
    fetch_more(fetching);
  });
  for (; !fetching->waiting.empty() && fetching->under_way < kFetchesAtOnceMax;
       fetching->waiting.pop_back()) {
    ++fetching->under_way;
    node_.fetch({{fetching->waiting.back()}}, fetching->patience, fetched);
  }
  if (fetching->under_way == 0) {
    fetching->done(fetching->outcome);
  }
}

void UnderlayService::receive(WireFormat format, const ipfs::PeerId& sender, const Message& message,
                              const Handled& handled) {
  if (message.queries().empty()) {
    if (const Result<void> integrated = integrate(sender, message); !integrated) {
      tell_skipped(sender, integrated.error());
    }
    handled(std::nullopt);
    return;
  }
  solve(message, [this, format, sender, message, handled](Result<std::vector<Solutions>> found) {
    Result<Bytes> answer = found ? underlay::encode_answer(message, std::move(*found), node_.id(),
                                                           format, p2p::kChannelMessageMaxBytes)
                                 : fail(found.error());
    if (!answer) {
      tell_skipped(sender, answer.error());
    }
    handled(answer ? std::optional(std::move(*answer)) : std::nullopt);
  });
}

Result<void> UnderlayService::integrate(const ipfs::PeerId& sender, const Message& message) {
  if (!options_.accepts_anyone && !options_.accepted.contains(sender)) {
    return fail(Errc::invalid, "this node does not integrate that peer's messages");
  }
  ASSAY_TRY(dataset_.integrate({&message, 1}));
  node_.bitswap().store_changed();
  if (options_.on_integrated && !integrated_timer_.pending()) {
    integrated_timer_.set(clock_, kIntegrationPause, options_.on_integrated);
  }
  return {};
}

// A peer must not be able to flood the operator's log.
void UnderlayService::tell_skipped(const ipfs::PeerId& sender, const Error& error) {
  if (options_.on_notice && clock_.now() >= next_notice_) {
    next_notice_ = clock_.now() + kNoticePause;
    options_.on_notice(
        fmt::format("skipped a message from {}: {}", sender.to_string(), error.describe()));
  }
}

std::vector<p2p::ContactPtr> UnderlayService::peers() const {
  std::vector<p2p::ContactPtr> peers = options_.neighbours;
  std::set<ipfs::PeerId> listed;
  for (const p2p::ContactPtr& peer : peers) {
    listed.insert(peer->id);
  }
  for (const std::unique_ptr<UnderlayPort>& each : ports_) {
    for (const auto& [id, peer] : each->speakers()) {
      if (listed.insert(id).second) {
        peers.push_back(peer);
      }
    }
  }
  return peers;
}

underlay::NodeFacts UnderlayService::facts() const {
  underlay::NodeFacts facts{node_.id()};
  for (const p2p::ContactPtr& peer : peers()) {
    facts.peers.push_back(peer->id);
  }
  return facts;
}

bool UnderlayService::is_news(const std::string& search, std::uint64_t hops) {
  const auto [entry, is_new] = searches_seen_.try_emplace(search, hops);
  if (!is_new) {
    return hops > std::exchange(entry->second, std::max(entry->second, hops));
  }
  searches_in_order_.push_back(search);
  if (searches_in_order_.size() > kSearchesRememberedMax) {
    searches_seen_.erase(searches_in_order_.front());
    searches_in_order_.pop_front();
  }
  return true;
}

void UnderlayService::solve(const Message& question, p2p::Completion<std::vector<Solutions>> done) {
  const auto conclude = [&](Result<std::vector<Solutions>> found) {
    clock_.defer(lifetime_.guard([done, found = std::move(found)] { done(found); }));
  };
  underlay::Route route = underlay::Route::of(question);
  const std::uint64_t hops = std::min(route.hops.value_or(options_.hops), options_.hops);
  if (!is_subquestion(question, route)) {
    route = {};
  } else if (!is_news(route.search, hops)) {
    // Our part goes back along the path by which the first copy came.
    conclude(no_solutions(question));
    return;
  }

  std::vector<p2p::ContactPtr> unasked = peers();
  std::erase_if(unasked,
                [&](const p2p::ContactPtr& peer) { return route.asked.contains(peer->id); });
  if (unasked.empty() || hops == 0 || forwardings_ >= kForwardingsAtOnceMax ||
      !is_small_enough_to_forward(question)) {
    Result<std::vector<Solutions>> own =
        underlay::solve_all(dataset_, question, facts(), options_.limits);
    for (std::size_t index = 0; own && !unasked.empty() && index < own->size(); ++index) {
      (*own)[index].cut_short(Outcome::peers_missing);
    }
    conclude(std::move(own));
    return;
  }

  const bool leaves_peers_out = unasked.size() > kPeersAskedMax;
  unasked.resize(std::min(unasked.size(), kPeersAskedMax));
  route.hops = hops - 1;
  route.asked.insert(node_.id());
  for (const p2p::ContactPtr& peer : unasked) {
    route.asked.insert(peer->id);
  }
  ++forwardings_;
  const auto forwarding = std::make_shared<Forwarding>(Forwarding{{question, options_.limits},
                                                                  std::move(route),
                                                                  std::move(unasked),
                                                                  leaves_peers_out,
                                                                  clock_.now() + kForwardingTimeMax,
                                                                  std::move(done)});
  clock_.defer(lifetime_.guard([this, forwarding] { start_round(forwarding); }));
}

void UnderlayService::start_round(const ForwardingPtr& forwarding) {
  Result<void> asked;
  while (asked && !forwarding->search.is_done()) {
    asked = ask_round(forwarding);
    if (forwarding->answers_awaited > 0) {
      return;
    }
    forwarding->search.end_round();
  }
  --forwardings_;
  forwarding->done(asked ? Result<std::vector<Solutions>>(forwarding->search.solutions())
                         : fail(asked.error()));
}

Result<void> UnderlayService::ask_round(const ForwardingPtr& forwarding) {
  underlay::Route route = forwarding->route;
  if (route.search.empty()) {
    route.search = to_hex(random_.bytes(kSearchIdBytes));
  }
  if (clock_.now() >= forwarding->deadline) {
    forwarding->peers.clear();
    forwarding->leaves_peers_out = true;
  }
  ASSAY_ASSIGN(const Message subquestion, forwarding->search.subquestion(route));
  ASSAY_TRY(forwarding->search.add_own(dataset_, facts(), subquestion));
  if (forwarding->leaves_peers_out) {
    forwarding->search.cut_short(Outcome::peers_missing);
  }

  const p2p::Duration patience = kHopPatience * static_cast<std::int64_t>(*route.hops + 1);
  forwarding->answers_awaited = forwarding->peers.size();
  for (const p2p::ContactPtr& peer : forwarding->peers) {
    const auto answered = [this, forwarding, peer, subquestion](const Result<Message>& answer) {
      if (answer) {
        forwarding->search.add_answer(subquestion, *answer);
      } else {
        // It would hold up each later round too.
        std::erase(forwarding->peers, peer);
        forwarding->leaves_peers_out = true;
        forwarding->search.cut_short(Outcome::peers_missing);
      }
      if (--forwarding->answers_awaited == 0) {
        forwarding->search.end_round();
        start_round(forwarding);
      }
    };
    ask(peer, subquestion, format_for(peer->id), patience, lifetime_.guard(answered));
  }
  return {};
}

}  // namespace assay::node
