#include "assay/ontospace/internal/publisher.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "assay/base/text.hpp"

namespace assay::ontospace::internal {
namespace {

using chain::Announcement;
using chain::GraphEvent;
using chain::Ledger;
using chain::Revert;
using Attempt = Publisher::Attempt;
using Outcome = Attempt::Outcome;

constexpr unsigned kRetimingsMax = 3;
constexpr std::size_t kPendingMax = 1024;
// How far back from the head to look for the version that got in first.
constexpr std::uint64_t kRivalEventsMax = 64;

Result<Outcome> overtaken(Ledger& ledger, Attempt& attempt) {
  ASSAY_ASSIGN(const chain::Block head, ledger.head());
  ASSAY_ASSIGN(const std::uint64_t count, ledger.event_count(head.number));
  const std::uint64_t first = count - std::min(count, kRivalEventsMax);
  ASSAY_ASSIGN(const auto recent, ledger.events(first, kRivalEventsMax, head.number));
  for (const GraphEvent& event : recent) {
    if (event.graph.name == attempt.graph.name) {
      attempt.rival_time_ms = event.graph.version_time_ms;
    }
  }
  return Outcome::overtaken;
}

Result<Outcome> send(Ledger& ledger, Attempt& attempt) {
  const Result<chain::Submission> submission = ledger.add_graph(attempt.graph);
  if (!submission) {
    const Errc code = submission.error().code;
    attempt.may_be_sent = code == Errc::io || code == Errc::timed_out;
    return fail(submission.error());
  }
  if (!submission->refusal) {
    attempt.may_be_sent = true;
    attempt.transaction = submission->transaction;
    return Outcome::sent;
  }
  const Revert refusal = *submission->refusal;
  if (refusal == Revert::duplicate_version || refusal == Revert::stale_version) {
    return overtaken(ledger, attempt);
  }
  const std::string advice =
      refusal == Revert::not_a_node
          ? "the sidechain's owner must register " + chain::to_0x(ledger.account())
          : "check this node's clock, and that the chain is making blocks";
  return fail(Errc::invalid,
              fmt::format("the chain refuses the version ({}); {}", to_string(refusal), advice));
}

Result<Outcome> advance(Ledger& ledger, chain::BlockNumber head, Attempt& attempt) {
  const Announcement& graph = attempt.graph;
  ASSAY_ASSIGN(const auto index, ledger.lookup(graph.ihash, graph.version_time_ms, head));
  if (index) {
    ASSAY_ASSIGN(const std::vector<GraphEvent> found, ledger.events(*index, 1, head));
    if (found.empty()) {
      return Outcome::waiting;
    }
    const bool is_ours = found[0].graph == graph && found[0].source == ledger.account();
    return is_ours ? Outcome::mined : overtaken(ledger, attempt);
  }
  if (attempt.transaction) {
    ASSAY_ASSIGN(const std::optional<chain::Receipt> receipt, ledger.receipt(*attempt.transaction));
    if (!receipt || !receipt->revert) {
      return Outcome::waiting;
    }
  }
  return send(ledger, attempt);
}

std::vector<Attempt> advance_all(Ledger& ledger, std::vector<Attempt> attempts) {
  const Result<chain::Block> head = ledger.head();
  // An upload waits until the one before it under its name is mined, so that it cannot overtake.
  std::set<std::string> waiting_names;
  for (Attempt& attempt : attempts) {
    if (head && waiting_names.contains(attempt.graph.name)) {
      continue;
    }
    const Result<Outcome> outcome =
        head ? advance(ledger, head->number, attempt) : fail(head.error());
    attempt.outcome = outcome.value_or(Outcome::failed);
    if (!outcome) {
      attempt.error = outcome.error();
    }
    if (attempt.outcome != Outcome::mined) {
      waiting_names.insert(attempt.graph.name);
    }
  }
  return attempts;
}

}  // namespace

Publisher::Publisher(Archive& archive, Surroundings& surroundings, const NodeOptions& options,
                     const SyncStatus& sync, Task on_sent)
    : archive_(archive),
      channel_(surroundings),
      options_(options),
      sync_(sync),
      on_sent_(std::move(on_sent)),
      rounds_(surroundings, [this] { run_round(); }) {
  resume();
}

void Publisher::resume() {
  for (const auto& [ticket, graph] : archive_.pending()) {
    next_ticket_ = ticket + 1;
    // To announce a document that nobody can serve would stall every node.
    if (const Result<std::string> text = archive_.document(graph.content_digest); !text) {
      options_.on_notice(fmt::format("the upload to {} is not announced: {}", quote(graph.name),
                                     text.error().describe()));
      continue;
    }
    uploads_[ticket].may_be_sent = true;
    rounds_.wake();
  }
}

Result<std::uint64_t> Publisher::publish(const std::string& name, const Document& document,
                                         Ontonode::Published done) {
  ASSAY_TRY(check_graph_name(name));
  if (document.text.size() > options_.graph_max_bytes) {
    return fail(Errc::invalid, "the document is larger than the sidechain allows");
  }
  if (sync_.diverged) {
    return fail(Errc::io, sync_.problem);
  }
  if (uploads_.size() >= kPendingMax) {
    return fail(Errc::io, fmt::format("{} uploads await the chain; try later", kPendingMax));
  }
  std::uint64_t previous_ms = 0;
  for (const auto& [ticket, other] : archive_.pending()) {
    previous_ms = std::max(previous_ms, other.name == name ? other.version_time_ms : 0);
  }
  Announcement graph{name, document.ihash, document.content_digest};
  graph.version_time_ms = free_time_ms(graph, previous_ms);
  ASSAY_TRY(archive_.put_document(document.content_digest, document.text));
  const std::uint64_t ticket = next_ticket_++;
  ASSAY_TRY(archive_.put_pending(ticket, graph));
  uploads_[ticket].done = std::move(done);
  rounds_.wake();
  return ticket;
}

void Publisher::keep(std::uint64_t ticket) {
  if (const auto upload = uploads_.find(ticket); upload != uploads_.end()) {
    upload->second.done = nullptr;
  }
}

std::uint64_t Publisher::free_time_ms(const Announcement& graph, std::uint64_t after_ms) const {
  const std::uint64_t last_ms = std::max(after_ms, archive_.last_time_ms(graph.name));
  VersionName version{graph.ihash, std::max(channel_.now_ms(), last_ms + 1)};
  while (archive_.digest_of(version)) {
    ++version.time_ms;
  }
  return version.time_ms;
}

void Publisher::settle() {
  for (const auto& [ticket, graph] : archive_.pending()) {
    if (!uploads_.contains(ticket)) {
      continue;
    }
    const std::optional<AppliedEvent> applied = archive_.find(version_of(graph));
    if (applied && applied->event.graph == graph && applied->event.source == options_.id) {
      finish(ticket, applied->event);
    } else if (applied || archive_.last_time_ms(graph.name) >= graph.version_time_ms) {
      // A round in flight speaks of the old time, so the change is left to the next.
      if (is_asking_) {
        rounds_.wake();
      } else {
        retime(ticket, graph, 0);
      }
    }
  }
}

void Publisher::retime(std::uint64_t ticket, Announcement graph, std::uint64_t rival_time_ms) {
  Upload& upload = uploads_.at(ticket);
  if (upload.done && upload.retimings == kRetimingsMax) {
    finish(ticket, fail(Errc::limit_exceeded,
                        "other versions of this graph kept getting in first; send it again"));
    return;
  }
  graph.version_time_ms = free_time_ms(graph, std::max(rival_time_ms, graph.version_time_ms));
  if (const Result<void> stored = archive_.put_pending(ticket, graph); !stored) {
    options_.on_notice(stored.error().describe());
    return;
  }
  upload = {.done = std::move(upload.done), .retimings = upload.retimings + 1};
  rounds_.wake();
}

void Publisher::finish(std::uint64_t ticket, const Result<GraphEvent>& outcome) {
  // While the record stands, a restart would publish it, so no failure may be reported yet.
  if (const Result<void> removed = archive_.remove_pending(ticket); !removed) {
    options_.on_notice(removed.error().describe());
    return;
  }
  const Ontonode::Published done = std::move(uploads_.extract(ticket).mapped().done);
  if (done) {
    done(outcome);
  }
}

void Publisher::run_round() {
  settle();
  if (uploads_.empty() || sync_.diverged) {
    rounds_.finish(std::nullopt);
    return;
  }
  std::vector<Attempt> attempts;
  for (const auto& [ticket, upload] : uploads_) {
    const bool is_overdue =
        Milliseconds(channel_.now_ms() - upload.sent_at_ms) >= options_.resend_after;
    attempts.push_back(
        {ticket, *archive_.pending(ticket), is_overdue ? std::nullopt : upload.transaction});
  }
  is_asking_ = true;
  channel_.ask([attempts](Ledger& ledger) { return advance_all(ledger, attempts); },
               [this](const std::vector<Attempt>& outcomes) {
                 is_asking_ = false;
                 for (const Attempt& attempt : outcomes) {
                   take_outcome(attempt);
                 }
                 rounds_.finish(options_.poll_interval);
               });
}

void Publisher::take_outcome(const Attempt& attempt) {
  const auto found = uploads_.find(attempt.ticket);
  if (found == uploads_.end()) {
    return;
  }
  Upload& upload = found->second;
  upload.may_be_sent |= attempt.may_be_sent;
  if (attempt.outcome == Outcome::sent) {
    upload.transaction = attempt.transaction;
    upload.sent_at_ms = channel_.now_ms();
    on_sent_();
  } else if (attempt.outcome == Outcome::mined) {
    // Should it vanish now, a reorganisation has dropped it, and there is nothing to wait for.
    upload.transaction.reset();
  } else if (attempt.outcome == Outcome::overtaken && !upload.may_be_sent) {
    retime(attempt.ticket, attempt.graph, attempt.rival_time_ms);
  } else if (attempt.outcome == Outcome::failed) {
    if (upload.done && !upload.may_be_sent) {
      const Errc code = attempt.error.code == Errc::invalid ? Errc::invalid : Errc::io;
      finish(attempt.ticket, fail(code, attempt.error.message));
    } else if (std::exchange(upload.last_complaint, attempt.error.message) !=
               attempt.error.message) {
      options_.on_notice(fmt::format("the upload to {} has to wait: {}", quote(attempt.graph.name),
                                     attempt.error.message));
    }
  }
}

}  // namespace assay::ontospace::internal
