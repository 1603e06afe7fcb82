#include "bench/peers.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace assay::bench {
namespace {

using conformance::Reply;

// Once the peers have taken this long in a quick run, only those with a target are still timed.
constexpr double kQuickBudgetSeconds = 10;
// A fixpoint of 771,504 facts is some 25 MB of JSON, and canonical N-Quads can be more.
constexpr std::size_t kReplyMaxBytes = std::size_t{1} << 30;

std::string complaint_about(const Question& question, const nlohmann::json& ok) {
  try {
    return question.complaint(ok);
  } catch (const nlohmann::json::exception& error) {
    return std::string("the reply has the wrong shape: ") + error.what();
  }
}

Attempt asking(Peer& peer, const Question& question, std::shared_ptr<const nlohmann::json> args) {
  return [&peer, question, args = std::move(args),
          pace = std::make_shared<Peer::Pace>()](Trial& trial) -> Result<void> {
    const Reply reply = peer.time(question.operation, *args, *pace, trial);
    if (reply.kind == Reply::Kind::rejected && question.may_refuse) {
      return fail(Errc::unsupported, "it refused the input, as a work limit may: " + reply.reason);
    }
    if (reply.kind != Reply::Kind::ok) {
      return failure_of(reply);
    }
    const std::string complaint = complaint_about(question, *reply.ok);
    return trial.expect(complaint.empty(), complaint);
  };
}

}  // namespace

Peers::Peers(const Settings& settings)
    : limits_{settings.timeout_s, kReplyMaxBytes}, quick_(settings.quick) {}

// An empty name asks for the implementation's own.
Result<std::unique_ptr<Peer>> Peers::launch(const conformance::Implementation& implementation,
                                            const std::string& name) const {
  Trial startup;
  ASSAY_ASSIGN(auto adapter, startup.time([&] { return start_adapter(implementation, limits_); }));
  const std::string& own =
      implementation.name.empty() ? adapter->hello().name : implementation.name;
  std::string chosen = name.empty() ? unused_name(own) : name;
  return std::make_unique<Peer>(std::move(chosen), std::move(adapter), startup.seconds());
}

// Reports tell contenders apart by name.
std::string Peers::unused_name(const std::string& wanted) const {
  std::string name = wanted;
  const auto has_name = [&name](const auto& peer) { return peer->name() == name; };
  for (int n = 2; name == reference({}).name || std::ranges::any_of(peers_, has_name); ++n) {
    name = wanted + " #" + std::to_string(n);
  }
  return name;
}

Result<void> Peers::start(const conformance::Implementation& implementation) {
  ASSAY_ASSIGN(std::unique_ptr<Peer> peer, launch(implementation, ""));
  peers_.push_back(std::move(peer));
  return {};
}

Result<Peer*> Peers::own_adapter() {
  if (!own_) {
    ASSAY_ASSIGN(const auto chosen, conformance::choose_implementations({"reference"}));
    ASSAY_ASSIGN(own_, launch(chosen.front(), reference({}).name));
  }
  return own_.get();
}

std::vector<Peer*> Peers::offering(std::string_view operation) {
  std::vector<Peer*> found;
  for (const std::unique_ptr<Peer>& peer : peers_) {
    if (peer->adapter().offers(operation)) {
      found.push_back(peer.get());
      entered_.insert(peer.get());
    }
  }
  return found;
}

bool Peers::has_time_left() const {
  double used_s = 0;
  for (const std::unique_ptr<Peer>& peer : peers_) {
    used_s += peer->seconds_used();
  }
  return !quick_ || used_s < kQuickBudgetSeconds;
}

void Peers::enter(Contest& contest, const Question& question) {
  std::shared_ptr<const nlohmann::json> args;
  for (Peer* peer : offering(question.operation)) {
    Contender contender{.name = peer->name(), .role = reports::Role::peer};
    if (const auto target = question.target_ratios.find(peer->name());
        target != question.target_ratios.end()) {
      contender.target_ratio = target->second;
    }
    if (has_time_left() || contender.target_ratio) {
      args = args ? args : std::make_shared<const nlohmann::json>(question.args());
      contender.attempt = asking(*peer, question, args);
    } else {
      contender.attempt = [](Trial& /*trial*/) -> Result<void> {
        return fail(Errc::unsupported, "a quick run has no more time for peers");
      };
    }
    contest.contenders.push_back(std::move(contender));
  }
}

Result<void> Peers::enter_reference(Contest& contest, const Question& question) {
  ASSAY_ASSIGN(Peer * own, own_adapter());
  const auto args = std::make_shared<const nlohmann::json>(question.args());
  contest.contenders.insert(contest.contenders.begin(), reference(asking(*own, question, args)));
  return {};
}

std::vector<reports::BenchmarkPeer> Peers::descriptions() const {
  std::vector<reports::BenchmarkPeer> all;
  if (own_) {
    all.push_back(own_->description());
  }
  for (const std::unique_ptr<Peer>& peer : peers_) {
    if (entered_.contains(peer.get())) {
      all.push_back(peer->description());
    }
  }
  return all;
}

std::vector<std::string> Peers::notes() const {
  std::vector<std::string> notes = notes_;
  std::string idle;
  for (const std::unique_ptr<Peer>& peer : peers_) {
    if (!entered_.contains(peer.get())) {
      idle += (idle.empty() ? "" : ", ") + peer->name();
    }
  }
  if (!idle.empty()) {
    notes.push_back("Not timed, for they offer no operation of these benchmarks: " + idle);
  }
  return notes;
}

Result<Peers> start_peers(const Settings& settings) {
  Peers peers(settings);
  if (settings.impls.empty()) {
    return peers;
  }
  ASSAY_ASSIGN(const auto chosen, conformance::choose_implementations(settings.impls));
  // "all" includes the reference, which is timed in process anyway.
  const bool wants_reference = std::ranges::count(settings.impls, "reference") > 0;
  for (const conformance::Implementation& implementation : chosen) {
    if (implementation.reference && !wants_reference) {
      continue;
    }
    const Result<void> started = peers.start(implementation);
    if (!started && !implementation.bundled) {
      return fail(started.error());
    }
    if (!started) {
      const std::string& install = implementation.install_command;
      peers.note("Skipped " + implementation.name + ": " + started.error().message +
                 (install.empty() ? "" : "; to install it: " + install));
    }
  }
  return peers;
}

}  // namespace assay::bench
