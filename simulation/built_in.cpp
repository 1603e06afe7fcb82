// The built-in scenarios and the protocol profiles. docs/calibration.md says where each number of
// ipfs-2022 and thesis-2017 comes from.

#include <algorithm>

#include "simulation/regions.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {
namespace {

Scenario ipfs_2022() {
  Scenario::Protocol protocol = protocol_profile("2022");
  protocol.dial_timeout_s = 120;
  return {.name = "ipfs-2022",
          .description = "Six probes publish and retrieve files, as Trautwein et al. did",
          .system = "ipfs",
          .peers = 20'000,
          .published = "trautwein-2022",
          .network = {.dead_share = 0.08,
                      .dead_stalling_share = 0.02,
                      .dead_in_full_buckets = 0.04,
                      .silent_rounds = 10,
                      .dial_round_trips = 2,  // This and the window are QUIC's.
                      .initial_window_bytes = 40'064},
          .probes = {.count = 6,
                     .regions = {"af-south-1", "ap-southeast-2", "eu-central-1", "me-south-1",
                                 "sa-east-1", "us-west-1"}},
          .protocol = protocol};
}

Scenario thesis_2017() {
  return {.name = "thesis-2017",
          .description = "The thesis's experiment on the public network, and our resolver there",
          .peers = 8000,
          .published = "hueser-2017",
          .network = {.dead_share = 0.6, .access_delay_max_ms = 80, .connect_timeout_s = 10},
          .probes = {.count = 42, .mbit_s = 100},
          .faults = {.churn_share = 0.95, .absence_s = 3420, .stall_s = 60},
          .protocol = protocol_profile("2017"),
          .workload = {.publishers = 21, .readers = 21, .readers_start = "connected"}};
}

}  // namespace

Scenario::Protocol protocol_profile(std::string_view name) {
  if (name == "2017") {
    return {.profile = "2017",
            .alpha = 3,
            .dial_timeout_s = 10,
            .request_timeout_s = 60,
            .connections_low = 2000,
            .connections_high = 2000,
            .walk_end = "all-asked"};
  }
  if (name == "2022") {
    return {.profile = "2022",
            .dial_timeout_s = 60,
            .lookup_timeout_s = 600,
            .provider_address_lifetime_s = 600,
            .connections_low = 600,
            .connections_high = 900,
            .walk_end = "one-follow-up"};
  }
  return {};
}

std::vector<double> Scenario::default_region_weights() {
  std::vector<double> weights(regions().size());
  std::ranges::transform(regions(), weights.begin(), &Region::default_weight);
  return weights;
}

std::span<const Scenario> built_in_scenarios() {
  static const std::vector<Scenario> scenarios = {
      {.name = "prototypes",
       .description =
           "Readers across the world fetch random(1), with our resolver and the thesis's"},
      {.name = "resolvers",
       .description = "The same, and each of the two resolvers' differences on its own",
       .workload = {.resolvers = {"default", "lookup-per-member", "block-by-block", "thesis"}}},
      {.name = "underlay",
       .description = "Messages are published, resolved by URI, and joined across nodes by queries",
       .system = "underlay",
       .peers = 300},
      {.name = "containers",
       .description = "Writers edit one set on both sides of a partition, which then heals",
       .system = "containers",
       .peers = 24,
       .network = {.dead_share = 0}},
      {.name = "ontospace",
       .description = "Graphs spread through a chain to every node, and new nodes catch up",
       .system = "ontospace",
       .peers = 16,
       .network = {.dead_share = 0, .dial_round_trips = 1}},
      ipfs_2022(),
      thesis_2017(),
  };
  return scenarios;
}

}  // namespace assay::simulation
