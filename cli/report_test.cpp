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

TEST(Bench, TellsATimeOutAndKeepsTransportApart) {
  const testing::Scratch scratch;
  scratch.write("adapter.py", R"(import json, sys, time
for line in sys.stdin:
    request = json.loads(line)
    ok = {"protocol": 1, "name": "dozy", "ops": ["proto.check", "proto.fixpoint"], "consistent": True}
    time.sleep(60 if request["op"] == "proto.fixpoint" else 0.01)
    print(json.dumps({"id": request["id"], "ok": ok, "elapsed_ns": 5000}), flush=True)
)");
  const testing::Outcome outcome = scratch.shell(
      "assay bench --quick --timeout 3 --filter 'proto/(check|fixpoint)/blocks.1.$' --out out "
      "--impl 'python3 adapter.py'");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::string csv = scratch.read("out/benchmarks.csv");
  EXPECT_THAT(csv, HasSubstr("proto/fixpoint,blocks(1),1000,dozy,peer,timed out,0,"));
  EXPECT_THAT(csv, ::testing::ContainsRegex("dozy,peer,measured,[0-9]+,5e-06,"));
  EXPECT_THAT(outcome.out, HasSubstr("Transport"));
  EXPECT_THAT(outcome.out, HasSubstr("Start-up"));
}

TEST(Bench, RacesAnyOperationOnItsSuitesCases) {
  const testing::Scratch scratch;
  const testing::Outcome outcome = scratch.shell(
      "assay bench --rounds 2 --filter operations/proto/proto.fixpoint --out out "
      "--impl fault:proto/lists-every-member-directly");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::string csv = scratch.read("out/benchmarks.csv");
  EXPECT_THAT(csv, HasSubstr("proto.fixpoint,12,Assay,reference,measured"));
  EXPECT_THAT(csv, HasSubstr(",peer,measured"));
  EXPECT_THAT(scratch.read("out/results.json"), HasSubstr("round_sizes"));
}

}  // namespace
}  // namespace assay::cli
