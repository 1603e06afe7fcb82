#include <gmock/gmock.h>

#include "assay/base/text.hpp"
#include "reports/results.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::conformance {
namespace {

using reports::Verdict;

class ContainerSuites : public ::testing::Test {
 protected:
  // Each case's verdict on the one implementation.
  std::map<std::string, Verdict> conform(const std::string& arguments) const {
    scratch.shell("assay conform --shrink-time 0 --out out " + arguments);
    const auto results = testing::must(reports::read_results(scratch.path("out/results.json")));
    std::map<std::string, Verdict> verdicts;
    for (const reports::Case& each : results.conformance.value().cases) {
      verdicts[each.id] = each.outcomes.at(0).verdict;
    }
    return verdicts;
  }

  static auto passes(std::size_t count) {
    using namespace ::testing;
    return AllOf(SizeIs(count), Each(Pair(_, Verdict::pass)));
  }

  testing::Scratch scratch;
};

TEST_F(ContainerSuites, TheReferencePassesThePublicVectors) {
  ASSAY_NEED_VECTORS("eris");
  ASSAY_NEED_VECTORS("containers");
  const std::string vectors = " --vectors " + shell_quote(testing::vectors_path("eris")) +
                              " --vectors " + shell_quote(testing::vectors_path("containers"));
  EXPECT_THAT(conform("--case eris/vectors" + vectors), passes(25));
  EXPECT_THAT(conform("--case dmc/vectors" + vectors), passes(6));
}

TEST_F(ContainerSuites, ErisIsRightAcrossItsBatches) {
  EXPECT_THAT(conform("--large --case 'eris/*/long'"), passes(2));
}

TEST_F(ContainerSuites, TheDatalogAgreesWithTheModel) {
  if (scratch.shell("command -v clingo").status != 0) {
    GTEST_SKIP() << "clingo is not installed";
  }
  EXPECT_THAT(conform("--impl clingo --cases 40 --suite dmc --exclude dmc/graph"), passes(18));
}

// This also shows that the crafted signatures satisfy the equation, as they claim to.
TEST_F(ContainerSuites, OpenSslDiffersWhereRfc8032LetsIt) {
  const auto verdicts = conform("--impl openssl --case signify/verify");
  if (verdicts.at("signify/verify/honest") == Verdict::skipped) {
    GTEST_SKIP() << "the adapter for OpenSSL cannot run";
  }
  EXPECT_EQ(verdicts.at("signify/verify/unreduced-s"), Verdict::pass);
  EXPECT_EQ(verdicts.at("signify/verify/mixed-order"), Verdict::pass);
  EXPECT_EQ(verdicts.at("signify/verify/small-order"), Verdict::differs);
}

}  // namespace
}  // namespace assay::conformance
