#include "simulation/routes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

#include "assay/base/check.hpp"

namespace assay::simulation {
namespace {

constexpr double kWithinRegionKm = 250;
constexpr double kStraightMaxKm = 2000;

constexpr std::array<Region, 26> kJunctions = {{
    {"Cape Town", -33.9, 18.4}, {"Chicago", 41.9, -87.6},      {"Colombo", 6.9, 79.9},
    {"Dakar", 14.7, -17.5},     {"Dallas", 32.8, -96.8},       {"Djibouti", 11.6, 43.1},
    {"Fortaleza", -3.7, -38.5}, {"Fujairah", 25.1, 56.3},      {"Guam", 13.4, 144.8},
    {"Hawaii", 21.3, -157.9},   {"Hong Kong", 22.3, 114.2},    {"Lisbon", 38.7, -9.1},
    {"London", 51.5, -0.1},     {"Los Angeles", 34.1, -118.2}, {"Marseille", 43.3, 5.4},
    {"Miami", 25.8, -80.2},     {"Mumbai", 19.1, 72.9},        {"New York", 40.7, -74.0},
    {"Perth", -32.0, 115.9},    {"Rio", -22.9, -43.2},         {"San Francisco", 37.8, -122.4},
    {"Seattle", 47.6, -122.3},  {"Singapore", 1.3, 103.8},     {"Suez", 30.0, 32.5},
    {"Sydney", -33.9, 151.2},   {"Tokyo", 35.7, 139.7},
}};

// The corridors that most long cables followed in 2020. Each is a chain of junctions.
std::vector<std::vector<std::string_view>> corridors() {
  return {
      {"New York", "London"},
      {"Seattle", "Chicago", "San Francisco"},
      {"Los Angeles", "Dallas", "Miami", "Fortaleza", "Rio"},
      {"New York", "Fortaleza"},
      {"Lisbon", "Dakar", "Cape Town"},
      {"Marseille", "Suez", "Djibouti", "Mumbai", "Colombo", "Singapore", "Hong Kong", "Tokyo"},
      {"Djibouti", "Fujairah", "Mumbai"},
      {"Seattle", "Tokyo", "San Francisco"},
      {"Singapore", "Perth", "Sydney", "Hawaii", "Los Angeles"},
      {"Sydney", "Guam", "Tokyo"},
  };
}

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

class Routes {
 public:
  Routes() : stops_(places().begin(), places().end()) {
    stops_.insert(stops_.end(), kJunctions.begin(), kJunctions.end());
    join_neighbours();
    lay_cables();
    find_shortest();
  }

  double km(const Region& from, const Region& to) const {
    return km_[index_of(from.name)][index_of(to.name)];
  }

 private:
  std::size_t index_of(std::string_view name) const {
    const auto found = std::ranges::find(stops_, name, &Region::name);
    ASSAY_CHECK(found != stops_.end());
    return found - stops_.begin();
  }

  void join_neighbours() {
    for (const Region& from : stops_) {
      std::vector<double>& row = km_.emplace_back();
      for (const Region& to : stops_) {
        const double straight = great_circle_km(from, to);
        row.push_back(straight < kStraightMaxKm ? straight
                                                : std::numeric_limits<double>::infinity());
      }
    }
  }

  void lay_cables() {
    for (const std::vector<std::string_view>& corridor : corridors()) {
      for (std::size_t next = 1; next < corridor.size(); ++next) {
        const std::size_t from = index_of(corridor[next - 1]);
        const std::size_t to = index_of(corridor[next]);
        km_[from][to] = km_[to][from] = great_circle_km(stops_[from], stops_[to]);
      }
    }
  }

  // Floyd and Warshall's algorithm.
  void find_shortest() {
    for (std::size_t via = 0; via < stops_.size(); ++via) {
      for (std::vector<double>& from : km_) {
        for (std::size_t to = 0; to < stops_.size(); ++to) {
          from[to] = std::min(from[to], from[via] + km_[via][to]);
        }
      }
    }
  }

  std::vector<Region> stops_;
  std::vector<std::vector<double>> km_;
};

}  // namespace

double route_km(const Region& from, const Region& to) {
  static const Routes routes;
  return std::max(routes.km(from, to), kWithinRegionKm);
}

}  // namespace assay::simulation
