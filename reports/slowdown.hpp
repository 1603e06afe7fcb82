#pragma once

#include <cstdint>
#include <vector>

// Whether one run of a benchmark is slower than another. Samples that are taken close together
// share the machine's mood, so a test on them alone would flag most pairs of runs of one build.
namespace assay::reports {

struct Times {
  std::vector<double> samples_s;
  std::vector<std::uint64_t> round_sizes;  // None means one round.
  std::vector<double> yardstick_s;         // None if the times do not depend on the machine's mood.
};

// True if `after` takes more than `factor` times as long, and neither chance nor the machine
// explains it. docs/benchmarks.md has the rule.
bool is_slower(const Times& before, const Times& after, double factor);

// Whether the machine itself was so much slower or faster that only a large change can show.
bool machine_differs(const Times& one, const Times& other);

}  // namespace assay::reports
