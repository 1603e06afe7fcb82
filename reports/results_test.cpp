#include "reports/results.hpp"

#include <gtest/gtest.h>

#include "reports/compare.hpp"
#include "reports/sample_test.hpp"
#include "testing/results.hpp"

namespace assay::reports {
namespace {

using testing::fails;
using testing::must;

std::vector<double>& reference_samples(Results& results) {
  return results.benchmarks->groups[0].benchmarks[0].timings[0].samples_s;
}

TEST(Results, SurviveTheirFile) {
  const std::string text = to_json_text(sample_results("\"\x01é"));
  EXPECT_EQ(to_json_text(must(parse_results(text))), text);
}

TEST(Results, RefuseOtherFiles) {
  EXPECT_TRUE(fails(parse_results("{\n,"), Errc::bad_syntax));
  EXPECT_FALSE(parse_results("{}"));
  EXPECT_TRUE(fails(parse_results(R"({"schema_version": 99})"), Errc::unsupported));
}

TEST(Merge, NeverHidesAFailure) {
  Results passing = sample_results();
  passing.conformance->cases[0].outcomes[1] = {.implementation = "library"};
  for (const bool failure_first : {false, true}) {
    Results merged = failure_first ? sample_results() : passing;
    merge(merged, failure_first ? passing : sample_results());
    ASSERT_EQ(merged.conformance->cases.size(), 2U);
    EXPECT_EQ(merged.conformance->cases[0].outcomes.at(1).verdict, Verdict::fail);
    EXPECT_EQ(merged.runs.size(), 2U);
  }
}

TEST(Compare, FindsNoChangeInEqualResults) {
  const Comparison comparison = compare(sample_results(), sample_results(), 10);
  EXPECT_EQ(comparison.compared, 6U);
  EXPECT_TRUE(comparison.changes.empty());
}

TEST(Compare, CountsOnlySignificantSlowdownsPastTheThreshold) {
  Results slower = sample_results();
  reference_samples(slower) = {2.0, 2.1, 2.2, 2.3, 2.4, 2.5};
  EXPECT_TRUE(has_regression(compare(sample_results(), slower, 10)));
  EXPECT_FALSE(has_regression(compare(sample_results(), slower, 100)));
  EXPECT_EQ(compare(slower, sample_results(), 10).changes.at(0).direction, Direction::improved);

  reference_samples(slower) = {0.5, 0.6, 2.2, 2.3, 2.4, 2.5};
  EXPECT_FALSE(has_regression(compare(sample_results(), slower, 10)));
}

TEST(Compare, TellsANewFailureFromASkip) {
  Results now = sample_results();
  now.conformance->cases[0].outcomes[0].verdict = Verdict::skipped;
  EXPECT_EQ(compare(sample_results(), now, 10).changes.at(0).direction, Direction::missing);
  now.conformance->cases[0].outcomes[0].verdict = Verdict::fail;
  EXPECT_TRUE(has_regression(compare(sample_results(), now, 10)));
}

}  // namespace
}  // namespace assay::reports
