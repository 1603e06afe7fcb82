#include "reports/compare.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "reports/digest.hpp"
#include "reports/format.hpp"
#include "reports/slowdown.hpp"
#include "reports/statistics.hpp"
#include "reports/sweeps.hpp"

namespace assay::reports {
namespace {

// A verdict or a time, reduced to what a comparison needs.
struct Reading {
  int gravity = 0;  // 0 for a pass or a measured time; more is worse.
  std::string label;
  Times times;
};
using Readings = std::map<std::string, Reading>;  // By subject. What was skipped has none.

constexpr int kDiffers = 1;
constexpr int kFails = 2;

void add_readings(const ConformanceRun& run, Readings& readings) {
  for (const Case& test : run.cases) {
    for (const CaseOutcome& outcome : test.outcomes) {
      if (outcome.verdict == Verdict::skipped) {
        continue;
      }
      Reading& reading = readings[outcome.implementation + ": " + test.id];
      reading.label = to_string(outcome.verdict);
      if (outcome.verdict != Verdict::pass) {
        reading.gravity = outcome.verdict == Verdict::fail ? kFails : kDiffers;
      }
    }
  }
}

void add_readings(const BenchmarkGroup& group, Readings& readings) {
  for (const Benchmark& benchmark : group.benchmarks) {
    for (const Timing& timing : benchmark.timings) {
      if (timing.role != Role::floor && timing.status != TimingStatus::skipped) {
        readings[timing.name + ": " + group.id + "/" + benchmark.input] = {
            median_seconds(timing) ? 0 : kFails,
            label_of(timing),
            {timing.samples_s, timing.round_sizes, benchmark.yardstick_s}};
      }
    }
  }
}

void add_readings(const Simulation& simulation, Readings& readings) {
  const std::string prefix = simulation.scenario + ", " + counted(simulation.peers, "peer") + ": ";
  for (const SimulatedOperation& operation : simulation.operations) {
    Reading& reading = readings[prefix + label_of(operation)];
    if (operation.wrong > 0 || !operation.latency.p50_s) {
      reading = {kFails, operation.wrong > 0 ? "wrong answer" : "mostly failed"};
      continue;
    }
    reading.label = format_seconds(*operation.latency.p50_s);
    for (const LatencySample& sample : operation.samples) {
      const bool finished = sample.outcome == SampleOutcome::ok;
      reading.times.samples_s.push_back(finished ? sample.total_s
                                                 : std::numeric_limits<float>::max());
    }
  }
}

Readings readings_of(const Results& results) {
  Readings readings;
  if (results.conformance) {
    add_readings(*results.conformance, readings);
  }
  if (results.benchmarks) {
    for (const BenchmarkGroup& group : results.benchmarks->groups) {
      add_readings(group, readings);
    }
  }
  for (const Simulation& simulation : experiments_of(results.simulations)) {
    add_readings(simulation, readings);
  }
  return readings;
}

std::optional<Direction> direction_of(const Reading& before, const Reading& after, double factor) {
  if (before.gravity != after.gravity) {
    return after.gravity > before.gravity ? Direction::regressed : Direction::improved;
  }
  if (is_slower(before.times, after.times, factor)) {
    return Direction::regressed;
  }
  return is_slower(after.times, before.times, factor) ? std::optional(Direction::improved)
                                                      : std::nullopt;
}

std::vector<std::string> warnings_about(const Results& baseline, const Results& now) {
  std::vector<std::string> warnings;
  if (baseline.benchmarks && now.benchmarks && !baseline.runs.empty() && !now.runs.empty()) {
    const Hardware& before = baseline.runs.front().hardware;
    const Hardware& after = now.runs.front().hardware;
    if (before.processor != after.processor || before.cores != after.cores) {
      warnings.emplace_back("The baseline's times are from other hardware.");
    }
  }
  if (baseline.conformance && now.conformance &&
      baseline.conformance->seed != now.conformance->seed) {
    warnings.emplace_back("The seeds differ, so a verdict may have changed with the inputs.");
  }
  return warnings;
}

}  // namespace

Comparison compare(const Results& baseline, const Results& now, double threshold_percent) {
  Comparison comparison{.threshold_percent = threshold_percent,
                        .warnings = warnings_about(baseline, now)};
  std::uint64_t disturbed = 0;
  std::uint64_t too_few = 0;
  const Readings current = readings_of(now);
  for (const auto& [subject, before] : readings_of(baseline)) {
    const auto after = current.find(subject);
    if (after == current.end()) {
      comparison.changes.push_back({Direction::missing, subject, before.label, "not run"});
      continue;
    }
    ++comparison.compared;
    const Times& times = after->second.times;
    disturbed += machine_differs(before.times, times) ? 1 : 0;
    const std::size_t samples = std::min(before.times.samples_s.size(), times.samples_s.size());
    too_few += samples > 0 && samples < kSignificantSamplesMin ? 1 : 0;
    if (const auto direction = direction_of(before, after->second, 1 + threshold_percent / 100)) {
      comparison.changes.push_back({*direction, subject, before.label, after->second.label});
    }
  }
  if (disturbed > 0) {
    comparison.warnings.push_back("The machine's own speed differed for " +
                                  counted(disturbed, "time") +
                                  ", so only a large change shows there.");
  }
  if (too_few > 0) {
    comparison.warnings.push_back(
        "Too few samples to show any change in speed: " + counted(too_few, "time") +
        ". Use --rounds, or Google Benchmark's --benchmark_repetitions.");
  }
  std::ranges::stable_sort(comparison.changes, {}, &Change::direction);
  return comparison;
}

bool has_regression(const Comparison& comparison) {
  return std::ranges::count(comparison.changes, Direction::regressed, &Change::direction) > 0;
}

}  // namespace assay::reports
