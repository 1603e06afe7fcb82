#include "reports/compare.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "reports/digest.hpp"
#include "reports/format.hpp"
#include "reports/statistics.hpp"
#include "reports/sweeps.hpp"

namespace assay::reports {
namespace {

// A verdict or a time, reduced to what a comparison needs.
struct Reading {
  int gravity = 0;  // 0 for a pass or a measured time; more is worse.
  std::string label;
  std::vector<double> samples_s;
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
            median_seconds(timing) ? 0 : kFails, label_of(timing), timing.samples_s};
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
      reading.samples_s.push_back(finished ? sample.total_s : std::numeric_limits<float>::max());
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
  if (!differ_significantly(before.samples_s, after.samples_s)) {
    return std::nullopt;
  }
  const double before_s = quantile(before.samples_s, 0.5);
  const double after_s = quantile(after.samples_s, 0.5);
  if (after_s > before_s * factor) {
    return Direction::regressed;
  }
  return before_s > after_s * factor ? std::optional(Direction::improved) : std::nullopt;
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
  const Readings current = readings_of(now);
  for (const auto& [subject, before] : readings_of(baseline)) {
    const auto after = current.find(subject);
    if (after == current.end()) {
      comparison.changes.push_back({Direction::missing, subject, before.label, "not run"});
      continue;
    }
    ++comparison.compared;
    if (const auto direction = direction_of(before, after->second, 1 + threshold_percent / 100)) {
      comparison.changes.push_back({*direction, subject, before.label, after->second.label});
    }
  }
  std::ranges::stable_sort(comparison.changes, {}, &Change::direction);
  return comparison;
}

bool has_regression(const Comparison& comparison) {
  return std::ranges::count(comparison.changes, Direction::regressed, &Change::direction) > 0;
}

}  // namespace assay::reports
