#include "simulation/regions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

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

// These two minimize the absolute log error over the 342 pairs of regions that Vitor Enes measured
// on 2020-06-05 (github.com/vitorenesduarte/fantoch).
constexpr double kRoundTripBaseMs = 3;
constexpr double kRoundTripMsPerKm = 0.0166;
constexpr double kWithinRegionKm = 250;

double great_circle_km(const Region& from, const Region& to) {
  constexpr double kEarthRadiusKm = 6371;
  constexpr double kRadiansPerDegree = std::numbers::pi / 180;
  const auto haversine = [](double degrees) {
    return std::pow(std::sin(degrees * kRadiansPerDegree / 2), 2);
  };
  const double cosines =
      std::cos(from.latitude * kRadiansPerDegree) * std::cos(to.latitude * kRadiansPerDegree);
  const double sum =
      haversine(from.latitude - to.latitude) + cosines * haversine(from.longitude - to.longitude);
  return 2 * kEarthRadiusKm * std::asin(std::sqrt(sum));
}

}  // namespace

std::span<const Region> regions() {
  return kRegions;
}

p2p::Duration backbone_round_trip(const Region& from, const Region& to) {
  const double km = std::max(great_circle_km(from, to), kWithinRegionKm);
  // Whole microseconds, so that the last bit of a maths library cannot change a trace.
  return std::chrono::microseconds(std::lround((kRoundTripBaseMs + kRoundTripMsPerKm * km) * 1000));
}

}  // namespace assay::simulation
