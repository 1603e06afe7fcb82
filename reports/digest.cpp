#include "reports/digest.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "reports/format.hpp"

namespace assay::reports {
namespace {

int rank(const Cause& cause) {
  if (cause.example.verdict != Verdict::fail) {
    return 2;
  }
  return cause.outcome->known ? 1 : 0;
}

std::vector<Counterexample> examples_of(const Case& test, const CaseOutcome& outcome) {
  const bool objects = outcome.verdict == Verdict::fail || outcome.verdict == Verdict::differs;
  if (!objects || !outcome.counterexamples.empty()) {
    return outcome.counterexamples;
  }
  return {{.verdict = outcome.verdict,
           .kind = outcome.kind,
           .reason = outcome.reason,
           .clause = test.clause}};
}

void absorb(Cause& cause, Cause other) {
  cause.occurrences += other.occurrences;
  if (cause.cases.back() != other.test) {
    cause.cases.push_back(other.test);
  }
  if (other.example.input.size() < cause.example.input.size()) {
    cause.test = other.test;
    cause.outcome = other.outcome;
    cause.example = std::move(other.example);
  }
}

}  // namespace

void Tally::add(const CaseOutcome& outcome) {
  inputs += outcome.inputs;
  if (outcome.verdict == Verdict::skipped) {
    ++skipped;
  } else if (outcome.verdict == Verdict::fail) {
    ++(outcome.known ? known : failed);
  } else if (outcome.known) {
    ++stale;
  } else {
    ++(outcome.verdict == Verdict::pass ? passed : differing);
  }
}

Tally& Tally::operator+=(const Tally& other) {
  passed += other.passed;
  failed += other.failed;
  known += other.known;
  stale += other.stale;
  differing += other.differing;
  skipped += other.skipped;
  inputs += other.inputs;
  return *this;
}

Tone Tally::tone() const {
  if (failed + stale > 0) {
    return Tone::bad;
  }
  if (known + differing > 0) {
    return Tone::warning;
  }
  return passed > 0 ? Tone::good : Tone::muted;
}

std::string Tally::describe() const {
  const auto part = [](std::uint64_t count, const char* word) {
    return count == 0 ? "" : format_count(count) + " " + word;
  };
  return join(
      {part(passed, "pass"), part(failed, "fail"), part(known, "known to fail"),
       part(stale, "no longer failing"), part(differing, "differ"), part(skipped, "skipped")},
      ", ");
}

Tally tally(const ConformanceRun& run, std::string_view implementation, std::string_view suite) {
  Tally counts;
  for (const Case& test : run.cases) {
    if (!suite.empty() && test.suite != suite) {
      continue;
    }
    for (const CaseOutcome& outcome : test.outcomes) {
      if (implementation.empty() || outcome.implementation == implementation) {
        counts.add(outcome);
      }
    }
  }
  return counts;
}

std::string_view label_of(const CaseOutcome& outcome) {
  if (outcome.known && outcome.verdict != Verdict::skipped) {
    return outcome.verdict == Verdict::fail ? "known failure" : "no longer fails";
  }
  return to_string(outcome.verdict);
}

Tone tone_of(const CaseOutcome& outcome) {
  Tally one;
  one.add(outcome);
  return one.tone();
}

std::string_view label_of(const Counterexample& example) {
  constexpr std::array<std::string_view, 8> kKinds = {
      "failure",       "wrong answer", "wrongly rejected", "wrongly accepted",
      "adapter error", "crash",        "time-out",         "broken reply"};
  return example.verdict == Verdict::fail ? kKinds.at(static_cast<std::size_t>(example.kind))
                                          : "differs";
}

std::string label_of(const Implementation& implementation) {
  if (implementation.name.ends_with("@" + implementation.version)) {
    return implementation.name;
  }
  return join({implementation.name, implementation.version}, " ");
}

std::string Cause::describe_size() const {
  if (example.size_unit.empty()) {
    return "";
  }
  const bool shrunk = example.original_size > example.size;
  return counted(example.size, example.size_unit) +
         (shrunk ? ", shrunk from " + format_count(example.original_size) : "");
}

std::string Cause::describe_extent() const {
  return counted(occurrences, "input") + " in " + counted(cases.size(), "case");
}

std::vector<Cause> causes_of(const ConformanceRun& run, std::string_view implementation) {
  std::vector<Cause> causes;
  std::map<std::pair<std::string, int>, std::size_t> positions;
  const auto add = [&](Cause cause) {
    const auto [position, is_new] =
        positions.emplace(std::pair(cause.example.group, rank(cause)), causes.size());
    if (is_new || cause.example.group.empty()) {
      causes.push_back(std::move(cause));
    } else {
      absorb(causes[position->second], std::move(cause));
    }
  };
  for (const Case& test : run.cases) {
    const auto outcome =
        std::ranges::find(test.outcomes, implementation, &CaseOutcome::implementation);
    if (outcome == test.outcomes.end()) {
      continue;
    }
    for (const Counterexample& example : examples_of(test, *outcome)) {
      add({&test, &*outcome, example, {&test}, example.occurrences});
    }
  }
  std::ranges::stable_sort(causes, {}, rank);
  return causes;
}

std::vector<Target> targets_of(const BenchmarkResults& results) {
  std::vector<Target> targets;
  for (const BenchmarkGroup& group : results.groups) {
    for (const Benchmark& benchmark : group.benchmarks) {
      for (const Timing& timing : benchmark.timings) {
        if (timing.target_ratio) {
          targets.push_back({&group, &benchmark, &timing, ratio_to(benchmark, timing)});
        }
      }
    }
  }
  return targets;
}

std::string label_of(const Timing& timing) {
  constexpr std::array<const char*, 5> kStatuses = {"no samples", "wrong answer", "timed out",
                                                    "failed", "skipped"};
  const std::optional<double> median = median_seconds(timing);
  return median ? format_seconds(*median) : kStatuses.at(static_cast<std::size_t>(timing.status));
}

std::string label_of(const SimulatedOperation& operation) {
  if (operation.resolver.empty()) {
    return operation.name;
  }
  const bool is_publisher = operation.name == "publish";
  return operation.name + ", " + operation.resolver + (is_publisher ? "" : " resolver");
}

}  // namespace assay::reports
