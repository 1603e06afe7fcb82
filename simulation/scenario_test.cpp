#include "simulation/scenario.hpp"

#include <algorithm>
#include <numeric>

#include "simulation/regions.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::simulation {
namespace {

using testing::fails;
using testing::must;

TEST(Scenario, KeysThatAreLeftOutKeepTheirDefaults) {
  const Scenario scenario = must(parse_scenario("peers = 50\n[network]\nuplink_mbit_s = 5\n"));
  EXPECT_EQ(scenario.peers, 50U);
  EXPECT_EQ(scenario.network.uplink_mbit_s, 5);
  EXPECT_EQ(scenario.network.downlink_mbit_s, Scenario().network.downlink_mbit_s);
}

TEST(Scenario, ATableOfRegionsReplacesAllTheDefaultOnes) {
  const std::vector weights = must(parse_scenario("[regions]\naf-south-1 = 3")).region_weights;
  EXPECT_EQ(weights.front(), 3);
  EXPECT_EQ(std::accumulate(weights.begin(), weights.end(), 0.0), 3);
}

TEST(Scenario, WhatIsPrintedParsesToTheSame) {
  Scenario odd{.description = "\"quoted\"\\\n\t\x7f é # = [x]", .seed = (1ULL << 53) - 1};
  odd.network.dead_share = 1e-7;
  odd.network.uplink_mbit_s = 100.0 / 3;
  const Scenario parsed = must(parse_scenario(to_toml(odd)));
  EXPECT_EQ(parsed.description, odd.description);
  EXPECT_EQ(parsed.network.uplink_mbit_s, odd.network.uplink_mbit_s);
  EXPECT_EQ(to_toml(parsed), to_toml(odd));
  for (const Scenario& scenario : built_in_scenarios()) {
    EXPECT_EQ(to_toml(must(parse_scenario(to_toml(scenario)))), to_toml(scenario));
  }
}

TEST(Scenario, AWrongKeyOrValueIsAnErrorWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"\npeer = 5", "unknown key 'peer'; did you mean peers?"},
      {"\n[netwrk]", "did you mean network?"},
      {"\nquorum = 3", "it belongs under [protocol]"},
      {"[network]\npeers = 3", "it belongs at the top of the file"},
      {"[regions]\nmars = 1", "the choices are af-south-1, "},
      {"\n\"\" = 1", "unknown key ''"},
      {"\nnetwork = 1", "network must be a table"},
      {"\npeers = 1", "peers must be from 2 to 200000, not 1"},
      {"\npeers = -1", "peers must be a whole number"},
      {"\npeers = 2.5", "peers must be a whole number"},
      {"\nname = 1", "name must be text"},
      {"[network]\ndead_share = true", "network.dead_share must be a number"},
      {"[network]\ndead_share = nan", "network.dead_share must be from 0 to 0.95"},
      {"[network]\naccess_delay_max_ms = 0", "above the maximum"},
      {"[network]\ndead_refusing_share = 1", "add up to over 1"},
      {"\n[regions]", "no region has a weight"},
      {"[data]\nshape = 'randon'", "did you mean random?"},
      {"[data]\nsize = 18\nshape = 'propline'", "at most 17"},
      {"[workload]\nresolvers = []", "cannot be empty"},
      {"[workload]\nresolvers = [1]", "must be a list of text"},
      {"[workload]\nresolvers = ['thesis', 'thesis']", "twice"},
      {"[faults]\nchurn = 1", "did you mean churn_share?"},
      {"[probes]\nregions = ['us-west1']", "did you mean us-west-1?"},
      {"[protocol]\nprofile = '2021'", "did you mean 2022?"},
      {"[protocol]\nconnections_low = 97", "above the high mark"},
      {"[network]\npcap = 'out'", "needs network.model"},
      {"[data]\nmutable_members = 'ids'", "needs data.file"},
      {"system = 'ipfs'\nprobes.count = 1", "at least 2"},
      {"system = 'ontospace'\nnetwork.model = 'packet'", "Ontospace uses HTTP"},
  };
  for (const auto& [text, message] : cases) {
    const Result<Scenario> scenario = parse_scenario(text);
    ASSERT_TRUE(fails(scenario, Errc::invalid, message)) << text;
    EXPECT_EQ(scenario.error().line, 2U) << text;
  }
  EXPECT_TRUE(fails(parse_scenario("seed = 1\nseed = 2"), Errc::bad_syntax, "line 2"));
}

TEST(Scenario, AProfileSetsTheKeysThatTheFileDoesNot) {
  const Scenario scenario = must(parse_scenario("[protocol]\nalpha = 5\nprofile = '2017'"));
  EXPECT_EQ(scenario.protocol.alpha, 5U);
  EXPECT_EQ(scenario.protocol.request_timeout_s, 60);
  std::string printed = to_toml(scenario);
  printed.replace(printed.find("\"2017\""), 6, "'today'");
  const Scenario edited = must(parse_scenario(printed));
  EXPECT_EQ(edited.protocol.alpha, 5U);
  EXPECT_EQ(edited.protocol.request_timeout_s, 10);
}

TEST(Scenario, AnyKeyCanBeSetByItsName) {
  Scenario scenario;
  must(set_key(scenario, "network.loss", "0.1"));
  must(set_key(scenario, "protocol.profile", "2017"));
  must(set_key(scenario, "workload.resolvers", "thesis, default"));
  EXPECT_EQ(scenario.network.loss, 0.1);
  EXPECT_EQ(scenario.protocol.alpha, 3U);
  EXPECT_EQ(scenario.workload.resolvers, (std::vector<std::string>{"thesis", "default"}));
  EXPECT_TRUE(fails(set_key(scenario, "loss", "0"), Errc::invalid, "did you mean network.loss?"));
  EXPECT_TRUE(fails(set_key(scenario, "network.los", "0"), Errc::invalid, "network.loss?"));
  EXPECT_TRUE(fails(set_key(scenario, "network.loss", "2"), Errc::invalid, "from 0 to 0.3"));
  EXPECT_TRUE(fails(set_key(scenario, "seed", "1\npeers = 3"), Errc::invalid, "seed cannot be"));
  EXPECT_EQ(scenario.network.loss, 0.1);
}

TEST(Scenario, AFileIsNamedAfterItselfAndMayHaveAnyLineEnds) {
  const testing::Scratch scratch;
  const Scenario scenario =
      must(load_scenario(scratch.write("small.toml", "\xEF\xBB\xBFpeers = 9\r\nseed = 4\r")));
  EXPECT_EQ(scenario.name, "small");
  EXPECT_EQ(scenario.seed, 4U);
  EXPECT_TRUE(fails(load_scenario("prototype"), Errc::not_found, "did you mean prototypes?"));
}

}  // namespace
}  // namespace assay::simulation
