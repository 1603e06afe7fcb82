#include "reports/schema/benchmarks.hpp"

#include <algorithm>

#include "reports/schema/fields.hpp"
#include "reports/statistics.hpp"

namespace assay::reports {

ASSAY_JSON_ENUM(Role, "reference", "floor", "peer");
ASSAY_JSON_ENUM(TimingStatus, "measured", "wrong_answer", "timed_out", "failed", "skipped");
ASSAY_JSON_FIELDS(Timing, name, role, status, note, samples_s, peak_memory_bytes, target_ratio,
                  transport_s, round_sizes);
ASSAY_JSON_FIELDS(PublishedTime, name, seconds);
ASSAY_JSON_FIELDS(Benchmark, input, items, item_name, timings, published, yardstick_s);
ASSAY_JSON_FIELDS(BenchmarkGroup, id, title, description, published_in, benchmarks);
ASSAY_JSON_FIELDS(BenchmarkPeer, name, version, startup_s, idle_memory_bytes);
ASSAY_JSON_FIELDS(BenchmarkResults, quick, groups, notes, peers);

const Timing* reference_of(const Benchmark& benchmark) {
  const auto found = std::ranges::find(benchmark.timings, Role::reference, &Timing::role);
  return found == benchmark.timings.end() ? nullptr : &*found;
}

std::optional<double> median_seconds(const Timing& timing) {
  if (timing.status != TimingStatus::measured || timing.samples_s.empty()) {
    return std::nullopt;
  }
  return quantile(timing.samples_s, 0.5);
}

std::optional<double> ratio_to(const Benchmark& benchmark, const Timing& other) {
  const Timing* reference = reference_of(benchmark);
  const auto ours = reference == nullptr ? std::nullopt : median_seconds(*reference);
  const auto theirs = median_seconds(other);
  if (!ours || !theirs || *ours <= 0 || *theirs <= 0) {
    return std::nullopt;
  }
  return *ours / *theirs;
}

bool reference_failed(const BenchmarkResults& results) {
  const auto is_reference_fault = [](const Timing& timing) {
    return timing.role == Role::reference && timing.status != TimingStatus::measured &&
           timing.status != TimingStatus::skipped;
  };
  for (const BenchmarkGroup& group : results.groups) {
    for (const Benchmark& benchmark : group.benchmarks) {
      if (std::ranges::any_of(benchmark.timings, is_reference_fault)) {
        return true;
      }
    }
  }
  return false;
}

}  // namespace assay::reports
