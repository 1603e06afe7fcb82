#include "bench/run.hpp"

#include <gtest/gtest.h>

#include "bench/measure.hpp"
#include "testing/results.hpp"

namespace assay::bench {
namespace {

using reports::TimingStatus;
using testing::fails;
using testing::must;

constexpr Effort kThreeSamples = {.budget_s = 0, .samples_min = 3, .limit_s = 1000};

TEST(Measure, ReportsTheTimeThatTheAttemptCounted) {
  const auto attempt = [](Trial& trial) -> Result<void> {
    trial.add_seconds(2);
    return {};
  };
  const std::vector<reports::Timing> timings = measure({reference(attempt)}, kThreeSamples);
  EXPECT_EQ(timings.at(0).samples_s, std::vector<double>(3, 2));
}

TEST(Measure, CountsNoTimeOnceAnAnswerIsWrong) {
  int attempts = 0;
  const auto attempt = [&attempts](Trial& trial) {
    trial.add_seconds(1);
    return trial.expect(++attempts < 3, "wrong the third time");
  };
  const reports::Timing timing = measure({reference(attempt)}, kThreeSamples).at(0);
  EXPECT_EQ(timing.status, TimingStatus::wrong_answer);
  EXPECT_TRUE(timing.samples_s.empty());
}

TEST(Measure, WatchesOnlyTheMemoryThatTheTimedWorkAdds) {
  constexpr std::size_t kBytes = std::size_t{64} << 20;
  const auto attempt = [](Trial& trial) {
    const std::string before(2 * kBytes, 'b');
    const std::string made = trial.time([] { return std::string(kBytes, 'm'); });
    return trial.expect(made.back() != before.back(), "they are the same");
  };
  const auto peak = measure({reference(attempt)}, kThreeSamples).at(0).peak_memory_bytes;
  EXPECT_GT(peak, kBytes * 9 / 10);
  EXPECT_LT(peak, kBytes * 3 / 2);
}

TEST(Select, TakesAnExpressionOrAPastedId) {
  const std::vector<Group> groups = registered_groups({});
  EXPECT_EQ(must(select(groups, "proto/(check|fixpoint)/")).size(), 2U);
  EXPECT_EQ(must(select(groups, "proto/check/propline(13)")).at(0).benchmarks.size(), 1U);
  EXPECT_EQ(must(select(groups, "^proto/check/")).at(0).benchmarks.size(), 12U);
  EXPECT_TRUE(fails(select(groups, "nothing"), Errc::not_found));
  EXPECT_TRUE(fails(select(groups, "(["), Errc::bad_syntax));
}

TEST(Prototypes, EveryOperationGivesTheRightAnswer) {
  const auto groups = must(select(registered_groups({}), "^proto/.*/random.1.$"));
  const reports::BenchmarkResults results = must(run(groups, {.quick = true}));
  ASSERT_EQ(results.groups.size(), 9U);
  for (const reports::BenchmarkGroup& group : results.groups) {
    for (const reports::Timing& timing : group.benchmarks.at(0).timings) {
      EXPECT_EQ(timing.status, TimingStatus::measured) << group.id << ": " << timing.note;
    }
  }
}

}  // namespace
}  // namespace assay::bench
