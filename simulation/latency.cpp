#include "simulation/latency.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "reports/statistics.hpp"
#include "simulation/routes.hpp"

namespace assay::simulation {
namespace {

using Given = std::map<std::pair<std::size_t, std::size_t>, p2p::Duration>;

Result<std::size_t> index_of(const Region& place, std::size_t line) {
  const auto region = std::ranges::find(regions(), place.name, &Region::name);
  if (region == regions().end()) {
    return fail(Errc::invalid,
                fmt::format("{} is not one of a scenario's [regions], which `assay simulate "
                            "prototypes --print` lists",
                            place.name),
                line);
  }
  return region - regions().begin();
}

Result<Given> index_by_region(const std::vector<RoundTrip>& trips) {
  Given given;
  for (const RoundTrip& trip : trips) {
    ASSAY_ASSIGN(const std::size_t from, index_of(*trip.from, trip.line));
    ASSAY_ASSIGN(const std::size_t to, index_of(*trip.to, trip.line));
    given[{from, to}] = std::chrono::microseconds(std::lround(trip.ms * 1000));
    given.try_emplace({to, from}, given[{from, to}]);
  }
  return given;
}

bool has_peers(const Scenario& scenario, std::size_t region) {
  const std::vector<std::string>& probed = scenario.probes.regions;
  const auto used = std::span(probed).first(std::min(scenario.probes.count, probed.size()));
  return scenario.region_weights[region] > 0 ||
         std::ranges::count(used, regions()[region].name) > 0;
}

Result<void> overlay(LatencyMatrix& matrix, const std::vector<RoundTrip>& trips,
                     const Scenario& scenario) {
  ASSAY_ASSIGN(const Given given, index_by_region(trips));
  for (std::size_t from = 0; from < regions().size(); ++from) {
    for (std::size_t to = 0; to < regions().size(); ++to) {
      if (const auto found = given.find({from, to}); found != given.end()) {
        matrix.rows[from][to] = found->second;
      } else if (from != to && has_peers(scenario, from) && has_peers(scenario, to)) {
        return fail(Errc::invalid,
                    fmt::format("there is no round trip between {} and {}: add it, or leave one of "
                                "them out of the scenario's [regions]",
                                regions()[from].name, regions()[to].name));
      }
    }
  }
  return {};
}

Result<std::vector<RoundTrip>> between_places(std::vector<RoundTrip> trips) {
  std::erase_if(trips, [](const RoundTrip& trip) { return trip.from == trip.to || trip.ms == 0; });
  if (trips.empty()) {
    return fail(Errc::invalid, "there is no round trip between two different regions");
  }
  return trips;
}

}  // namespace

Result<LatencyMatrix> load_latency(const Scenario& scenario) {
  LatencyMatrix matrix;
  for (const Region& from : regions()) {
    std::vector<p2p::Duration>& row = matrix.rows.emplace_back();
    for (const Region& to : regions()) {
      row.push_back(backbone_round_trip(from, to));
    }
  }
  if (const std::string& path = scenario.network.latency_matrix; !path.empty()) {
    ASSAY_ASSIGN(const std::vector<RoundTrip> trips, read_round_trips(path));
    ASSAY_TRY(in_file(path, overlay(matrix, trips, scenario)));
  }
  return matrix;
}

Result<LineError> error_of(const DistanceLine& line, const std::vector<RoundTrip>& measured) {
  ASSAY_ASSIGN(const std::vector<RoundTrip> trips, between_places(measured));
  std::vector<double> errors;
  std::vector<double> sizes;
  for (const RoundTrip& trip : trips) {
    errors.push_back(line.round_trip_ms(route_km(*trip.from, *trip.to)) / trip.ms - 1);
    sizes.push_back(std::abs(errors.back()));
  }
  const std::size_t worst = std::ranges::max_element(sizes) - sizes.begin();
  return LineError{.line = line,
                   .pairs = trips.size(),
                   .median = reports::quantile(sizes, 0.5),
                   .p90 = reports::quantile(sizes, 0.9),
                   .bias = reports::quantile(errors, 0.5),
                   .worst = errors[worst],
                   .worst_trip = trips[worst]};
}

Result<DistanceLine> fit_line(const std::vector<RoundTrip>& measured) {
  constexpr int kBaseSteps = 100;
  constexpr int kSlopeSteps = 400;
  ASSAY_ASSIGN(const std::vector<RoundTrip> trips, between_places(measured));
  std::vector<double> km(trips.size());
  std::ranges::transform(trips, km.begin(),
                         [](const RoundTrip& trip) { return route_km(*trip.from, *trip.to); });
  DistanceLine best;
  double least_error = std::numeric_limits<double>::infinity();
  for (int base = 0; base <= kBaseSteps; ++base) {
    for (int slope = 1; slope <= kSlopeSteps; ++slope) {
      const DistanceLine line{base / 2.0, slope / 10'000.0};
      double error = 0;
      for (std::size_t index = 0; index < trips.size() && error < least_error; ++index) {
        error += std::abs(std::log(line.round_trip_ms(km[index]) / trips[index].ms));
      }
      if (error < least_error) {
        least_error = error;
        best = line;
      }
    }
  }
  return best;
}

}  // namespace assay::simulation
