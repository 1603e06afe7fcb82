#include "simulation/engine/population.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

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

HostLink draw_link(const Scenario& scenario, bool is_live, p2p::Random& random) {
  const Scenario::Network& network = scenario.network;
  const double delay_ms =
      std::lerp(network.access_delay_min_ms, network.access_delay_max_ms, random.fraction());
  return {.region = draw_region(scenario.region_weights, random),
          .access_delay = std::chrono::microseconds(std::lround(delay_ms * 1000)),
          .uplink_bytes_per_s = network.uplink_mbit_s * kBytesPerMegabit,
          .downlink_bytes_per_s = network.downlink_mbit_s * kBytesPerMegabit,
          .liveness = is_live ? Liveness::live : draw_death(network, random)};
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

// Floyd's sampling without replacement.
void add_sample(p2p::RoutingTable& table, std::span<const p2p::ContactPtr> peers, std::size_t count,
                p2p::Random& random) {
  std::vector<std::size_t> chosen;
  for (std::size_t last = peers.size() - std::min(count, peers.size()); last < peers.size();
       ++last) {
    const std::size_t draw = random.below(last + 1);
    chosen.push_back(std::ranges::count(chosen, draw) > 0 ? last : draw);
    table.add(peers[chosen.back()]);
  }
}

}  // namespace

Population::Population(const Scenario& scenario, p2p::Random& random, Backbone backbone)
    : backbone_(std::move(backbone)) {
  constexpr std::size_t kLiveMin = 2;  // A publisher and a reader.
  const auto dead = std::lround(static_cast<double>(scenario.peers) * scenario.network.dead_share);
  live_count_ = std::max(kLiveMin, scenario.peers - static_cast<std::size_t>(dead));
  for (std::size_t host = 0; host < scenario.peers; ++host) {
    links_.push_back(draw_link(scenario, host < live_count_, random));
    keys_.push_back(draw_key(random));
    const Bytes address = address_of(host);
    contacts_.push_back(p2p::make_contact(keys_.back().peer_id(), std::array{ByteView(address)}));
  }
  by_position_ = contacts_;
  std::ranges::sort(by_position_, {}, [](const auto& contact) { return contact->position; });
}

void Population::fill(p2p::RoutingTable& table, HostIndex owner, std::size_t bucket_size,
                      p2p::Random& random) const {
  const p2p::Position& own = contacts_[owner]->position;
  // Those that share `bit` leading bits with the owner lie together, and the next bit splits them.
  std::span<const p2p::ContactPtr> near = by_position_;
  for (std::size_t bit = 0; near.size() > 1; ++bit) {
    const auto is_clear = [&](const p2p::Position& position) {
      return (position[bit / 64] >> (63 - bit % 64) & 1) == 0;
    };
    const auto middle = std::ranges::partition_point(
        near, is_clear, [](const auto& contact) { return contact->position; });
    const std::span<const p2p::ContactPtr> clear(near.begin(), middle);
    const std::span<const p2p::ContactPtr> set(middle, near.end());
    add_sample(table, is_clear(own) ? set : clear, bucket_size, random);
    near = is_clear(own) ? clear : set;
  }
}

}  // namespace assay::simulation
