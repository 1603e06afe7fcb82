#include "conformance/engine/examination.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "assay/base/text.hpp"

namespace assay::conformance {
namespace {

// For each case. Inputs that fail in further ways are counted, but not shown.
constexpr std::size_t kCausesMax = 24;
// Each time-out costs a whole deadline. So a property ends after this many, in a row or not, and
// unless the run is a hunt, an adapter's later properties end at their first.
constexpr int kTimeoutsMax = 3;
constexpr double kShrinkAttemptsMax = 4000;
// One fault often fails many cases, and by then has a small counterexample already.
constexpr double kFamiliarCauseTimeShare = 0.1;
// A search for a smaller input that hangs waits only this share of the deadline for each.
constexpr double kHangSearchTimeoutShare = 0.05;
constexpr double kSearchTimeoutMinSeconds = 0.2;
constexpr std::size_t kTextMaxBytes = 64 << 10;

bool same_cause(const Trial::Ruling& left, const Trial::Ruling& right) {
  return left.verdict == right.verdict && left.finding.kind == right.finding.kind &&
         left.finding.cause == right.finding.cause;
}

const Trial::Ruling* find_ruling(const Trial::Record& record, const Trial::Ruling& like) {
  const auto found = std::ranges::find_if(
      record.rulings, [&like](const Trial::Ruling& ruling) { return same_cause(ruling, like); });
  return found == record.rulings.end() ? nullptr : &*found;
}

// Takes `input` as the cause's example if the record shows that cause.
bool adopt(Examination::Cause& cause, const Json& input, const Trial::Record& record) {
  const Trial::Ruling* ruling = find_ruling(record, cause.ruling);
  if (ruling != nullptr) {
    cause.input = input;
    cause.ruling = *ruling;
    cause.requests = record.requests;
    cause.adapter_stderr = record.adapter_stderr;
  }
  return ruling != nullptr;
}

std::size_t total_size(const std::vector<std::string>& lines) {
  std::size_t bytes = 0;
  for (const std::string& line : lines) {
    bytes += line.size();
  }
  return bytes;
}

// Sizes rise from 0 to the greatest, again and again.
std::size_t size_for(std::uint64_t index, std::uint64_t planned) {
  const std::uint64_t cycle = std::min<std::uint64_t>(planned, kSizeMax);
  return cycle == 1 ? kSizeMax : index % cycle * kSizeMax / (cycle - 1);
}

std::string show_input(const Law& law, const Json& input) {
  try {
    return law.show ? law.show(input) : show_json(input);
  } catch (const std::exception&) {
    return show_json(input);
  }
}

}  // namespace

Trial::Record judge(const Law& law, const Json& input, Adapter& adapter) {
  Trial trial(adapter);
  Trial::Record& record = trial.record();
  try {
    law.judge(input, trial);
  } catch (const std::exception& error) {
    if (record.replies.empty()) {
      record.discarded = true;
      record.skipped = std::string("the case cannot read its input: ") + error.what();
    } else {
      trial.fail({.cause = "replies with an `ok` of the wrong shape",
                  .expected = "the fields that docs/operations.md gives",
                  .actual = record.replies.back(),
                  .detail = error.what(),
                  .clause = protocol_clause(),
                  .kind = FailureKind::broken_reply});
    }
  }
  // An interrupted request looks like a time-out, and says nothing about the adapter.
  if (record.discarded || interrupted()) {
    record.rulings.clear();
  }
  return std::move(record);
}

std::optional<Trial::Record> judge_until(Clock::time_point cutoff, const Law& law,
                                         const Json& input, Session& session) {
  const double seconds_left = -seconds_since(cutoff);
  if (seconds_left <= 0) {
    return std::nullopt;
  }
  const bool hurried = seconds_left < session.timeout_seconds;
  session.adapter->set_timeout(hurried ? seconds_left : session.timeout_seconds);
  Trial::Record record = judge(law, input, *session.adapter);
  session.adapter->set_timeout(session.timeout_seconds);
  if (interrupted() || (hurried && timed_out(record))) {
    return std::nullopt;
  }
  return record;
}

bool timed_out(const Trial::Record& record) {
  return std::ranges::any_of(record.rulings, [](const Trial::Ruling& ruling) {
    return ruling.finding.kind == FailureKind::timeout;
  });
}

std::string fit_for_results(std::string_view text) {
  std::string fit;
  std::size_t offset = 0;
  while (offset < std::min(text.size(), kTextMaxBytes)) {
    const std::optional<char32_t> character = next_code_point(text, offset);
    append_utf8(fit, character.value_or(U'\uFFFD'));
    offset += character ? 0 : 1;
  }
  if (offset < text.size()) {
    fit += fmt::format("\n[… and {} more bytes]", text.size() - offset);
  }
  return fit;
}

Examination::Examination(const Case& subject, const Plan& plan) : case_(&subject), plan_(plan) {
  if (subject.generator && subject.info.share > 0) {
    const double share = std::ceil(static_cast<double>(plan.inputs) * subject.info.share);
    planned_ = share < 1e15 ? static_cast<std::uint64_t>(share) : Plan::kEndless;
  }
}

bool Examination::finished() const {
  // A hunt gives up on an implementation that has skipped a whole cycle of sizes.
  const bool fruitless = planned_ == Plan::kEndless && judged_ == 0 && tried_ > kSizeMax;
  return tried_ >= planned_ || abandoned_ || fruitless;
}

void Examination::take_turn(Session& session, Clock::time_point turn_end) {
  const Clock::time_point start = Clock::now();
  do {
    judge_next(session);
  } while (!finished() && !session.struck_out() && !interrupted() && Clock::now() < turn_end);
  for (Cause& cause : causes_) {
    if (cause.sample) {
      shrink(cause, session);
    }
  }
  seconds_ += seconds_since(start);
}

void Examination::judge_next(Session& session) {
  std::optional<Sample> sample;
  if (case_->generator) {
    sample.emplace(*case_->generator, SampleKey{plan_.seed, case_->info.id, tried_},
                   size_for(tried_, planned_));
  }
  const Json& input = sample ? sample->input() : case_->input;
  const std::optional<Trial::Record> judged = judge_until(plan_.cutoff, case_->law, input, session);
  if (!judged) {
    return;
  }
  const Trial::Record& record = *judged;
  ++tried_;
  for (const bool strike : record.strikes) {
    session.strikes = strike ? session.strikes + 1 : 0;
    session.has_replied = session.has_replied || !strike;
  }
  if (record.rulings.empty() && (record.discarded || record.skipped)) {
    skip_reason_ = record.skipped.value_or("no input was within the law's domain");
    return;
  }
  ++judged_;
  failed_ += std::ranges::count(record.rulings, Verdict::fail, &Trial::Ruling::verdict) > 0 ? 1 : 0;
  if (timed_out(record)) {
    ++timeouts_;
    ++session.timeouts;
    abandoned_ = (planned_ == Plan::kEndless ? timeouts_ : session.timeouts) >= kTimeoutsMax;
  }
  file_causes(input, record, sample);
}

Examination::Cause* Examination::find_cause(const Trial::Ruling& ruling) {
  const auto found = std::ranges::find_if(
      causes_, [&ruling](const Cause& cause) { return same_cause(cause.ruling, ruling); });
  return found == causes_.end() ? nullptr : &*found;
}

void Examination::file_causes(const Json& input, const Trial::Record& record,
                              const std::optional<Sample>& sample) {
  for (const Trial::Ruling& ruling : record.rulings) {
    if (find_ruling(record, ruling) != &ruling) {
      continue;  // One input counts once for a cause.
    }
    Cause* cause = find_cause(ruling);
    if (cause != nullptr) {
      ++cause->occurrences;
      if (total_size(record.requests) >= total_size(cause->requests)) {
        continue;
      }
    } else if (causes_.size() < kCausesMax || (ruling.verdict == Verdict::fail && failed_ == 1)) {
      cause = &causes_.emplace_back(Cause{.ruling = ruling});
    } else {
      continue;
    }
    adopt(*cause, input, record);
    cause->sample = sample;
    cause->original_size = size_of(input);
  }
}

// 0 for no shrinking. Even the shortest search for a hang ends with a whole deadline's wait.
double Examination::shrink_seconds_for(const Cause& cause, Session& session) const {
  const Finding& finding = cause.ruling.finding;
  const bool is_familiar = session.times_shrunk[finding.cause]++ > 0;
  if (Clock::now() > plan_.cutoff ||
      (finding.kind == FailureKind::timeout && (is_familiar || !session.has_replied))) {
    return 0;
  }
  return plan_.shrink_seconds * (is_familiar ? kFamiliarCauseTimeShare : 1);
}

void Examination::shrink(Cause& cause, Session& session) {
  const Sample sample = *std::exchange(cause.sample, std::nullopt);
  const double seconds = shrink_seconds_for(cause, session);
  if (seconds <= 0) {
    return;
  }
  const Law& law = case_->law;
  const bool hangs = cause.ruling.finding.kind == FailureKind::timeout;
  if (const auto again =
          hangs ? std::nullopt : judge_until(plan_.cutoff, law, cause.input, session);
      again && find_ruling(*again, cause.ruling) == nullptr) {
    std::string& detail = cause.ruling.finding.detail;
    detail += detail.empty() ? "" : "; ";
    detail += "it did not recur when the input was sent again, so earlier requests may play a part";
    return;
  }
  const Clock::time_point start = Clock::now();
  double attempts = 0;
  Cause smallest = cause;
  const auto still_fails = [&](const Json& candidate) {
    ++attempts;
    return adopt(smallest, candidate, judge(law, candidate, *session.adapter));
  };
  const auto budget_spent = [&] {
    if (interrupted() || Clock::now() > plan_.cutoff) {
      return 1.0;
    }
    return std::max(attempts / kShrinkAttemptsMax, seconds_since(start) / seconds);
  };
  const double patience = hangs ? session.timeout_seconds * kHangSearchTimeoutShare : seconds;
  session.adapter->set_timeout(
      std::min(session.timeout_seconds, std::max(patience, kSearchTimeoutMinSeconds)));
  const Json result = sample.shrink({still_fails, budget_spent});
  session.adapter->set_timeout(session.timeout_seconds);
  if (!hangs) {
    cause = std::move(smallest);
  } else if (result != cause.input) {
    // Only the whole deadline shows that an input hangs, and is not merely slow.
    adopt(cause, result, judge_until(plan_.cutoff, law, result, session).value_or(Trial::Record()));
  }
}

std::uint64_t Examination::size_of(const Json& input) const {
  try {
    return case_->law.size ? case_->law.size(input) : 0;
  } catch (const std::exception&) {
    return 0;
  }
}

std::vector<const Examination::Cause*> Examination::causes() const {
  std::vector<const Cause*> ordered;
  for (const Verdict verdict : {Verdict::fail, Verdict::differs}) {
    for (const Cause& cause : causes_) {
      if (cause.ruling.verdict == verdict) {
        ordered.push_back(&cause);
      }
    }
  }
  return ordered;
}

reports::Counterexample Examination::describe(const Cause& cause) const {
  const Finding& finding = cause.ruling.finding;
  const std::string& id = case_->info.id;
  const auto show = [](const Json& value) {
    return value.is_null() ? "" : fit_for_results(show_json(value));
  };
  reports::Counterexample example;
  example.group = fit_for_results(id.substr(0, id.find('/')) + ": " + finding.cause);
  example.verdict = cause.ruling.verdict;
  example.kind = example.verdict == Verdict::fail ? finding.kind : FailureKind::none;
  example.reason =
      fit_for_results(finding.cause + (finding.detail.empty() ? "" : ": " + finding.detail));
  example.clause = finding.clause.value_or(case_->info.clause);
  example.occurrences = cause.occurrences;
  example.input = fit_for_results(show_input(case_->law, cause.input));
  example.expected = show(finding.expected);
  example.actual = show(finding.actual);
  for (const std::string& request : cause.requests) {
    example.requests.push_back(fit_for_results(request));
  }
  example.adapter_stderr = fit_for_results(cause.adapter_stderr);
  example.size = size_of(cause.input);
  example.original_size = cause.original_size;
  example.size_unit = case_->law.size ? case_->law.size_unit : "";
  return example;
}

reports::CaseOutcome Examination::outcome(const std::string& unreached) const {
  reports::CaseOutcome outcome;
  outcome.inputs = judged_;
  outcome.failed_inputs = failed_;
  outcome.seconds = seconds_;
  for (const Cause* cause : causes()) {
    outcome.counterexamples.push_back(describe(*cause));
  }
  if (!outcome.counterexamples.empty()) {
    const reports::Counterexample& first = outcome.counterexamples.front();
    outcome.verdict = first.verdict;
    outcome.kind = first.kind;
    outcome.reason = first.reason;
  } else if (judged_ == 0) {
    outcome.verdict = Verdict::skipped;
    outcome.reason = fit_for_results(tried_ == 0 ? unreached : skip_reason_);
  }
  return outcome;
}

}  // namespace assay::conformance
