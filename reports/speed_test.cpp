#include "reports/speed.hpp"

#include <gmock/gmock.h>

#include <numeric>

#include "reports/render.hpp"
#include "reports/slowdown.hpp"
#include "reports/statistics.hpp"
#include "testing/results.hpp"

namespace assay::reports {
namespace {

using ::testing::HasSubstr;
using testing::must;

std::vector<double> one_to(std::size_t count) {
  std::vector<double> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 1);
  return numbers;
}

// The ranks are those of the usual tables for the sign test.
TEST(MedianInterval, LiesBetweenTheRightSamples) {
  EXPECT_FALSE(median_interval(one_to(5)));
  for (const auto& [count, low] : {std::pair{6, 1}, {10, 2}, {20, 6}, {100, 40}, {2000, 956}}) {
    const Interval interval = median_interval(one_to(count)).value();
    EXPECT_EQ(interval.low, low);
    EXPECT_EQ(interval.high, count + 1 - low);
  }
}

// Ten samples a round, all within 1% of the round's time.
Times rounds_of(const std::vector<double>& rounds, double yardstick = 1) {
  Times times = {.yardstick_s = {yardstick}};
  for (const double round : rounds) {
    times.round_sizes.push_back(10);
    for (const double step : one_to(10)) {
      times.samples_s.push_back(round * (1 + step / 1000));
    }
  }
  return times;
}

TEST(Slowdown, IsAFifthInEveryRound) {
  const Times before = rounds_of({1.00, 1.04, 1.50, 1.02, 1.03});
  EXPECT_TRUE(is_slower(before, rounds_of({1.22, 1.20, 1.25, 1.80, 1.21}), 1.1));
  EXPECT_FALSE(is_slower(before, rounds_of({1.22, 1.20, 1.25, 1.80, 1.21}), 1.3));
  EXPECT_FALSE(is_slower(before, rounds_of({1.50, 1.60, 1.45, 1.05, 1.70}), 1.1));
}

TEST(Slowdown, IsNotALuckyBaselineOrASlowerMachine) {
  EXPECT_FALSE(is_slower(rounds_of({1.5, 1.0, 1.5, 1.5}), rounds_of({1.5, 1.52, 1.53, 1.55}), 1.1));
  EXPECT_FALSE(is_slower(rounds_of({1}), rounds_of({1.15}, 1.08), 1.1));
  EXPECT_FALSE(is_slower(rounds_of({1}), rounds_of({1.9}, 1.2), 1.1));
  EXPECT_TRUE(is_slower(rounds_of({1}), rounds_of({3}, 1.2), 1.1));
}

TEST(Noise, IsWarnedOfOnlyWhenTheYardstickWanders) {
  BenchmarkResults results = {.groups = {{.benchmarks = {{.yardstick_s = {1, 1.01, 1.02}}}}}};
  EXPECT_FALSE(noise_warning(results));
  results.groups[0].benchmarks.push_back({.yardstick_s = {1.5, 1.5}});
  EXPECT_THAT(noise_warning(results).value_or(""), HasSubstr("noisy"));
}

constexpr std::string_view kGoogle = R"({
 "context": {"date": "2026-01-02T03:04:05+00:00", "executable": "./sorts", "num_cpus": 4},
 "benchmarks": [
  {"name": "BM_pairs/10", "run_type": "iteration", "real_time": 100, "time_unit": "us"},
  {"name": "BM_pairs/10", "run_type": "iteration", "real_time": 100, "time_unit": "us"},
  {"name": "BM_pairs/10_cv", "run_name": "BM_pairs/10", "run_type": "aggregate",
   "aggregate_name": "cv", "real_time": 0, "time_unit": "us", "rate": NaN},
  {"name": "BM_pairs/100_median", "run_name": "BM_pairs/100", "run_type": "aggregate",
   "aggregate_name": "median", "real_time": 10, "time_unit": "ms"},
  {"name": "BM_pairs/size:1000/real_time", "real_time": 1, "time_unit": "s"},
  {"name": "BM_pairs_BigO", "run_type": "aggregate", "aggregate_name": "BigO", "big_o": "N^2"},
  {"name": "BM_<b>", "real_time": 0, "error_occurred": true, "error_message": "no file"}]})";

TEST(GoogleBenchmark, IsReadWithItsScaling) {
  const Results results = must(parse_results(kGoogle));
  const std::vector<BenchmarkGroup>& groups = results.benchmarks.value().groups;
  ASSERT_EQ(groups.size(), 2U);
  EXPECT_THAT(groups[0].benchmarks.at(0).timings.at(0).samples_s,
              ::testing::ElementsAre(::testing::DoubleEq(1e-4), ::testing::DoubleEq(1e-4)));
  EXPECT_NEAR(curves_of(groups[0]).at(0).exponent, 2, 1e-9);
  EXPECT_EQ(groups[1].benchmarks.at(0).timings.at(0).note, "no file");
  EXPECT_THAT(to_html(results), HasSubstr("exponent 2.00"));
  EXPECT_THAT(to_html(results), ::testing::Not(HasSubstr("BM_<b>")));
}

TEST(GoogleBenchmark, OfAnotherShapeIsRefused) {
  EXPECT_TRUE(testing::fails(parse_results(R"({"benchmarks": [{"name": 1, "real_time": 1}]})"),
                             Errc::bad_syntax, "Google Benchmark"));
}

}  // namespace
}  // namespace assay::reports
