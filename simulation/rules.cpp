// The rules that tie several keys of a scenario together.

#include <fmt/core.h>

#include <algorithm>

#include "simulation/settings.hpp"

namespace assay::simulation {
namespace {

using Verdict = std::optional<BrokenRule>;

constexpr std::uint64_t kReplicasMax = 2000;
// Each reader holds a copy of the data set, which doubles with each level.
constexpr std::uint64_t kTreeDepthMax = 17;

Verdict judge_network(const Scenario& scenario) {
  const Scenario::Network& network = scenario.network;
  if (network.access_delay_min_ms > network.access_delay_max_ms) {
    return BrokenRule{{"network.access_delay_min_ms", "network.access_delay_max_ms"},
                      fmt::format("network.access_delay_min_ms ({}) is above the maximum ({})",
                                  network.access_delay_min_ms, network.access_delay_max_ms)};
  }
  if (network.dead_refusing_share + network.dead_stalling_share > 1) {
    return BrokenRule{{"network.dead_stalling_share", "network.dead_refusing_share"},
                      fmt::format("the refusing ({}) and stalling ({}) shares add up to over 1",
                                  network.dead_refusing_share, network.dead_stalling_share)};
  }
  if (std::ranges::max(scenario.region_weights) == 0) {
    return BrokenRule{{kRegionsTable}, "no region has a weight above 0"};
  }
  if (!network.pcap.empty() && network.model != "packet") {
    return BrokenRule{{"network.pcap"}, R"(network.pcap needs network.model = "packet")"};
  }
  return std::nullopt;
}

Verdict judge_system(const Scenario& scenario) {
  if ((scenario.system == "containers" || scenario.system == "ontospace") &&
      scenario.peers > kReplicasMax) {
    return BrokenRule{
        {"peers"},
        fmt::format("peers must be at most {} for {}, in which each holds all the data",
                    kReplicasMax, scenario.system)};
  }
  if (scenario.system == "ontospace" && scenario.network.model == "packet") {
    return BrokenRule{{"network.model"},
                      "the packet model carries libp2p, and Ontospace uses HTTP"};
  }
  if (scenario.system == "ipfs" && scenario.probes.count < 2) {
    return BrokenRule{{"probes.count"},
                      "probes.count must be at least 2: one publishes for another"};
  }
  return std::nullopt;
}

Verdict judge_protocol(const Scenario& scenario) {
  const Scenario::Protocol& protocol = scenario.protocol;
  if (protocol.connections_low > protocol.connections_high) {
    return BrokenRule{{"protocol.connections_low", "protocol.connections_high"},
                      fmt::format("protocol.connections_low ({}) is above the high mark ({})",
                                  protocol.connections_low, protocol.connections_high)};
  }
  return std::nullopt;
}

Verdict judge_data(const Scenario& scenario) {
  const Scenario::Data& data = scenario.data;
  if ((data.shape == "baseline" || data.shape == "propline") && data.size > kTreeDepthMax) {
    return BrokenRule{{"data.size"},
                      fmt::format("{}({}) is too large to simulate: data.size must be at most {}",
                                  data.shape, data.size, kTreeDepthMax)};
  }
  if (data.mapping != "standard" && scenario.workload.publishing == "direct") {
    return BrokenRule{{"data.mapping"}, "direct publishing needs the standard data.mapping"};
  }
  if (data.file.empty() && !data.mutable_members.empty()) {
    return BrokenRule{{"data.mutable_members"}, "data.mutable_members needs data.file"};
  }
  return std::nullopt;
}

}  // namespace

std::optional<BrokenRule> find_broken_rule(const Scenario& scenario) {
  for (const auto judge : {judge_network, judge_system, judge_protocol, judge_data}) {
    if (Verdict broken = judge(scenario)) {
      return broken;
    }
  }
  return std::nullopt;
}

}  // namespace assay::simulation
