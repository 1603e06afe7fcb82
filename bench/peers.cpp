#include "bench/peers.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "conformance/implementation.hpp"

namespace assay::bench {
namespace {

using conformance::Reply;

// As in a conformance run.
constexpr int kBreakdownsInARowMax = 3;
constexpr double kQuickBudgetSeconds = 10;
// A fixpoint of 771,504 facts is some 25 MB of JSON, and canonical N-Quads can be more.
constexpr std::size_t kReplyMaxBytes = std::size_t{1} << 30;

bool broke_down(const Reply& reply) {
  return reply.kind == Reply::Kind::crash || reply.kind == Reply::Kind::timeout ||
         reply.kind == Reply::Kind::broken;
}

Failure failure_of(const Reply& reply) {
  switch (reply.kind) {
    case Reply::Kind::unsupported:
      return fail(Errc::unsupported, reply.reason);
    case Reply::Kind::timeout:
      return fail(Errc::timed_out, reply.reason);
    case Reply::Kind::rejected:
      return fail(Errc::invalid, "it rejected the input: " + reply.reason);
    default:
      return fail(Errc::invalid, reply.reason);
  }
}

std::string complaint_about(const Question& question, const nlohmann::json& ok) {
  try {
    return question.complaint(ok);
  } catch (const nlohmann::json::exception& error) {
    return std::string("the reply has the wrong shape: ") + error.what();
  }
}

}  // namespace

void Peers::add(std::string name, std::unique_ptr<conformance::Adapter> adapter) {
  // Reports tell contenders apart by name.
  const std::string wanted = name;
  const auto has_name = [&name](const auto& peer) { return peer->name == name; };
  for (int n = 2; name == reference({}).name || std::ranges::any_of(peers_, has_name); ++n) {
    name = wanted + " #" + std::to_string(n);
  }
  peers_.push_back(std::make_unique<Peer>(Peer{std::move(name), std::move(adapter)}));
}

void Peers::enter(Contest& contest, const Question& question) {
  std::shared_ptr<const nlohmann::json> args;
  for (const std::unique_ptr<Peer>& peer : peers_) {
    if (std::ranges::count(peer->adapter->hello().operations, question.operation) == 0) {
      continue;
    }
    peer->entered = true;
    Contender contender{.name = peer->name, .role = reports::Role::peer};
    if (const auto target = question.target_ratios.find(peer->name);
        target != question.target_ratios.end()) {
      contender.target_ratio = target->second;
    }
    if (left_s_ <= 0 && !contender.target_ratio) {
      contender.attempt = [](Trial& /*trial*/) -> Result<void> {
        return fail(Errc::unsupported, "a quick run has no more time for peers");
      };
    } else {
      args = args ? args : std::make_shared<const nlohmann::json>(question.args());
      contender.attempt = [this, &asked = *peer, question, args](Trial& trial) {
        return ask(asked, question, *args, trial);
      };
    }
    contest.contenders.push_back(std::move(contender));
  }
}

Result<void> Peers::ask(Peer& peer, const Question& question, const nlohmann::json& args,
                        Trial& trial) {
  int& breakdowns = peer.breakdowns_in_a_row[question.operation];
  if (breakdowns >= kBreakdownsInARowMax) {
    return fail(Errc::unsupported,
                "it crashed, timed out or broke the protocol three times running");
  }
  const Reply reply = peer.adapter->call(question.operation, args, 1);
  const double round_trip_s = static_cast<double>(reply.round_trip_ns) / 1e9;
  left_s_ -= round_trip_s;
  breakdowns = broke_down(reply) ? breakdowns + 1 : 0;
  if (reply.kind != Reply::Kind::ok) {
    return failure_of(reply);
  }
  if (reply.elapsed_ns && *reply.elapsed_ns > 0 && *reply.elapsed_ns <= reply.round_trip_ns) {
    trial.add_seconds(static_cast<double>(*reply.elapsed_ns) / 1e9);
    trial.set_note("as its adapter timed it, without transport");
  } else {
    trial.add_seconds(round_trip_s);
    trial.set_note("includes transport, for its adapter gives no usable elapsed_ns");
  }
  const std::string complaint = complaint_about(question, *reply.ok);
  return trial.expect(complaint.empty(), complaint);
}

std::vector<std::string> Peers::notes() const {
  std::vector<std::string> notes = notes_;
  std::string idle;
  for (const std::unique_ptr<Peer>& peer : peers_) {
    if (!peer->entered) {
      idle += (idle.empty() ? "" : ", ") + peer->name;
    }
  }
  if (!idle.empty()) {
    notes.push_back("Not timed, for they offer no operation of these benchmarks: " + idle);
  }
  return notes;
}

Result<Peers> start_peers(const Settings& settings) {
  Peers peers = settings.quick ? Peers(kQuickBudgetSeconds) : Peers();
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
    auto adapter = start_adapter(implementation, {settings.timeout_s, kReplyMaxBytes});
    if (!adapter && implementation.bundled) {
      const std::string& install = implementation.install_command;
      peers.note("Skipped " + implementation.name + ": " + adapter.error().message +
                 (install.empty() ? "" : "; to install it: " + install));
      continue;
    }
    ASSAY_ASSIGN(auto started, std::move(adapter));
    std::string name = implementation.name.empty() ? started->hello().name : implementation.name;
    peers.add(std::move(name), std::move(started));
  }
  return peers;
}

}  // namespace assay::bench
