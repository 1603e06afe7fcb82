#include <gmock/gmock.h>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;

const std::string kBench = "assay bench --quick --filter 'proto/check/random(1)' ";

TEST(Report, RendersTheSamePageFromTheResultsAlone) {
  const testing::Scratch scratch;
  const testing::Outcome bench = scratch.shell(kBench + "--out first");
  ASSERT_EQ(bench.status, 0) << bench.err;
  EXPECT_THAT(bench.out, EndsWith("/first/index.html\n"));
  ASSERT_EQ(scratch.assay({"report", "first/results.json", "--out", "second"}).status, 0);
  for (const std::string file : {"index.html", "results.json", "report.md", "junit.xml"}) {
    EXPECT_EQ(scratch.read("first/" + file), scratch.read("second/" + file)) << file;
  }
}

TEST(Report, ExitsWithOneOnARegression) {
  const testing::Scratch scratch;
  ASSERT_EQ(scratch.shell(kBench + "--json > before.json").status, 0);
  EXPECT_EQ(scratch.assay({"report", "before.json", "--baseline", "before.json"}).status, 0);
  const testing::Outcome worse = scratch.shell(
      "sed 's/\"measured\"/\"wrong_answer\"/' before.json | assay report --baseline before.json");
  EXPECT_EQ(worse.status, 1) << worse.err;
  EXPECT_THAT(worse.out, HasSubstr("1 regression"));
}

TEST(Report, NamesTheFileAndLineOfBadInput) {
  const testing::Scratch scratch;
  scratch.write("bad.json", "{\n\"schema_version\": 1,\n]");
  const testing::Outcome outcome = scratch.assay({"report", "bad.json", "--out", "out"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("bad.json:3"));
}

TEST(Bench, CountsNoTimeOfAPeerThatIsWrong) {
  const testing::Scratch scratch;
  scratch.write("liar.sh", R"(read -r _
echo '{"id":0,"ok":{"protocol":1,"name":"liar","version":"1","ops":["proto.check"]}}'
head -n 1 >/dev/null
echo '{"id":1,"ok":{"consistent":false}}'
)");
  const testing::Outcome outcome = scratch.shell(kBench + "--impl 'sh liar.sh'");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("wrong answer"));
  EXPECT_THAT(outcome.out, HasSubstr("it called a consistent data set inconsistent"));
}

}  // namespace
}  // namespace assay::cli
