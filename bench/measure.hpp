#pragma once

#include <vector>

#include "bench/benchmark.hpp"
#include "reports/schema/benchmarks.hpp"

namespace assay::bench {

// How long to sample each contender. The times include its setting up and checking.
struct Effort {
  double budget_s = 1;
  int samples_min = 5;  // Taken even past the budget, but not past the limit.
  int samples_max = 41;
  double limit_s = 10;
};

// Warms each contender up, and then has Google Benchmark run their samples
// interleaved at random, so that a machine whose speed drifts treats them alike. An attempt too
// slow to repeat within the limit is its own only sample. Not thread-safe.
std::vector<reports::Timing> measure(const std::vector<Contender>& contenders,
                                     const Effort& effort);

}  // namespace assay::bench
