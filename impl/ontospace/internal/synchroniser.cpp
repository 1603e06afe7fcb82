#include "assay/ontospace/internal/synchroniser.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"

namespace assay::ontospace::internal {
namespace {

using chain::Block;
using chain::Ledger;

Result<Block> block_at(Ledger& ledger, chain::BlockNumber number) {
  ASSAY_ASSIGN(const std::optional<Block> block, ledger.block(number));
  if (!block) {
    return fail(Errc::not_found, fmt::format("the chain has not reached block {}", number));
  }
  return *block;
}

Result<Synchroniser::Reading> read_chain(Ledger& ledger, const Cursor& cursor, std::uint64_t depth,
                                         std::uint64_t events_max) {
  Synchroniser::Reading reading;
  ASSAY_ASSIGN(const Block head, ledger.head());
  const chain::BlockNumber final_number = chain::final_block(head.number, depth);
  // First, so that its hash vouches for all that is read after it.
  ASSAY_ASSIGN(reading.final_block, block_at(ledger, final_number));
  if (cursor.progress > 0) {
    ASSAY_ASSIGN(const Block applied, block_at(ledger, cursor.block));
    reading.diverged = applied.hash != cursor.block_hash;
  }
  ASSAY_ASSIGN(reading.head_count, ledger.event_count(head.number));
  if (reading.diverged || reading.head_count <= cursor.progress) {
    return reading;
  }
  ASSAY_ASSIGN(reading.final_count, ledger.event_count(final_number));
  if (reading.final_count > cursor.progress) {
    ASSAY_ASSIGN(reading.events, ledger.events(cursor.progress, events_max, final_number));
    ASSAY_ASSIGN(reading.nodes, ledger.nodes(head.number));
  }
  return reading;
}

// The hash of block `number`, provided that the events were read from the chain as it is now.
Result<chain::Hash> confirmed_hash(Ledger& ledger, chain::BlockNumber number,
                                   const Block& read_at) {
  ASSAY_ASSIGN(const Block block, block_at(ledger, number));
  ASSAY_ASSIGN(const Block final_block, block_at(ledger, read_at.number));
  if (final_block.hash != read_at.hash) {
    return fail(Errc::invalid, "the chain was reorganised while its events were being read");
  }
  return block.hash;
}

// Whether the registry needs no more telling.
Result<bool> tell_registry(Ledger& ledger, std::uint64_t progress, bool may_send) {
  ASSAY_ASSIGN(const Block head, ledger.head());
  ASSAY_ASSIGN(const std::vector<chain::RegisteredNode> nodes, ledger.nodes(head.number));
  const auto self = std::ranges::find(nodes, ledger.account(), &chain::RegisteredNode::id);
  if (self == nodes.end() || self->progress == progress) {
    return true;
  }
  if (may_send) {
    ASSAY_TRY(ledger.set_progress(progress));
  }
  return false;
}

}  // namespace

Synchroniser::Synchroniser(Archive& archive, Surroundings& surroundings, const NodeOptions& options,
                           Task on_applied)
    : archive_(archive),
      channel_(surroundings),
      options_(options),
      on_applied_(std::move(on_applied)),
      downloads_(archive, surroundings, options),
      rounds_(surroundings, [this] { read(); }) {
  status_.event_count = archive.cursor().progress;
  rounds_.wake();
}

void Synchroniser::read() {
  const auto call = [cursor = archive_.cursor(), depth = options_.finality_depth,
                     events_max = options_.batch_events_max](Ledger& ledger) {
    return read_chain(ledger, cursor, depth, events_max);
  };
  channel_.ask(call, [this](Result<Reading> reading) {
    if (reading) {
      download(std::move(*reading));
    } else {
      end_round("cannot read the chain: " + reading.error().message);
    }
  });
}

void Synchroniser::download(Reading reading) {
  status_.event_count = reading.head_count;
  if (reading.diverged) {
    status_.diverged = true;
    status_.problem = fmt::format(
        "the chain has replaced block {}, which was taken to be final; restart the node with "
        "--rebuild to follow the chain as it is now",
        archive_.cursor().block);
    options_.on_notice(status_.problem);
    return;  // The round never ends, so no other starts.
  }
  final_block_ = reading.final_block;
  final_count_ = reading.final_count;
  downloads_.start(reading.events, std::move(reading.nodes),
                   [this](const Downloads::Outcome& outcome) { confirm(outcome); });
}

void Synchroniser::confirm(const Downloads::Outcome& outcome) {
  status_.stalled_at.reset();
  if (!outcome.problem.empty()) {
    status_.stalled_at = archive_.cursor().progress + outcome.ready.size();
  }
  if (outcome.ready.empty()) {
    report_progress(outcome.problem);
    return;
  }
  const auto call = [number = outcome.ready.back().event.block, read_at = final_block_](
                        Ledger& ledger) { return confirmed_hash(ledger, number, read_at); };
  channel_.ask(call, [this, outcome](const Result<chain::Hash>& hash) { apply(outcome, hash); });
}

void Synchroniser::apply(const Downloads::Outcome& outcome, const Result<chain::Hash>& block_hash) {
  const Result<void> applied =
      block_hash ? archive_.append(outcome.ready, *block_hash) : fail(block_hash.error());
  if (!applied) {
    status_.stalled_at.reset();
    end_round(applied.error().describe());
    return;
  }
  for (const auto& [event, void_reason] : outcome.ready) {
    if (!void_reason.empty()) {
      options_.on_notice(fmt::format("event {}, for {}, is void: {}", event.index,
                                     quote(event.graph.name), void_reason));
    }
  }
  on_applied_();
  report_progress(outcome.problem);
}

// The registry is only a hint to peers, so a failure here is no problem of the round.
void Synchroniser::report_progress(const std::string& problem) {
  const std::uint64_t progress = archive_.cursor().progress;
  if (registered_progress_ == progress) {
    end_round(problem);
    return;
  }
  const bool may_send =
      sent_progress_ != progress ||
      Milliseconds(channel_.now_ms() - progress_sent_at_ms_) >= options_.resend_after;
  if (may_send) {
    sent_progress_ = progress;
    progress_sent_at_ms_ = channel_.now_ms();
  }
  channel_.ask([=](Ledger& ledger) { return tell_registry(ledger, progress, may_send); },
               [this, progress, problem](const Result<bool>& is_told) {
                 if (is_told.value_or(false)) {
                   registered_progress_ = progress;
                 }
                 end_round(problem);
               });
}

void Synchroniser::end_round(const std::string& problem) {
  const std::string previous = std::exchange(status_.problem, problem);
  if (problem.empty()) {
    back_off_ = Milliseconds(0);
    const bool is_behind = archive_.cursor().progress < final_count_;
    rounds_.finish(is_behind ? Milliseconds(0) : options_.poll_interval);
    return;
  }
  if (status_.stalled_at) {
    status_.problem = fmt::format("stalled at event {}: {}", *status_.stalled_at, problem);
  }
  if (status_.problem != previous) {
    options_.on_notice(status_.problem);
  }
  back_off_ = std::max(options_.poll_interval, std::min(2 * back_off_, options_.back_off_max));
  rounds_.finish(back_off_);
}

}  // namespace assay::ontospace::internal
