#pragma once

#include <optional>
#include <utility>
#include <vector>

namespace assay::reports {

// The value below which `share` (0 to 1) of the samples lie, interpolated between the two nearest.
// `samples` must not be empty.
double quantile(std::vector<double> samples, double share);

constexpr std::size_t kSignificantSamplesMin = 5;

// Whether `after` tends to be larger or smaller than `before` by more than chance explains: the
// two-sided Mann-Whitney U test at the 1% level. With fewer samples a side it never says so.
bool differ_significantly(const std::vector<double>& before, const std::vector<double>& after);

struct Interval {
  double low = 0;
  double high = 0;
};

// A 95% confidence interval of the median, between two of the samples. It assumes nothing of their
// distribution, and takes at least six.
std::optional<Interval> median_interval(std::vector<double> samples);

// The slope of the least-squares line through the points' logarithms. Both coordinates must be
// positive, and the first not all equal.
double power_law_exponent(const std::vector<std::pair<double, double>>& points);

struct Estimate {
  double mean = 0;
  // Half the width of the mean's 95% confidence interval, by Student's t. One sample gives none.
  std::optional<double> margin;
};

// The samples must be independent, and there must be some.
Estimate estimate_mean(const std::vector<double>& samples);

}  // namespace assay::reports
