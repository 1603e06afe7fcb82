#include "simulation/engine/population.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simulation/regions.hpp"

namespace assay::simulation {
namespace {

constexpr double kBytesPerMegabit = 1e6 / 8;

std::size_t draw_region(const std::vector<double>& weights, p2p::Random& random) {
  double left = random.fraction() * std::accumulate(weights.begin(), weights.end(), 0.0);
  std::size_t region = 0;
  for (std::size_t index = 0; index < weights.size() && left >= 0; ++index) {
    if (weights[index] > 0) {
      region = index;
      left -= weights[index];
    }
  }
  return region;
}

Liveness draw_death(const Scenario::Network& network, p2p::Random& random) {
  const double draw = random.fraction();
  if (draw < network.dead_refusing_share) {
    return Liveness::refuses;
  }
  const bool stalls = draw < network.dead_refusing_share + network.dead_stalling_share;
  return stalls ? Liveness::stalls : Liveness::silent;
}

// Geometric, as if after each round there were the same chance of more addresses to try.
std::uint32_t draw_rounds(double mean, p2p::Random& random) {
  std::uint32_t rounds = 1;
  while (random.fraction() >= 1 / mean) {
    ++rounds;
  }
  return rounds;
}

HostLink probe_link(const Scenario::Probes& probes, std::size_t host) {
  const std::string& name = probes.regions[host % probes.regions.size()];
  const auto region = std::ranges::find(regions(), name, &Region::name) - regions().begin();
  return {.region = static_cast<std::size_t>(region),
          .access_delay = p2p::from_seconds(probes.access_delay_ms / 1000),
          .uplink_bytes_per_s = probes.mbit_s * kBytesPerMegabit,
          .downlink_bytes_per_s = probes.mbit_s * kBytesPerMegabit};
}

HostLink draw_link(const Scenario& scenario, bool is_live, p2p::Random& random) {
  const Scenario::Network& network = scenario.network;
  const double delay_ms =
      std::lerp(network.access_delay_min_ms, network.access_delay_max_ms, random.fraction());
  return {.region = draw_region(scenario.region_weights, random),
          .access_delay = std::chrono::microseconds(std::lround(delay_ms * 1000)),
          .uplink_bytes_per_s = network.uplink_mbit_s * kBytesPerMegabit,
          .downlink_bytes_per_s = network.downlink_mbit_s * kBytesPerMegabit,
          .liveness = is_live ? Liveness::live : draw_death(network, random),
          .silent_rounds = is_live ? 1 : draw_rounds(network.silent_rounds, random)};
}

ipfs::PrivateKey draw_key(p2p::Random& random) {
  Ed25519Key::Seed seed;
  std::ranges::copy(random.bytes(seed.size()), seed.begin());
  return ipfs::PrivateKey(seed);
}

// /ip4/10.x.y.z/tcp/4001. Nothing dials it: it gives messages their size.
Bytes address_of(std::size_t host) {
  const auto byte = [&](int shift) { return static_cast<char>(host >> shift); };
  return {'\x04', '\x0a', byte(16), byte(8), byte(0), '\x06', '\x0f', '\xa1'};
}

// How often to take a dead peer that is drawn, for them to come to the given share at most.
double acceptance_of_dead(const Scenario::Network& network) {
  const auto odds = [](double share) { return share / (1 - share); };
  const double limit = network.dead_in_full_buckets;
  return limit >= network.dead_share ? 1 : odds(limit) / odds(network.dead_share);
}

}  // namespace

Population::Population(const Scenario& scenario, p2p::Random& random, Backbone backbone)
    : backbone_(std::move(backbone)),
      dead_acceptance_(acceptance_of_dead(scenario.network)),
      fault_seed_(random.next()) {
  constexpr std::size_t kLiveMin = 2;  // A publisher and a reader.
  const auto dead = std::lround(static_cast<double>(scenario.peers) * scenario.network.dead_share);
  live_count_ = std::max(kLiveMin, scenario.peers - static_cast<std::size_t>(dead));
  for (std::size_t host = 0; host < scenario.peers; ++host) {
    const bool is_live = host < live_count_;
    links_.push_back(is_live && host < scenario.probes.count
                         ? probe_link(scenario.probes, host)
                         : draw_link(scenario, is_live, random));
    keys_.push_back(draw_key(random));
    const Bytes address = address_of(host);
    contacts_.push_back(p2p::make_contact(keys_.back().peer_id(), std::array{ByteView(address)}));
    by_position_.push_back({contacts_.back(), is_live});
  }
  std::ranges::sort(by_position_, {}, [](const Placed& peer) { return peer.contact->position; });
}

void Population::fill_bucket(p2p::RoutingTable& table, std::span<const Placed> peers,
                             std::size_t bucket_size, p2p::Random& random) const {
  if (peers.size() <= bucket_size) {
    for (const Placed& peer : peers) {
      table.add(peer.contact);
    }
    return;
  }
  // After this many draws there are evidently too few live peers to be choosy.
  const std::size_t choosy_draws = 10 * bucket_size;
  std::vector<std::size_t> chosen;
  chosen.reserve(bucket_size);
  for (std::size_t draws = 0; chosen.size() < bucket_size; ++draws) {
    const std::size_t draw = random.below(peers.size());
    const bool is_acceptable =
        peers[draw].is_live || draws >= choosy_draws || random.fraction() < dead_acceptance_;
    if (is_acceptable && std::ranges::count(chosen, draw) == 0) {
      chosen.push_back(draw);
      table.add(peers[draw].contact);
    }
  }
}

void Population::fill(p2p::RoutingTable& table, HostIndex owner, std::size_t bucket_size,
                      p2p::Random& random) const {
  const p2p::Position& own = contacts_[owner]->position;
  // Those that share `bit` leading bits with the owner lie together, and the next bit splits them.
  std::span<const Placed> near = by_position_;
  for (std::size_t bit = 0; near.size() > 1; ++bit) {
    const auto is_clear = [&](const p2p::Position& position) {
      return (position[bit / 64] >> (63 - bit % 64) & 1) == 0;
    };
    const auto middle = std::ranges::partition_point(
        near, is_clear, [](const Placed& peer) { return peer.contact->position; });
    const std::span<const Placed> clear(near.begin(), middle);
    const std::span<const Placed> set(middle, near.end());
    fill_bucket(table, is_clear(own) ? set : clear, bucket_size, random);
    near = is_clear(own) ? clear : set;
  }
}

}  // namespace assay::simulation
