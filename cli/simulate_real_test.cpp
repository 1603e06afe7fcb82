// Holds the simulator to its two checks: the packet level, and real processes.

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <iostream>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using nlohmann::json;
using ::testing::ContainsRegex;
using testing::Outcome;

class SimulatorAgrees : public ::testing::Test {
 protected:
  std::string run(const std::string& script) const {
    const Outcome outcome = scratch_.shell(script);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out;
  }

  json operations(const std::string& arguments) const {
    return json::parse(run("assay simulate --json " + arguments))["simulations"][0]["operations"];
  }

  testing::Scratch scratch_;
};

void expect_near(const std::string& what, double simulated, double checked, double share) {
  std::cout << what << ": " << simulated << " against " << checked << "\n";
  EXPECT_NEAR(simulated, checked, share * checked) << what;
}

TEST_F(SimulatorAgrees, WithThePacketLevelOnEachMedian) {
  for (const std::string scenario :
       {"prototypes --set workload.resolvers=default --set workload.publishers=15 "
        "--set workload.readers=15",
        "ipfs-2022 --set ipfs.rounds=12 --set network.dial_round_trips=5",
        "ipfs-2022 --set ipfs.rounds=6 --set network.dial_round_trips=5 "
        "--set network.dead_refusing_share=1 --set network.dead_stalling_share=0"}) {
    const json messages = operations(scenario + " --peers 200");
    const json packets = operations(scenario + " --peers 200 --set network.model=packet");
    ASSERT_GE(packets.size(), 2U);
    for (std::size_t index = 0; index < packets.size(); ++index) {
      expect_near(packets[index]["name"], messages[index]["p50_s"], packets[index]["p50_s"], 0.1);
    }
  }
}

TEST_F(SimulatorAgrees, WithTcpdumpThatItsCaptureHoldsLibp2p) {
  if (scratch_.shell("command -v tcpdump").status != 0) {
    GTEST_SKIP() << "tcpdump is not installed";
  }
  run("assay simulate underlay --peers 10 --set underlay.people=5 --set network.model=packet "
      "--set network.pcap=captures");
  const std::string packets = run("tcpdump -nAv -c 200 -r - < captures/swarm-1.pcap");
  EXPECT_THAT(packets, ContainsRegex(R"(> 10\.0\.0\.[0-9]+\.4001: Flags \[S\], [^,]*\(correct\))"));
  EXPECT_THAT(packets, ContainsRegex("/multistream/1.0.0.*/noise"));
}

// Node 0 publishes, and nodes 1 to 10 read. Prints the messages that each operation sent and
// received, and the digest of each reader's facts.
constexpr std::string_view kTwentyNodes = R"sh(set -e
trap 'jobs -p > jobs; kill $(cat jobs) 2>/dev/null || true; wait' EXIT
for node in $(seq 0 19); do
  mkfifo greeting-$node
  assay node --store $node --http 0 ${first:+--bootstrap "$first"} > greeting-$node &
  { read -r address; read -r url; } < greeting-$node
  first=${first:-$address}; echo "$url/metrics" > url-$node
  assay proto search nothing --store $node > /dev/null 2>&1 || true  # Waits until it has joined.
done
messages() {
  curl -s -m 30 --noproxy '*' "$(cat url-$1)" | awk '/^assay_.*_messages_total/ { n += $2 } END { print n }'
}
settled() {
  now=$(messages $1); before=
  while [ "$now" != "$before" ]; do sleep 0.2; before=$now; now=$(messages $1); done
  echo $now
}
assay generate random 1 --mutable-members members > data.txt
start=$(settled 0)
assay proto import data.txt --name example:kb --mutable-members members --store 0 > /dev/null
echo $(($(settled 0) - start))
for node in $(seq 1 10); do
  start=$(settled $node)
  assay proto fixpoint --kb example:kb --peer "${first##*/}" --format facts --store $node > facts
  echo $(($(settled $node) - start)) "$(sha256sum < facts | cut -c-64)"
done
)sh";

// The protocol's values are those of `assay node`, and the links are as quick as loopback.
constexpr std::string_view kTwentyPeers = R"(
peers = 20
workload = {publishers = 1, readers = 10, resolvers = ["default"]}
protocol = {connections_low = 600, connections_high = 900, bitswap_batch_kib = 256}
regions.eu-central-1 = 1
[network]
dead_share = 0
access_delay_min_ms = 0
access_delay_max_ms = 0
uplink_mbit_s = 10000
downlink_mbit_s = 10000
)";

TEST_F(SimulatorAgrees, WithTwentyRealNodesOnAnswersAndMessages) {
  scratch_.write("twenty.toml", kTwentyPeers);
  const json simulated = operations("twenty.toml");
  const json& fixpoint = simulated.at(2);
  ASSERT_EQ(fixpoint["samples"].size(), 10U);
  ASSERT_FALSE(fixpoint["p99_s"].is_null());

  std::istringstream real(run(std::string(kTwentyNodes)));
  double publishing = 0;
  real >> publishing;
  double reading = 0;
  std::vector<std::string> digests(10);
  for (std::string& digest : digests) {
    double messages = 0;
    real >> messages >> digest;
    reading += messages;
  }
  EXPECT_THAT(digests, ::testing::Each(fixpoint["answer_sha256"].get<std::string>()));
  expect_near("messages to publish", simulated[0]["messages"], publishing, 0.2);
  expect_near("messages to read", fixpoint["messages"], reading, 0.2);
}

}  // namespace
}  // namespace assay::cli
