#include <set>

#include "simulation/engine/run_test.hpp"
#include "testing/scratch.hpp"

namespace assay::simulation {
namespace {

using reports::SimulatedOperation;
using testing::fails;
using testing::must;

reports::Simulation run_prototypes(const std::string& keys) {
  return run_toml(
      "peers = 100\ndata.shape = 'propline'\ndata.size = 3\nworkload.publishers = 3\n"
      "workload.readers = 3\nworkload.resolvers = ['default']\n" +
      keys);
}

reports::Simulation run_ipfs(const std::string& keys) {
  return run_toml("system = 'ipfs'\npeers = 600\nipfs = {rounds = 12, file_bytes = 1000}\n" + keys);
}

TEST(Strategies, PublishingDirectlyOrEveryBlockCostsMoreAndGivesTheSameAnswer) {
  const std::uint64_t plain = operation_of(run_prototypes(""), "publish").messages;
  for (const char* keys : {"workload.publishing = 'direct'", "protocol.announce = 'every-block'"}) {
    const reports::Simulation simulation = run_prototypes(keys);
    EXPECT_GT(operation_of(simulation, "publish").messages, 5 * plain) << keys;
    EXPECT_TRUE(operation_of(simulation, "fixpoint").latency.p99_s) << keys;
  }
}

TEST(Strategies, OptimisticProvideIsQuickerAndItsRecordsAreFound) {
  const reports::Simulation optimistic = run_ipfs("protocol.provide = 'optimistic'");
  EXPECT_LT(2 * operation_of(optimistic, "publish").latency.p50_s.value(),
            operation_of(run_ipfs(""), "publish").latency.p50_s);
  EXPECT_EQ(operation_of(optimistic, "retrieve").failed, 0U);
}

TEST(Profiles, EachPublishesAndRetrieves) {
  for (const std::string profile : {"2017", "2022", "today"}) {
    const reports::Simulation simulation = run_ipfs("protocol.profile = '" + profile + "'");
    const SimulatedOperation retrieve = operation_of(simulation, "retrieve");
    EXPECT_EQ(retrieve.samples.size(), 60U) << profile;
    EXPECT_TRUE(retrieve.latency.p90_s) << profile;
    EXPECT_EQ(retrieve.phases.front().latency.p50_s, 1) << profile;
  }
}

TEST(Profiles, AWalkOf2017ThatMeetsItsDeadlineStoresNothing) {
  const reports::Simulation simulation =
      run_prototypes("protocol = {profile = '2017', lookup_timeout_s = 4}");
  EXPECT_EQ(operation_of(simulation, "publish").failed, 3U);
  EXPECT_EQ(operation_of(run_prototypes("protocol.lookup_timeout_s = 4"), "publish").failed, 0U);
}

TEST(Timeline, ShowsTheDialsRequestsAndBlocksOfOneAttempt) {
  const SimulatedOperation read = operation_of(run_prototypes(""), "resolve");
  const auto sample = std::ranges::find_if(
      read.samples, [](const reports::LatencySample& each) { return each.timeline.has_value(); });
  ASSERT_NE(sample, read.samples.end());
  std::set<std::string> kinds;
  for (const reports::Exchange& exchange : sample->timeline.value().exchanges) {
    kinds.insert(exchange.completed ? exchange.kind : "");
    EXPECT_TRUE(0 <= exchange.start_s && exchange.start_s <= exchange.end_s &&
                exchange.end_s <= sample->total_s);
  }
  for (const char* kind : {"dial", "get value", "blocks"}) {
    EXPECT_TRUE(kinds.contains(kind)) << kind;
  }
}

TEST(DataSet, AUsersFileIsFoundBesideItsScenarioAndItsFaultsHaveLines) {
  const testing::Scratch scratch;
  const Scenario scenario = must(load_scenario(
      scratch.write("mine.toml", "peers = 20\ndata = {file = 'kb.txt', mutable_members = 'ids'}")));
  EXPECT_TRUE(fails(try_run(scenario), Errc::not_found, "kb.txt"));
  scratch.write("kb.txt",
                "\xEF\xBB\xBF"
                "ex:a\r\nbase proto:P_0\r\nadd ex:p ex:a\r\n");
  scratch.write("ids", "\nex:b\n");
  EXPECT_TRUE(fails(try_run(scenario), Errc::invalid, "ids:2"));
  scratch.write("ids", "ex:a\n");
  const SimulatedOperation read = operation_of(run(scenario), "fixpoint");
  EXPECT_TRUE(read.latency.p99_s);
  EXPECT_EQ(read.answer_sha256, to_hex(as_bytes(sha256("ex:a ex:p ex:a\n"))));
  scratch.write("kb.txt", "ex:a\nbase ex:missing\n");
  EXPECT_TRUE(fails(try_run(scenario), Errc::inconsistent, "kb.txt"));
}

}  // namespace
}  // namespace assay::simulation
