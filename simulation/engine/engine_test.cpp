#include <fmt/core.h>

#include "assay/prototypes/text_format.hpp"
#include "simulation/engine/answer.hpp"
#include "simulation/engine/population.hpp"
#include "simulation/engine/run_test.hpp"
#include "simulation/regions.hpp"
#include "testing/results.hpp"

namespace assay::simulation {
namespace {

using namespace std::chrono_literals;
using testing::must;

// Hosts 0 to 2 are live, and 100 ms of round trip apart. Hosts 3 to 5 are dead, each in its way.
class Wire : public ::testing::Test, private Network::Listener {
 protected:
  Wire() { rebuild({.dial_round_trips = 1}); }

  void rebuild(const TransportParameters& parameters) {
    const Duration access = (100ms - backbone_round_trip(regions()[0], regions()[0])) / 4;
    std::vector<HostLink> links(6, {0, access, 20e6 / 8, 100e6 / 8});
    links[3].liveness = Liveness::refuses;
    links[4].liveness = Liveness::silent;
    links[5].liveness = Liveness::stalls;
    network_ = make_message_network(scheduler_, *this, links, parameters);
  }

  void connect(HostIndex host, HostIndex peer) {
    network_->dial(host, peer);
    scheduler_.run();
  }

  void send(HostIndex host, HostIndex peer, std::size_t size) {
    network_->send(host, peer, {p2p::Envelope::Kind::reply, {}, 0, Bytes(size, 'x')});
  }

  // Seconds until all has arrived.
  double drain() {
    const Duration start = scheduler_.now();
    scheduler_.run();
    return p2p::to_seconds(scheduler_.now() - start);
  }

  PlainScheduler scheduler_;
  std::unique_ptr<Network> network_;
  std::vector<std::string> log_;
  std::vector<std::size_t> sizes_;

 private:
  void note(std::string_view what, HostIndex host, HostIndex peer) {
    log_.push_back(fmt::format("{} ms: {} {} {}", scheduler_.now() / 1ms, host, what, peer));
  }
  void connected(HostIndex host, HostIndex peer) override { note("has", host, peer); }
  void dial_failed(HostIndex host, HostIndex peer) override { note("misses", host, peer); }
  void disconnected(HostIndex host, HostIndex peer) override { note("lost", host, peer); }
  void received(HostIndex /*host*/, HostIndex /*peer*/, p2p::Envelope envelope) override {
    sizes_.push_back(envelope.bytes.size());
  }
  void written(HostIndex /*host*/, HostIndex /*peer*/, std::size_t /*size*/) override {}
};

TEST_F(Wire, EachKindOfPeerAnswersADialInItsOwnTime) {
  for (const HostIndex peer : {1, 3, 4, 5}) {
    network_->dial(0, peer);
  }
  scheduler_.run();
  EXPECT_EQ(log_, (std::vector<std::string>{"100 ms: 1 has 0", "100 ms: 0 has 1",
                                            "100 ms: 0 misses 3", "5000 ms: 0 misses 4"}));
}

TEST_F(Wire, APartitionEndsConnectionsAndDialsUntilItHeals) {
  connect(0, 1);
  connect(1, 2);
  log_.clear();
  send(0, 1, 10);
  network_->partition(1);
  send(1, 2, 20);
  connect(0, 2);
  network_->heal();
  connect(0, 2);
  EXPECT_EQ(log_,
            (std::vector<std::string>{"200 ms: 0 lost 1", "200 ms: 1 lost 0", "5200 ms: 0 misses 2",
                                      "5300 ms: 2 has 0", "5300 ms: 0 has 2"}));
  EXPECT_EQ(sizes_, std::vector<std::size_t>{20});
}

// The times are those of ns-3 3.37's own TCP on such a path, from the first SYN to the last byte of
// the reply to a request of 100 bytes.
TEST_F(Wire, ATransferTakesAsLongAsOverTcp) {
  for (const auto& [size, tcp_s] :
       {std::pair(4000, 0.202), {64 << 10, 0.412}, {256 << 10, 0.624}, {1 << 20, 0.955}}) {
    network_->dial(0, 1);
    double total_s = drain();
    send(0, 1, 100);
    total_s += drain();
    send(1, 0, size);
    total_s += drain();
    EXPECT_NEAR(total_s / tcp_s, 1, 0.05) << size;
    network_->hang_up(0, 1);
    drain();
  }
}

// ns-3's Cubic takes 1.75 s at the median.
TEST_F(Wire, LossSlowsATransferAsItDoesTcpAndKeepsTheOrder) {
  std::vector<double> times_s;
  for (std::uint64_t seed = 0; seed < 51; ++seed) {
    rebuild({.dial_round_trips = 1, .loss = 0.02, .seed = seed});
    sizes_.clear();
    network_->dial(0, 1);
    const double dial_s = drain();
    send(1, 0, 500'000);
    send(1, 0, 1);
    times_s.push_back(dial_s + drain());
    EXPECT_EQ(sizes_, (std::vector<std::size_t>{500'000, 1}));
  }
  std::ranges::sort(times_s);
  EXPECT_NEAR(times_s[25] / 1.75, 1, 0.3) << times_s[25];
}

TEST_F(Wire, ConnectionsShareAnUplinkInTurns) {
  connect(0, 1);
  connect(0, 2);
  send(0, 1, 10'000'000);
  send(0, 1, 1);
  send(0, 2, 2);
  send(0, 2, 9'000'000);
  EXPECT_NEAR(drain(), 19e6 / (20e6 / 8), 0.6);
  EXPECT_EQ(sizes_, (std::vector<std::size_t>{2, 9'000'000, 10'000'000, 1}));
}

TEST_F(Wire, HangingUpLosesWhatIsOnItsWayAndTellsTheOtherSide) {
  connect(0, 1);
  send(1, 0, 10);
  network_->hang_up(0, 1);
  drain();
  EXPECT_TRUE(sizes_.empty());
  EXPECT_EQ(log_.back(), "150 ms: 1 lost 0");
}

TEST(Population, FillsEveryBucketAsFarAsThereArePeersForIt) {
  p2p::Random random(1);
  const Population population({.peers = 300}, random);
  EXPECT_EQ(population.live_count(), 255U);
  p2p::RoutingTable table(population.contact(0)->position, 20);
  p2p::RoutingTable offered_all = table;
  population.fill(table, 0, 20, random);
  for (HostIndex host = 0; host < population.size(); ++host) {
    offered_all.add(population.contact(host));
  }
  EXPECT_EQ(table.size(), offered_all.size());
}

TEST(Population, KeepsDeadPeersOutOfBucketsThatHaveAChoice) {
  p2p::Random random(1);
  const Population population(
      {.peers = 1000, .network = {.dead_share = 0.5, .dead_in_full_buckets = 0}}, random);
  p2p::Position far = population.contact(0)->position;
  p2p::RoutingTable table(far, 20);
  population.fill(table, 0, 20, random);
  far[0] = ~far[0];
  const std::vector<p2p::ContactPtr> first_bucket = table.closest(far, 20);
  std::size_t dead_in_table = 0;
  for (auto host = static_cast<HostIndex>(population.live_count()); host < 1000; ++host) {
    EXPECT_EQ(std::ranges::count(first_bucket, population.contact(host)), 0);
    dead_in_table += table.contains(*population.contact(host)) ? 1 : 0;
  }
  EXPECT_GT(dead_in_table, 0U);
}

TEST(Answer, TellsAReadersFixpointFromThePublishers) {
  const auto evaluate = [](std::string_view text) {
    node::Evaluated read{{.frozen = must(proto::read_knowledge_base(text))}};
    read.prototypes = must(proto::fixpoint(read.knowledge_base.frozen));
    return read;
  };
  const std::string text = "ex:a\nbase proto:P_0\nadd ex:p ex:a\n";
  const Answer answer = must(Answer::of(evaluate(text).knowledge_base.frozen));
  EXPECT_EQ(answer.find_fault(evaluate(text), {}), std::nullopt);
  EXPECT_TRUE(answer.find_fault(evaluate(text), ipfs::Cid::v0(sha256(""))));
  EXPECT_TRUE(answer.find_fault(evaluate(text + "\nex:b\nbase proto:P_0\n"), {}));
  EXPECT_TRUE(answer.find_fault(evaluate("ex:a\nbase proto:P_0\nadd ex:q ex:a\n"), {}));
}

Scenario small_scenario() {
  return {.peers = 80,
          .data = {.shape = "propline", .size = 3},
          .workload = {.publishers = 3, .readers = 8}};
}

TEST(Prototypes, EveryReaderGetsThePublishersFixpoint) {
  const reports::Simulation simulation = run(small_scenario());
  ASSERT_EQ(simulation.operations.size(), 5U);
  for (const reports::SimulatedOperation& operation : simulation.operations) {
    EXPECT_EQ(operation.samples.size(), operation.name == "publish" ? 3U : 8U);
    EXPECT_EQ(operation.failed + operation.wrong, 0U);
    EXPECT_GT(operation.messages, 0U);
  }
  EXPECT_GT(reports::resolver_speedup(simulation), 2);
}

TEST(Prototypes, AResolversResultsDoNotDependOnTheOthers) {
  Scenario alone = small_scenario();
  alone.workload.resolvers = {"thesis"};
  EXPECT_EQ(run(alone).operations.back().latency.p90_s,
            run(small_scenario()).operations.back().latency.p90_s);
}

TEST(Prototypes, OperationsThatFailAreCountedAndNotWrong) {
  Scenario scenario = small_scenario();
  scenario.protocol.dial_timeout_s = 0.001;
  for (const reports::SimulatedOperation& operation : run(scenario).operations) {
    EXPECT_EQ(operation.failed, operation.samples.size());
    EXPECT_EQ(operation.wrong, 0U);
    EXPECT_EQ(operation.latency.p50_s, std::nullopt);
  }
}

TEST(Prototypes, NoHostileSettingGivesAWrongAnswerOrAHang) {
  p2p::Random random(1);
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    Scenario scenario = small_scenario();
    scenario.seed = seed;
    scenario.peers = 2 + random.below(60);
    scenario.network.dead_share = 0.9 * random.fraction();
    scenario.network.uplink_mbit_s = seed % 2 == 0 ? 0.02 : 20;
    scenario.protocol = {.k = 1 + random.below(8),
                         .alpha = 1 + random.below(3),
                         .quorum = 1 + random.below(8),
                         .request_timeout_s = 0.1 + random.fraction(),
                         .lookup_timeout_s = 1 + 20 * random.fraction()};
    scenario.workload.arrival_window_s = 0;
    EXPECT_EQ(reports::wrong_answers(run(scenario)), 0U) << "seed " << seed;
  }
}

class Systems : public ::testing::TestWithParam<std::string> {};

TEST_P(Systems, EveryAnswerIsRightAndOneSeedGivesOneRun) {
  const reports::Simulation simulation = run_toml(GetParam());
  for (const reports::SimulatedOperation& operation : simulation.operations) {
    EXPECT_FALSE(operation.samples.empty()) << operation.name;
    EXPECT_GT(operation.bytes, 0U) << operation.name;
    for (const reports::LatencySample& sample : operation.samples) {
      EXPECT_EQ(sample.error, "") << operation.name;
    }
  }
  EXPECT_EQ(run_toml(GetParam()).trace_hash, simulation.trace_hash);
  EXPECT_NE(run_toml("seed = 2\n" + GetParam()).trace_hash, simulation.trace_hash);
}

INSTANTIATE_TEST_SUITE_P(
    Small, Systems,
    ::testing::Values("system = 'underlay'\npeers = 40\nunderlay = {nodes = 6, people = 20, "
                      "readers = 3, queries = 3}",
                      "system = 'containers'\npeers = 7\ncontainers = {elements = 10, edits = 20}",
                      "system = 'ontospace'\npeers = 6\nontospace = {uploads = 5, triples = 8}"),
    [](const auto& test) { return test.param.substr(10, test.param.find('\n') - 11); });

}  // namespace
}  // namespace assay::simulation
