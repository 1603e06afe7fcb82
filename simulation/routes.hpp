#pragma once

#include "simulation/regions.hpp"

namespace assay::simulation {

// The shortest way between two of places(): straight if they are near, and otherwise along the
// world's main cables. Within a region, peers are taken to be a few hundred kilometres apart.
double route_km(const Region& from, const Region& to);

}  // namespace assay::simulation
