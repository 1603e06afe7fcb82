#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "reports/results.hpp"

// What the results amount to, worked out once for all reports. Pointers lead into the results.
namespace assay::reports {

enum class Tone { plain, good, bad, warning, muted };

// Outcomes, counted. Each is in exactly one of the first six.
struct Tally {
  std::uint64_t passed = 0;
  std::uint64_t failed = 0;
  std::uint64_t known = 0;  // Failures that the known-failures file lists.
  std::uint64_t stale = 0;  // Listed there, yet no longer failing.
  std::uint64_t differing = 0;
  std::uint64_t skipped = 0;
  std::uint64_t inputs = 0;

  void add(const CaseOutcome& outcome);
  Tally& operator+=(const Tally& other);
  std::uint64_t judged() const { return passed + failed + known + stale + differing; }
  Tone tone() const;
  // Such as "12 pass, 1 fail, 3 skipped".
  std::string describe() const;
};

// An empty name stands for all.
Tally tally(const ConformanceRun& run, std::string_view implementation,
            std::string_view suite = {});

// "pass", "fail", "known failure", "no longer fails", "differs" or "skipped".
std::string_view label_of(const CaseOutcome& outcome);
Tone tone_of(const CaseOutcome& outcome);

// "wrong answer", "crash" and so on; "differs" for what is no failure.
std::string_view label_of(const Counterexample& example);

// The name and, if known, the version.
std::string label_of(const Implementation& implementation);

// The counterexamples of one implementation that share a cause, shown by the smallest of them.
struct Cause {
  const Case* test;
  const CaseOutcome* outcome;
  Counterexample example;          // Made up from the outcome if that holds none.
  std::vector<const Case*> cases;  // All that it shows in, `test` among them.
  std::uint64_t occurrences = 0;

  // Whether it is a failure that the known-failures file does not list.
  bool is_new_failure() const { return example.verdict == Verdict::fail && !outcome->known; }
  // Such as "2 quads, shrunk from 14".
  std::string describe_size() const;
  // Such as "7 inputs in 2 cases".
  std::string describe_extent() const;
};

// New failures, then known ones, then differences.
std::vector<Cause> causes_of(const ConformanceRun& run, std::string_view implementation);

// A benchmark's ratio that has a target.
struct Target {
  const BenchmarkGroup* group;
  const Benchmark* benchmark;
  const Timing* against;
  std::optional<double> ratio;  // None unless both were measured.

  bool met() const { return ratio && *ratio <= *against->target_ratio; }
};
std::vector<Target> targets_of(const BenchmarkResults& results);

// "wrong answer", "timed out", "failed" or "skipped"; the median if it was measured.
std::string label_of(const Timing& timing);

// The operation's name and, if it has one, its strategy.
std::string label_of(const SimulatedOperation& operation);

// One answer at the top of a report.
struct Headline {
  std::string topic;
  Tone tone = Tone::plain;
  std::string verdict;
  std::string detail;
  std::string section;  // The id of the page's section that backs it.
};
std::vector<Headline> headlines_of(const Results& results);

}  // namespace assay::reports
