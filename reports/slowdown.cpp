#include "reports/slowdown.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "reports/statistics.hpp"

namespace assay::reports {
namespace {

// Up to here the clock's speed varies, which affects all code alike. Beyond it a neighbour is busy,
// which was seen to slow a benchmark by up to the fourth power of what it does to the yardstick.
constexpr double kCalmDriftMax = 1.1;
constexpr double kBusyExponent = 4;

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

}  // namespace

bool is_slower(const Times& before, const Times& after, double factor) {
  if (!differ_significantly(before.samples_s, after.samples_s)) {
    return false;
  }
  const double drift = drift_of(before, after);
  // A faster machine need not speed up what waits for memory or a disk.
  const double allowance =
      drift > kCalmDriftMax ? std::pow(drift, kBusyExponent) : std::max(drift, 1.0);
  const std::vector<double> old_rounds = round_medians(before);
  const double best_s = std::ranges::min(round_medians(after)) / allowance;
  return best_s > std::ranges::min(old_rounds) * factor &&
         best_s > quantile(old_rounds, 0.5) * std::sqrt(factor);
}

bool machine_differs(const Times& one, const Times& other) {
  return std::max(drift_of(one, other), drift_of(other, one)) > kCalmDriftMax;
}

}  // namespace assay::reports
