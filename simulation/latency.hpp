#pragma once

#include <vector>

#include "simulation/round_trips.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {

// The backbone's round trips, by indices into regions().
struct LatencyMatrix {
  p2p::Duration operator()(std::size_t from, std::size_t to) const { return rows[from][to]; }

  std::vector<std::vector<p2p::Duration>> rows;
};

// From the scenario's network.latency_matrix, which must give each pair of the regions that have
// peers, in one direction at least. All else follows from distance.
Result<LatencyMatrix> load_latency(const Scenario& scenario);

// How far a line is from measurements. An error is the line's figure over the measured one, less 1.
struct LineError {
  DistanceLine line;
  std::size_t pairs = 0;
  double median = 0;  // This and p90 are of the errors' sizes.
  double p90 = 0;
  double bias = 0;  // The median of the errors with their signs.
  double worst = 0;
  RoundTrip worst_trip;
};

// Both leave out a place's round trip to itself, and fail if no other is left.
Result<LineError> error_of(const DistanceLine& line, const std::vector<RoundTrip>& measured);
// The line with the least absolute log error, to 0.5 ms and 0.1 ms in 1,000 km.
Result<DistanceLine> fit_line(const std::vector<RoundTrip>& measured);

}  // namespace assay::simulation
