#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::HasSubstr;
using testing::Outcome;

// Six runs.
const std::string kSweep = "assay simulate small.toml --vary peers=20,40 --seeds 3 ";

class Sweep : public ::testing::Test {
 protected:
  Sweep() {
    scratch_.write("small.toml",
                   "data = {shape = 'propline', size = 2}\n"
                   "workload = {publishers = 2, readers = 3, resolvers = ['default']}");
  }

  // Its standard error.
  std::string run(const std::string& script) const {
    const Outcome outcome = scratch_.shell("set -e; " + script);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err;
  }

  nlohmann::json runs_in(const std::string& folder) const {
    auto runs = nlohmann::json::parse(scratch_.read(folder + "/results.json")).at("simulations");
    for (nlohmann::json& one : runs) {
      one.erase("cpu_s");
    }
    return runs;
  }

  void expect_same_as_one_process(const std::string& folder) const {
    run(kSweep + "--jobs 1 --out alone");
    ASSERT_EQ(runs_in("alone").size(), 6U);
    EXPECT_EQ(runs_in(folder), runs_in("alone"));
    EXPECT_EQ(scratch_.read(folder + "/sweep.csv"), scratch_.read("alone/sweep.csv"));
    EXPECT_EQ(scratch_.read(folder + "/samples.csv"), scratch_.read("alone/samples.csv"));
  }

  testing::Scratch scratch_;
};

TEST_F(Sweep, ShardsMergeInAnyOrderToWhatOneProcessGives) {
  run("for part in 1 2 3 4; do " + kSweep + "--shard $part/4 --out parts; done");
  run("assay report $(ls -dr parts/part-*) --out merged");
  expect_same_as_one_process("merged");
  EXPECT_EQ(runs_in("parts"), runs_in("merged"));
}

TEST_F(Sweep, UnderMpirunEachProcessTakesItsShare) {
  if (scratch_.shell("command -v mpirun").status != 0) {
    GTEST_SKIP() << "mpirun is not installed";
  }
  run("mpirun -n 2 --allow-run-as-root --oversubscribe --mca plm isolated "
      "--mca oob_tcp_if_include lo " +
      kSweep + "--out parts");
  EXPECT_EQ(runs_in("parts/part-2-of-2").size(), 3U);
  run("assay report parts/part-* --out merged");
  expect_same_as_one_process("merged");
}

TEST_F(Sweep, GoesOnFromTheRunsThatWereSavedWhole) {
  run(kSweep + "--out resumed; set -- resumed/runs/*; rm $1; truncate -s 100 $2");
  EXPECT_THAT(run(kSweep + "--out resumed"), HasSubstr("4 done before"));
  expect_same_as_one_process("resumed");
  EXPECT_THAT(run(kSweep + "--set network.loss=0.01 --out resumed"),
              ::testing::Not(HasSubstr("done before")));
}

TEST_F(Sweep, AReportOfSomePartsSaysThatOthersAreMissing) {
  run(kSweep + "--shard 1/2 --out parts; assay report parts --out half");
  EXPECT_THAT(scratch_.read("half/index.html"), HasSubstr("lacks 3 runs"));
}

TEST_F(Sweep, EveryRunIsCheckedBeforeAnyStarts) {
  for (const auto& [arguments, message] :
       {std::pair("--vary network.los=0,0.1", "did you mean network.loss?"),
        {"--vary peers=20,1", "peers must be from 2"},
        {"--vary peers=20,20", "twice"},
        {"--vary seed=1,2", "--seeds"},
        {"--seeds 100000", "from 1 to 10000 runs"},
        {"--seeds 2 --shard 3/2", "--shard takes I/N"},
        {"--shard 1/2", "are for sweeps"}}) {
    const Outcome outcome =
        scratch_.shell(std::string("assay simulate small.toml --out never ") + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
  EXPECT_NE(scratch_.shell("test -e never").status, 0);
}

}  // namespace
}  // namespace assay::cli
