#include "reports/speed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "reports/format.hpp"
#include "reports/statistics.hpp"

namespace assay::reports {
namespace {

bool shows_growth(const Curve& curve) {
  const auto& points = curve.points;
  const auto same_size = [](const auto& one, const auto& other) {
    return one.first == other.first;
  };
  return points.size() >= 3 && points.back().first / 4 >= points.front().first &&
         std::ranges::adjacent_find(points, same_size) == points.end();
}

}  // namespace

const Timing* floor_of(const Benchmark& benchmark) {
  const auto found = std::ranges::find(benchmark.timings, Role::floor, &Timing::role);
  return found == benchmark.timings.end() ? nullptr : &*found;
}

std::optional<double> multiple_of(const Timing& timing, const Timing* other) {
  const double own_s = median_seconds(timing).value_or(0);
  const double other_s =
      other == nullptr || other == &timing ? 0 : median_seconds(*other).value_or(0);
  return own_s > 0 && other_s > 0 ? std::optional(own_s / other_s) : std::nullopt;
}

std::vector<Curve> curves_of(const BenchmarkGroup& group) {
  std::vector<Curve> curves;
  std::map<std::pair<std::string, std::string>, std::size_t> places;
  for (const Benchmark& benchmark : group.benchmarks) {
    const std::string family = benchmark.input.substr(0, benchmark.input.find_first_of("(/"));
    for (const Timing& timing : benchmark.timings) {
      const double seconds = median_seconds(timing).value_or(0);
      if (timing.role == Role::floor || seconds <= 0 || benchmark.items == 0) {
        continue;
      }
      const auto [place, is_new] = places.try_emplace({timing.name, family}, curves.size());
      if (is_new) {
        curves.push_back({timing.name, family});
      }
      curves[place->second].points.emplace_back(benchmark.items, seconds);
    }
  }
  for (Curve& curve : curves) {
    std::ranges::sort(curve.points);
  }
  std::erase_if(curves, std::not_fn(shows_growth));
  for (Curve& curve : curves) {
    curve.exponent = power_law_exponent({curve.points.begin(), curve.points.end()});
  }
  return curves;
}

std::optional<std::string> noise_warning(const BenchmarkResults& results) {
  constexpr double kSteadySpreadMax = 0.15;
  std::vector<double> samples;
  for (const BenchmarkGroup& group : results.groups) {
    for (const Benchmark& benchmark : group.benchmarks) {
      samples.insert(samples.end(), benchmark.yardstick_s.begin(), benchmark.yardstick_s.end());
    }
  }
  const double spread = samples.empty() ? 0 : quantile(samples, 0.9) / quantile(samples, 0.1) - 1;
  if (!(spread > kSteadySpreadMax)) {
    return std::nullopt;
  }
  return fmt::format(
      "The machine was noisy: a fixed piece of work took {:.0f}% longer at its 90th percentile "
      "than "
      "at its 10th. Distrust smaller differences, or run again when it is quiet.",
      100 * spread);
}

}  // namespace assay::reports
