#include "reports/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "assay/base/check.hpp"

namespace assay::reports {
namespace {

// The 97.5th percentile of Student's t: from a table, and beyond it by the Cornish-Fisher series
// (Abramowitz and Stegun, 26.7.5), which is then right to three decimals.
double critical_t(std::size_t degrees_of_freedom) {
  constexpr std::array<double, 8> kFirst = {12.706, 4.303, 3.182, 2.776,
                                            2.571,  2.447, 2.365, 2.306};
  if (degrees_of_freedom <= kFirst.size()) {
    return kFirst.at(degrees_of_freedom - 1);
  }
  const auto degrees = static_cast<double>(degrees_of_freedom);
  return 1.95996 + (2.37227 + (2.82250 + 2.55585 / degrees) / degrees) / degrees;
}

}  // namespace

double quantile(std::vector<double> samples, double share) {
  ASSAY_CHECK(!samples.empty() && share >= 0 && share <= 1);
  std::ranges::sort(samples);
  const double position = share * static_cast<double>(samples.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const std::size_t above = std::min(below + 1, samples.size() - 1);
  return std::lerp(samples[below], samples[above], position - static_cast<double>(below));
}

bool differ_significantly(const std::vector<double>& before, const std::vector<double>& after) {
  constexpr double kCriticalDeviations = 2.576;
  if (before.size() < kSignificantSamplesMin || after.size() < kSignificantSamplesMin) {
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

std::optional<Interval> median_interval(std::vector<double> samples) {
  constexpr double kTailMax = 0.025;
  const auto count = static_cast<double>(samples.size());
  // The number of samples below the median is binomial. Logarithms keep 2^-count from vanishing.
  std::size_t left_out = 0;
  double log_term = -count * std::numbers::ln2;
  double tail = std::exp(log_term);
  while (tail <= kTailMax) {
    const auto below = static_cast<double>(left_out++);
    log_term += std::log((count - below) / (below + 1));
    tail += std::exp(log_term);
  }
  if (left_out == 0) {
    return std::nullopt;
  }
  std::ranges::sort(samples);
  return Interval{samples[left_out - 1], samples[samples.size() - left_out]};
}

double power_law_exponent(const std::vector<std::pair<double, double>>& points) {
  double mean = 0;
  for (const auto& [x, y] : points) {
    mean += std::log(x) / static_cast<double>(points.size());
  }
  double products = 0;
  double squares = 0;
  for (const auto& [x, y] : points) {
    const double offset = std::log(x) - mean;
    products += offset * std::log(y);
    squares += offset * offset;
  }
  return products / squares;
}

Estimate estimate_mean(const std::vector<double>& samples) {
  ASSAY_CHECK(!samples.empty());
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  if (samples.size() == 1) {
    return {mean};
  }
  double squares = 0;
  for (const double sample : samples) {
    squares += (sample - mean) * (sample - mean);
  }
  return {mean, critical_t(samples.size() - 1) * std::sqrt(squares / (count - 1) / count)};
}

}  // namespace assay::reports
