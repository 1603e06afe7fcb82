#include "reports/statistics.hpp"

#include <algorithm>
#include <cmath>

#include "assay/base/check.hpp"

namespace assay::reports {

double quantile(std::vector<double> samples, double share) {
  ASSAY_CHECK(!samples.empty() && share >= 0 && share <= 1);
  std::ranges::sort(samples);
  const double position = share * static_cast<double>(samples.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const std::size_t above = std::min(below + 1, samples.size() - 1);
  return std::lerp(samples[below], samples[above], position - static_cast<double>(below));
}

bool differ_significantly(const std::vector<double>& before, const std::vector<double>& after) {
  constexpr std::size_t kSamplesMin = 5;
  constexpr double kCriticalDeviations = 2.576;
  if (before.size() < kSamplesMin || after.size() < kSamplesMin) {
    return false;
  }
  std::vector<double> sorted = before;
  std::ranges::sort(sorted);
  double wins = 0;  // Pairs in which the later sample is the larger; a tie counts as half.
  for (const double sample : after) {
    const auto equal = std::ranges::equal_range(sorted, sample);
    wins += static_cast<double>(equal.begin() - sorted.begin());
    wins += static_cast<double>(equal.size()) / 2;
  }
  const auto pairs = static_cast<double>(before.size() * after.size());
  const auto count = static_cast<double>(before.size() + after.size());
  return std::abs(wins - pairs / 2) > kCriticalDeviations * std::sqrt(pairs * (count + 1) / 12);
}

}  // namespace assay::reports
