#include "reports/slowdown.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "reports/statistics.hpp"

namespace assay::reports {
namespace {

constexpr double kCalmDriftMax = 1.1;

std::vector<double> round_medians(const Times& times) {
  std::vector<double> medians;
  std::span<const double> rest = times.samples_s;
  for (const std::uint64_t size : times.round_sizes) {
    if (size > 0 && size <= rest.size()) {
      medians.push_back(
          quantile({rest.begin(), rest.begin() + static_cast<std::ptrdiff_t>(size)}, 0.5));
      rest = rest.subspan(size);
    }
  }
  if (!rest.empty()) {
    medians.push_back(quantile({rest.begin(), rest.end()}, 0.5));
  }
  return medians;
}

// Rounds are compared at their best, and so is the machine.
double drift_of(const Times& before, const Times& after) {
  constexpr double kQuietShare = 0.1;
  if (before.yardstick_s.empty() || after.yardstick_s.empty()) {
    return 1;
  }
  const double drift =
      quantile(after.yardstick_s, kQuietShare) / quantile(before.yardstick_s, kQuietShare);
  return std::isfinite(drift) && drift > 0 ? drift : 1;
}

// How much slower a benchmark may be on a machine that is `drift` times as slow by the yardstick. A
// little drift is the clock's speed, which affects all code alike. More is a busy neighbour, which
// was seen to slow code that needs the cache by up to the third or fourth power of that. A faster
// clock does not help what waits for memory or a disk, so it counts by half.
double allowance_for(double drift) {
  constexpr double kClockDriftMax = 1.02;
  if (drift < 1) {
    return std::sqrt(std::max(drift, 1 / kCalmDriftMax));
  }
  return drift * std::pow(std::max(1.0, drift / kClockDriftMax), drift > kCalmDriftMax ? 3 : 2);
}

}  // namespace

bool is_slower(const Times& before, const Times& after, double factor) {
  if (!differ_significantly(before.samples_s, after.samples_s)) {
    return false;
  }
  const double allowance = allowance_for(drift_of(before, after));
  const std::vector<double> old_rounds = round_medians(before);
  const double best_s = std::ranges::min(round_medians(after)) / allowance;
  return best_s > std::ranges::min(old_rounds) * factor &&
         best_s > quantile(old_rounds, 0.5) * std::sqrt(factor);
}

bool machine_differs(const Times& one, const Times& other) {
  return std::max(drift_of(one, other), drift_of(other, one)) > kCalmDriftMax;
}

}  // namespace assay::reports
