// headlines_of: the verdicts that open every report.

#include <fmt/core.h>

#include <algorithm>

#include "reports/digest.hpp"
#include "reports/format.hpp"
#include "reports/speed.hpp"
#include "reports/sweeps.hpp"

namespace assay::reports {
namespace {

std::string verdict_on(const std::string& who, const Tally& counts) {
  const std::string cases = counted(counts.judged(), "case");
  if (counts.judged() == 0) {
    return who + " was judged on no case";
  }
  if (counts.failed > 0) {
    return fmt::format("{} fails {} of {}", who, format_count(counts.failed), cases);
  }
  if (counts.stale > 0) {
    return fmt::format("{} no longer fails {}", who, counted(counts.stale, "listed case"));
  }
  if (counts.passed < counts.judged()) {
    return fmt::format("{} passes {} of {}", who, format_count(counts.passed), cases);
  }
  return fmt::format("{} passes {}{}", who, counts.passed > 1 ? "all " : "", cases);
}

Headline headline_of(const ConformanceRun& run, const Implementation& implementation) {
  const Tally counts = tally(run, implementation.name);
  const std::string who = implementation.reference ? "The reference" : label_of(implementation);
  const std::string inputs = counted(counts.inputs, "input") + fmt::format(", seed {}", run.seed);
  const std::string detail = join({counts.describe(), inputs}, "; ") + "." +
                             (run.interrupted ? " The run was interrupted." : "");
  const bool unfinished = run.interrupted && counts.tone() == Tone::good;
  return {"Conformance", unfinished ? Tone::warning : counts.tone(), verdict_on(who, counts),
          detail, "conformance"};
}

Headline headline_of(const ConformanceRun& run, const std::vector<const Implementation*>& peers) {
  const std::size_t judged = peers.size();
  std::uint64_t failing = 0;
  Tally all;
  for (const Implementation* peer : peers) {
    const Tally counts = tally(run, peer->name);
    failing += counts.failed > 0 ? 1 : 0;
    all += counts;
  }
  const std::string verdict =
      failing > 0 ? fmt::format("{} of {} {} a case", failing, counted(judged, "implementation"),
                                failing == 1 ? "fails" : "fail")
                  : "No new failure in " + counted(judged, "implementation");
  return {
      "Other implementations", all.tone(), verdict,
      "Their cases: " + all.describe() + "." + (run.interrupted ? " The run was interrupted." : ""),
      "conformance"};
}

void add_conformance(const ConformanceRun& run, std::vector<Headline>& headlines) {
  std::vector<const Implementation*> peers;
  for (const Implementation& implementation : run.implementations) {
    if (implementation.skipped_reason.empty() && implementation.reference) {
      headlines.push_back(headline_of(run, implementation));
    } else if (tally(run, implementation.name).judged() > 0) {
      peers.push_back(&implementation);
    }
  }
  if (peers.size() == 1) {
    headlines.push_back(headline_of(run, *peers.front()));
  } else if (!peers.empty()) {
    headlines.push_back(headline_of(run, peers));
  } else if (headlines.empty()) {
    headlines.push_back({"Conformance", Tone::muted, "No case was judged", "", "conformance"});
  }
}

Headline headline_of(const BenchmarkResults& results) {
  std::uint64_t measured = 0;
  std::uint64_t unmeasured = 0;
  for (const BenchmarkGroup& group : results.groups) {
    for (const Benchmark& benchmark : group.benchmarks) {
      const auto has_time = [](const Timing& timing) { return median_seconds(timing).has_value(); };
      ++(std::ranges::any_of(benchmark.timings, has_time) ? measured : unmeasured);
    }
  }
  const std::string count = counted(measured, "benchmark") + " measured";
  const std::string detail = count + (unmeasured > 0 ? fmt::format(", {} not", unmeasured) : "") +
                             (results.quick ? ", in a quick run." : ".") +
                             (noise_warning(results) ? " The machine was noisy." : "");
  if (reference_failed(results)) {
    return {"Speed", Tone::bad, "The reference fails a benchmark", detail, "benchmarks"};
  }
  std::vector<Target> targets = targets_of(results);
  std::erase_if(targets, [](const Target& target) { return !target.ratio; });
  if (targets.empty()) {
    return {"Speed", Tone::plain, count,
            noise_warning(results) ? "The machine was noisy." : "None of them has a target.",
            "benchmarks"};
  }
  const auto met = static_cast<std::size_t>(std::ranges::count_if(targets, &Target::met));
  return {"Speed", met == targets.size() ? Tone::good : Tone::warning,
          fmt::format("{} of {} met", met, counted(targets.size(), "speed target")), detail,
          "benchmarks"};
}

std::string medians_of(const Simulation& simulation) {
  std::string text;
  for (const SimulatedOperation& operation : simulation.operations) {
    if (operation.latency.p50_s) {
      text += fmt::format("{} {} {}", text.empty() ? "Medians:" : ",", label_of(operation),
                          format_seconds(*operation.latency.p50_s));
    }
  }
  return text.empty() ? "" : text + ". ";
}

// How the operations of some runs ended. `extent` says how large those were.
Headline outcomes_of(const std::vector<const Simulation*>& runs, const std::string& extent) {
  std::uint64_t attempts = 0;
  std::uint64_t failed = 0;
  std::uint64_t stale = 0;
  std::uint64_t wrong = 0;
  for (const Simulation* run : runs) {
    for (const SimulatedOperation& operation : run->operations) {
      attempts += operation.samples.size();
      failed += operation.failed;
      stale += operation.stale;
      wrong += operation.wrong;
    }
  }
  const std::string& scenario = runs.front()->scenario;
  const std::string operations = counted(attempts, "operation");
  Headline headline{"Swarm: " + scenario, failed + stale > 0 ? Tone::warning : Tone::good,
                    fmt::format("{} of {} succeeded",
                                format_count(attempts - failed - stale - wrong), operations),
                    fmt::format("Scenario {}, {}, {}: {} failed, {} stale, {} wrong.", scenario,
                                extent, operations, failed, stale, wrong),
                    "simulation"};
  if (wrong > 0) {
    headline.tone = Tone::bad;
    headline.verdict = counted(wrong, "wrong answer") + " in the swarm";
  }
  return headline;
}

Headline headline_of(const Sweep& sweep) {
  std::vector<const Simulation*> runs;
  for (const SweepPoint& point : sweep.points) {
    runs.insert(runs.end(), point.runs.begin(), point.runs.end());
  }
  Headline headline = outcomes_of(runs, "a sweep of " + counted(sweep.runs, "run"));
  if (sweep.missing_runs > 0) {
    headline.tone = headline.tone == Tone::bad ? Tone::bad : Tone::warning;
    headline.detail +=
        fmt::format(" It lacks {}: merge its other parts.", counted(sweep.missing_runs, "run"));
  }
  return headline;
}

Headline headline_of(const Simulation& simulation) {
  Headline headline = outcomes_of({&simulation}, counted(simulation.peers, "simulated peer"));
  if (headline.tone == Tone::bad) {
    return headline;
  }
  if (const std::optional<double> speedup = resolver_speedup(simulation)) {
    headline.verdict =
        fmt::format("The default resolver is {} as fast as the thesis's", format_ratio(*speedup));
    headline.detail = "Median fixpoint latency. " + headline.detail;
  } else {
    headline.detail = medians_of(simulation) + headline.detail;
  }
  return headline;
}

Headline headline_of(const Comparison& comparison) {
  const auto count = [&](Direction direction) -> std::uint64_t {
    return std::ranges::count(comparison.changes, direction, &Change::direction);
  };
  const std::uint64_t regressions = count(Direction::regressed);
  return {"Baseline", regressions > 0 ? Tone::bad : Tone::good,
          regressions > 0 ? counted(regressions, "regression") : "No regression",
          fmt::format("{} compared with {}: {} improved, {} missing.",
                      counted(comparison.compared, "result"), comparison.baseline,
                      count(Direction::improved), count(Direction::missing)),
          "baseline"};
}

}  // namespace

std::vector<Headline> headlines_of(const Results& results) {
  std::vector<Headline> headlines;
  if (results.conformance) {
    add_conformance(*results.conformance, headlines);
  }
  if (results.benchmarks) {
    headlines.push_back(headline_of(*results.benchmarks));
  }
  for (const Simulation& simulation : results.simulations) {
    if (!simulation.sweep) {
      headlines.push_back(headline_of(simulation));
    }
  }
  for (const Sweep& sweep : sweeps_of(results.simulations)) {
    headlines.push_back(headline_of(sweep));
  }
  if (results.comparison) {
    headlines.push_back(headline_of(*results.comparison));
  }
  return headlines;
}

}  // namespace assay::reports
