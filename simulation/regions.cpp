#include "simulation/regions.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "simulation/routes.hpp"

namespace assay::simulation {
namespace {

// The weights follow the countries' shares in Trautwein et al., SIGCOMM 2022: 28.5 % in the United
// States, 8.3 % in France, 31.4 % in China and Taiwan (at Hong Kong) and 6.7 % in Korea (at Tokyo).
// How the remaining quarter is spread is our guess.
constexpr std::array<Region, 19> kRegions = {{
    {"af-south-1", -33.9, 18.4, 1},     {"ap-east-1", 22.3, 114.2, 31},
    {"ap-northeast-1", 35.7, 139.7, 8}, {"ap-south-1", 19.1, 72.9, 1},
    {"ap-southeast-1", 1.3, 103.8, 2},  {"ap-southeast-2", -33.9, 151.2, 2},
    {"ca-central-1", 45.5, -73.6, 2},   {"eu-central-1", 50.1, 8.7, 6},
    {"eu-north-1", 59.3, 18.1, 2},      {"eu-south-1", 45.5, 9.2, 2},
    {"eu-west-1", 53.3, -6.3, 1},       {"eu-west-2", 51.5, -0.1, 2},
    {"eu-west-3", 48.9, 2.4, 8},        {"me-south-1", 26.1, 50.6, 1},
    {"sa-east-1", -23.5, -46.6, 2},     {"us-east-1", 39.0, -77.5, 11},
    {"us-east-2", 40.0, -83.0, 6},      {"us-west-1", 37.4, -122.0, 7},
    {"us-west-2", 45.8, -119.7, 5},
}};

constexpr std::array<Region, 20> kGoogleRegions = {{
    {"asia-east1", 24.1, 120.5},
    {"asia-east2", 22.3, 114.2},
    {"asia-northeast1", 35.7, 139.7},
    {"asia-northeast2", 34.7, 135.5},
    {"asia-south1", 19.1, 72.9},
    {"asia-southeast1", 1.3, 103.8},
    {"australia-southeast1", -33.9, 151.2},
    {"europe-north1", 60.6, 27.2},
    {"europe-west1", 50.4, 3.8},
    {"europe-west2", 51.5, -0.1},
    {"europe-west3", 50.1, 8.7},
    {"europe-west4", 53.4, 6.8},
    {"europe-west6", 47.4, 8.5},
    {"northamerica-northeast1", 45.5, -73.6},
    {"southamerica-east1", -23.5, -46.6},
    {"us-central1", 41.3, -95.9},
    {"us-east1", 33.2, -80.0},
    {"us-east4", 39.0, -77.5},
    {"us-west1", 45.6, -121.2},
    {"us-west2", 34.1, -118.2},
}};

}  // namespace

std::span<const Region> regions() {
  return kRegions;
}

std::span<const Region> places() {
  static const std::vector<Region> all = [] {
    std::vector<Region> both(kRegions.begin(), kRegions.end());
    both.insert(both.end(), kGoogleRegions.begin(), kGoogleRegions.end());
    return both;
  }();
  return all;
}

p2p::Duration backbone_round_trip(const Region& from, const Region& to) {
  const double ms = kFittedLine.round_trip_ms(route_km(from, to));
  // Whole microseconds, so that the last bit of a maths library cannot change a trace.
  return std::chrono::microseconds(std::lround(ms * 1000));
}

}  // namespace assay::simulation
