// Simulation as a test. ASSAY_FAULT_SEEDS=N tries more seeds.

#include <fmt/core.h>

#include <cstdlib>
#include <set>

#include "simulation/engine/run_test.hpp"

namespace assay::simulation {
namespace {

using testing::must;

struct Trial {
  std::string system;
  std::string workload;                   // In TOML.
  std::vector<std::string> must_succeed;  // These start, or are waited for, after the faults end.
};

std::ostream& operator<<(std::ostream& out, const Trial& trial) {
  return out << trial.system;
}

std::uint64_t seed_count() {
  const char* wanted = std::getenv("ASSAY_FAULT_SEEDS");  // NOLINT(concurrency-mt-unsafe)
  return wanted == nullptr ? 20 : std::stoull(wanted);
}

Scenario with_random_faults(Scenario scenario, std::uint64_t seed) {
  p2p::Random random(seed);
  const auto up_to = [&](double most) { return most * random.fraction(); };
  const auto perhaps = [&](double most) { return random.below(3) == 0 ? 0 : up_to(most); };
  scenario.seed = seed;
  scenario.peers += random.below(scenario.peers);
  scenario.network.dead_share = perhaps(0.3);
  scenario.network.loss = perhaps(0.02);
  scenario.faults = {.churn_share = std::min(1.0, perhaps(2)),
                     .session_s = 2 + up_to(60),
                     .absence_s = 1 + up_to(30),
                     .partition_share = perhaps(0.6),
                     .partition_at_s = up_to(100),
                     .partition_s = up_to(200),
                     .withholding_share = perhaps(0.8),
                     .stale_share = perhaps(1),
                     .stall_s = perhaps(60),
                     .until_s = 30 + up_to(300)};
  scenario.protocol.k = 8 + random.below(13);
  scenario.protocol.quorum = 1 + random.below(scenario.protocol.k);
  scenario.protocol.provide = random.below(2) == 0 ? "thorough" : "optimistic";
  return scenario;
}

// Empty if there is none.
std::string find_fault(const reports::Simulation& simulation, const Trial& trial) {
  std::set<std::string> unseen(trial.must_succeed.begin(), trial.must_succeed.end());
  for (const reports::SimulatedOperation& operation : simulation.operations) {
    const bool must_succeed = std::ranges::count(trial.must_succeed, operation.name) > 0;
    for (const reports::LatencySample& sample : operation.samples) {
      unseen.erase(operation.name);
      if (sample.outcome == reports::SampleOutcome::wrong ||
          (must_succeed && sample.outcome != reports::SampleOutcome::ok)) {
        return fmt::format("{} at {:.1f} s is {}: {}", operation.name, sample.start_s,
                           reports::to_string(sample.outcome), sample.error);
      }
    }
  }
  return unseen.empty() ? "" : *unseen.begin() + " was never tried";
}

class RandomFaults : public ::testing::TestWithParam<Trial> {};

TEST_P(RandomFaults, NoAnswerIsWrongAndTheSwarmRecovers) {
  const Trial& trial = GetParam();
  const Scenario calm = must(parse_scenario("system = '" + trial.system + "'\n" + trial.workload));
  for (std::uint64_t seed = 1; seed <= seed_count() && !HasFailure(); ++seed) {
    const Scenario scenario = with_random_faults(calm, seed);
    const Result<reports::Simulation> simulation = try_run(scenario);
    const std::string fault =
        simulation ? find_fault(*simulation, trial) : simulation.error().describe();
    EXPECT_EQ(fault, "") << "with seed " << seed << ". To replay it, give assay simulate this:\n"
                         << to_toml(scenario);
  }
}

INSTANTIATE_TEST_SUITE_P(
    All, RandomFaults,
    ::testing::Values(
        Trial{"prototypes",
              "peers = 24\ndata = {shape = 'propline', size = 3}\nworkload = {publishers = 3, "
              "readers = 6, arrival_window_s = 40, earlier_versions = 1}",
              {"publish after healing", "fixpoint after healing"}},
        Trial{"underlay",
              "peers = 16\nunderlay = {nodes = 4, people = 15, readers = 3, queries = 3}",
              {"publish after healing", "resolve after healing", "verified query after healing",
               "query after healing"}},
        Trial{"containers",
              "peers = 4\ncontainers = {elements = 5, edits = 15}",
              {"converge", "idle sync"}},
        Trial{"ontospace",
              "peers = 5\nontospace = {uploads = 5, triples = 4, newcomers = 2}",
              {"spread", "catch up"}},
        Trial{"ipfs",
              "peers = 30\npublished = 'none'\nprobes.count = 3\nprotocol.profile = 'today'\n"
              "ipfs = {rounds = 4, file_bytes = 300000, pause_s = 10}",
              {"publish after healing", "retrieve after healing"}}),
    ::testing::PrintToStringParamName());

reports::SimulatedOperation read_under(const std::string& faults) {
  return operation_of(
      run_toml("peers = 60\ndata = {shape = 'propline', size = 2}\nworkload = {publishers = 2, "
               "readers = 12, resolvers = ['default'], earlier_versions = 1}\n" +
               faults),
      "fixpoint");
}

TEST(Faults, StalePeersMisleadASmallQuorumMoreThanALargeOne) {
  const std::string faults = "faults.stale_share = 0.7\nprotocol.k = 8\nprotocol.quorum = ";
  const reports::SimulatedOperation hasty = read_under(faults + "1");
  EXPECT_GT(hasty.stale, read_under(faults + "8").stale);
  EXPECT_EQ(hasty.wrong + hasty.failed, 0U);
  EXPECT_EQ(read_under("").stale, 0U);
}

TEST(Faults, IfAllWithholdOnlyThoseThatHoldARecordCanRead) {
  EXPECT_GE(read_under("faults.withholding_share = 1\nprotocol.k = 4").failed, 10U);
}

TEST(Faults, ReadsFailAcrossAPartitionAndWhileAPublisherIsAway) {
  const std::uint64_t across =
      read_under("faults = {partition_share = 0.5, partition_s = 1e5}").failed;
  EXPECT_GT(across, 0U);
  EXPECT_LT(across, 12U);
  EXPECT_GT(read_under("faults = {churn_share = 1, session_s = 100, absence_s = 100}").failed, 0U);
  EXPECT_EQ(read_under("faults = {churn_share = 0.5, session_s = 100, absence_s = 100}").failed,
            0U);
}

}  // namespace
}  // namespace assay::simulation
