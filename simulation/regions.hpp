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

// The backbone's round trip, without either end's access link: a line fitted to great-circle
// distance. Within a region, peers are taken to be a few hundred kilometres apart.
p2p::Duration backbone_round_trip(const Region& from, const Region& to);

}  // namespace assay::simulation
