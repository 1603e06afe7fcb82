#include "simulation/latency.hpp"

#include <gmock/gmock.h>

#include "simulation/engine/run_test.hpp"
#include "testing/paths.hpp"
#include "testing/scratch.hpp"

namespace assay::simulation {
namespace {

using testing::fails;
using testing::must;

LineError error_against(const std::string& file) {
  return must(error_of(kFittedLine, must(read_round_trips(testing::vectors_path(file)))));
}

TEST(Latency, TheModelIsNearTheMeasurementsThatItWasAndWasNotFittedTo) {
  ASSAY_NEED_VECTORS("latency");
  const LineError fitted = error_against("latency/aws_rtt_2020-06-05.csv");
  EXPECT_EQ(fitted.pairs, 342U);
  EXPECT_LT(fitted.median, 0.06);
  const LineError held_out = error_against("latency/gcp_rtt.csv");
  EXPECT_EQ(held_out.pairs, 380U);
  EXPECT_LT(held_out.median, 0.09);
}

TEST(Latency, ASpreadsheetsFileReadsLikeACleanOne) {
  for (const char* text : {"from,to,rtt_ms\neu-west-1,sa-east-1,180.5\n",
                           "Pings\r\n\r\nTo;From;RTT (ms)\r\nsa-east-1; EU-West-1 ;180,5\r\n",
                           "\"from\"\t\"to\"\t\"rtt\"\reu-west-1\tsa-east-1\t180.5 ms",
                           ",eu-west-1,sa-east-1\neu-west-1,-,180.5\n"}) {
    const std::vector<RoundTrip> trips = must(parse_round_trips(text));
    ASSERT_EQ(trips.size(), 1U) << text;
    EXPECT_EQ(trips[0].from->name, "eu-west-1") << text;
    EXPECT_EQ(trips[0].to->name, "sa-east-1") << text;
    EXPECT_EQ(trips[0].ms, 180.5) << text;
  }
}

TEST(Latency, AWrongRowIsRefusedWithItsLine) {
  for (const auto& [row, message] : {std::pair("eu-west-1,sa-esat-1,1", "did you mean sa-east-1?"),
                                     {"eu-west-1,us-east-1,-4", "is not a round trip"},
                                     {"eu-west-1,us-east-1,nan", "is not a round trip"},
                                     {"eu-west-1,us-east-1,\"1,200\"", "decimal comma"},
                                     {"eu-west-1,us-east-1,1,5", "4 cells"},
                                     {"eu-west-1,eu-west-2,9", "given on line 2"}}) {
    const auto trips =
        parse_round_trips(std::string("from,to,rtt_ms\neu-west-1,eu-west-2,10\n\n") + row);
    ASSERT_FALSE(trips) << row;
    EXPECT_EQ(trips.error().line, 4U) << row;
    EXPECT_THAT(trips.error().message, ::testing::HasSubstr(message));
  }
}

TEST(Latency, AUsersMatrixSetsTheDelaysAndMustCoverTheRegionsInUse) {
  const testing::Scratch scratch;
  Scenario scenario = must(parse_scenario(
      "system = 'ipfs'\npeers = 30\nnetwork.dead_share = 0\nregions = {eu-west-1 = 1}\n"
      "probes = {count = 2, regions = ['eu-west-1', 'eu-west-2']}\nipfs.rounds = 2"));
  EXPECT_LT(operation_of(run(scenario), "retrieve").latency.p50_s.value(), 3);
  scenario.network.latency_matrix = scratch.write("far.csv", "from,to,ms\neu-west-2,eu-west-1,900");
  EXPECT_GT(operation_of(run(scenario), "retrieve").latency.p50_s.value(), 6);

  // One region has peers by its weight, and the other by its probe.
  scratch.write("far.csv", "from,to,ms\neu-west-3,eu-west-1,900");
  EXPECT_TRUE(fails(try_run(scenario), Errc::invalid, "between eu-west-1 and eu-west-2"));
}

}  // namespace
}  // namespace assay::simulation
