#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::HasSubstr;
using testing::Outcome;

class Simulate : public ::testing::Test {
 protected:
  Simulate() {
    scratch_.write("small.toml", "peers = 100\n[workload]\npublishers = 2\nreaders = 3");
  }

  nlohmann::json simulation(const std::string& arguments) const {
    const Outcome outcome = scratch_.shell("assay simulate --json " + arguments);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return nlohmann::json::parse(outcome.out).at("simulations").at(0);
  }

  testing::Scratch scratch_;
};

TEST_F(Simulate, OneSeedGivesOneTraceHashAndOneResult) {
  nlohmann::json first = simulation("small.toml --seed 7");
  nlohmann::json again = simulation("small.toml --seed 7");
  first.erase("cpu_s");
  again.erase("cpu_s");
  EXPECT_EQ(first, again);
  EXPECT_EQ(first.at("trace_hash").get<std::string>().size(), 64U);
  EXPECT_NE(first.at("trace_hash"), simulation("small.toml --seed 8").at("trace_hash"));
}

TEST_F(Simulate, TheDefaultResolverIsTwentyTimesFasterInSimulatedTime) {
  const nlohmann::json operations = simulation("small.toml --peers 1000").at("operations");
  ASSERT_EQ(operations.at(2).at("resolver"), "default");
  ASSERT_EQ(operations.at(4).at("resolver"), "thesis");
  EXPECT_GT(operations[4].at("p50_s").get<double>(), 20 * operations[2].at("p50_s").get<double>());
}

TEST_F(Simulate, APrintedScenarioRunsAsTheBuiltInOneDoes) {
  ASSERT_EQ(scratch_.shell("assay simulate prototypes --peers 4 --print > mine.toml").status, 0);
  EXPECT_EQ(simulation("mine.toml --out out").at("trace_hash"),
            simulation("prototypes --peers 4").at("trace_hash"));
  EXPECT_THAT(scratch_.read("out/results.json"), HasSubstr("trace_hash"));
}

TEST_F(Simulate, ListsTheBuiltInScenarios) {
  EXPECT_THAT(scratch_.shell("assay simulate --list").out, HasSubstr("prototypes "));
  EXPECT_EQ(nlohmann::json::parse(scratch_.shell("assay simulate --list --json").out)[0]["name"],
            "prototypes");
}

TEST_F(Simulate, BadInputExitsWithTwoAndSaysWhy) {
  scratch_.write("bad.toml", "[network]\ndead_shar = 0.5\n");
  for (const auto& [arguments, message] : {std::pair("bad.toml", "bad.toml:2:1: unknown key"),
                                           {"absent.toml", "absent.toml"},
                                           {"prototypes --peers 1", "peers must be from 2"},
                                           {"", "--list"}}) {
    const Outcome outcome = scratch_.shell(std::string("assay simulate ") + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST_F(Simulate, SaysSoWhenTheSimulatorIsMissing) {
  const Outcome outcome =
      scratch_.shell("cp \"$(command -v assay)\" alone && ./alone simulate small.toml");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("cannot start the simulator"));
}

}  // namespace
}  // namespace assay::cli
