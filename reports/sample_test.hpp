#pragma once

#include <string>
#include <utility>

#include "reports/results.hpp"

namespace assay::reports {

// Results with every part filled in. Each text that a user or an adapter controls ends in `mark`.
inline Results sample_results(const std::string& mark = "") {
  const std::string library = "library" + mark;
  const Clause clause = {"Section 4" + mark, "https://example.org/spec" + mark};
  const Counterexample example = {.group = "order" + mark,
                                  .kind = FailureKind::wrong_answer,
                                  .reason = "the lines are out of order" + mark,
                                  .clause = clause,
                                  .input = "b\na\n" + mark,
                                  .expected = "a\nb\n",
                                  .actual = "b\na\t\n" + mark,
                                  .adapter_stderr = "a warning" + mark,
                                  .size = 2,
                                  .original_size = 14,
                                  .size_unit = "quads",
                                  .replay = "assay replay sort.json" + mark,
                                  .answers = {{"assay", Verdict::pass, "a\nb\n"}}};
  const CaseOutcome passed = {.implementation = "assay", .inputs = 100};
  const CaseOutcome failed = {.implementation = library,
                              .verdict = Verdict::fail,
                              .kind = FailureKind::wrong_answer,
                              .reason = example.reason,
                              .inputs = 100,
                              .counterexamples = {example}};
  const CaseOutcome skipped = {
      .implementation = library, .verdict = Verdict::skipped, .reason = "unsupported" + mark};

  Results results = start_results("assay all" + mark, 1);
  results.conformance = {
      .seed = 1,
      .implementations = {{.name = "assay", .version = "1", .reference = true},
                          {.name = library, .version = "2" + mark},
                          {.name = "absent" + mark,
                           .skipped_reason = "not installed" + mark,
                           .install_command = "assay adapters install absent" + mark}},
      .suites = {{"text", "Sorting" + mark}},
      .cases = {
          {"text/sort" + mark, "text", "Sorts" + mark, Level::must, clause, true, {passed, failed}},
          {"text/trim", "text", "Trims", Level::should, clause, false, {passed, skipped}}}};

  const Timing reference = {.name = "Assay", .samples_s = {1.0, 1.1, 1.2, 1.3, 1.4, 1.5}};
  const Timing peer = {
      .name = library, .role = Role::peer, .note = mark, .samples_s = {25}, .target_ratio = 0.1};
  const Benchmark words = {
      "words" + mark, 1000, "words", {reference, peer}, {{"Paper" + mark, 90}}};
  results.benchmarks = {
      .groups = {{"text/sort", "Sorting" + mark, mark, "A paper" + mark, {words}}}};

  SimulatedOperation fetch = {
      .name = "fetch" + mark,
      .description = mark,
      .phases = {{"lookup" + mark}, {"transfer"}},
      .samples = {{.total_s = 2, .phases_s = {0.5, 1.5}},
                  {.total_s = 4, .phases_s = {1, 3}},
                  {.outcome = SampleOutcome::failed, .total_s = 60, .phases_s = {60, 0}}}};
  fetch.samples[0].region = "north" + mark;
  fetch.samples[0].timeline = Timeline{{{"dial" + mark, 1, 0, 0.5}, {"blocks", 1, 0.5, 2, false}}};
  fetch.samples[2].error = "timed out" + mark;
  fetch.published = {{"A study" + mark, "north" + mark, {2.5}}};
  summarize(fetch);
  results.simulations = {{.scenario = "small" + mark,
                          .description = mark,
                          .parameters = {{"peers" + mark, "3" + mark}},
                          .peers = 3,
                          .trace_hash = "00ff",
                          .operations = {fetch}}};
  return results;
}

// The same, with the simulation turned into a sweep of two points with three seeds each. At the
// first point its medians are 4, 8 and 12 s, and at the second 16, 20 and 24 s.
inline Results sample_sweep(const std::string& mark = "") {
  constexpr std::uint64_t kRuns = 6;
  Results results = sample_results(mark);
  const Simulation single = std::exchange(results.simulations, {}).front();
  for (std::uint64_t index = 0; index < kRuns; ++index) {
    Simulation& run = results.simulations.emplace_back(single);
    run.seed = index % 3;
    run.sweep = SweepPlace{"id", index, kRuns, {{"key" + mark, (index < 3 ? "a" : "b") + mark}}};
    run.operations[0].samples[1].total_s *= static_cast<double>(index + 1);
    summarize(run.operations[0]);
  }
  return results;
}

}  // namespace assay::reports
