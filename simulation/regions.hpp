#pragma once

#include <span>
#include <string_view>

#include "assay/p2p/time.hpp"

namespace assay::simulation {

// A place where peers live, named as the cloud region that its latency was measured from.
struct Region {
  std::string_view name;
  double latitude = 0;  // Degrees.
  double longitude = 0;
  double default_weight = 0;  // Its part of the swarm, relative to the others.
};

std::span<const Region> regions();

// The regions, and then Google Cloud's, which hold no peers but can be measured against.
std::span<const Region> places();

struct DistanceLine {
  double round_trip_ms(double km) const { return base_ms + ms_per_km * km; }

  double base_ms = 0;
  double ms_per_km = 0;
};

// What `assay latency` fits to the 342 pairs of AWS regions that Vitor Enes measured on 2020-06-05
// (github.com/vitorenesduarte/fantoch).
inline constexpr DistanceLine kFittedLine = {6.5, 0.0133};

// By that line and the route's length, without either end's access link.
p2p::Duration backbone_round_trip(const Region& from, const Region& to);

}  // namespace assay::simulation
