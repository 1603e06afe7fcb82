#include <gmock/gmock.h>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

TEST(Adapters, OneThatNeedsNoPackagesInstallsAndRuns) {
  const testing::Scratch scratch;
  // Otherwise installing would fetch one of these.
  if (scratch.shell("command -v npm && node --version | grep -E '^v[2-9][0-9]'").status != 0) {
    GTEST_SKIP() << "this needs npm, and Node.js 20 or later";
  }
  const testing::Outcome installed = scratch.shell("assay adapters install node-crypto");
  ASSERT_EQ(installed.status, 0) << installed.err;
  EXPECT_THAT(scratch.shell("assay conform --impl node-crypto --suite signify --cases 5").out,
              ::testing::ContainsRegex("[1-9][0-9]* pass"));
}

TEST(Adapters, OneThatCannotStartIsExplainedOnOnePlainLine) {
  const testing::Outcome outcome = testing::Scratch().assay({"conform", "--impl", "absent"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, ::testing::HasSubstr("status 127; its stderr: "));
  EXPECT_THAT(outcome.err, ::testing::Not(::testing::HasSubstr("\\n")));
}

}  // namespace
}  // namespace assay::cli
