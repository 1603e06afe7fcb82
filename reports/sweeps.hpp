#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reports/schema/simulation.hpp"
#include "reports/statistics.hpp"

// The runs of a sweep, gathered and averaged for all reports. Pointers lead into the results.
namespace assay::reports {

// The runs that differ only in their seeds.
struct SweepPoint {
  std::vector<ScenarioParameter> values;
  std::vector<const Simulation*> runs;
};

struct Sweep {
  std::string scenario;
  std::uint64_t runs = 0;
  std::uint64_t missing_runs = 0;  // Those of parts that were not merged.
  std::vector<SweepPoint> points;
};

std::vector<Sweep> sweeps_of(const std::vector<Simulation>& simulations);

// Such as "peers=100, network.loss=0.01".
std::string label_of(const std::vector<ScenarioParameter>& values);

// One operation at one point. Each estimate is of the mean over seeds, since the attempts of one
// run share a swarm and so are not independent. A percentile is absent if it is in any run.
struct OperationEstimates {
  std::string name;
  std::string label;
  std::uint64_t seeds = 0;
  std::optional<Estimate> p50_s;
  std::optional<Estimate> p90_s;
  std::optional<Estimate> p95_s;
  Estimate messages;  // This and bytes are for one attempt.
  Estimate bytes;
  std::uint64_t attempts = 0;  // This and the rest are totals.
  std::uint64_t failed = 0;
  std::uint64_t stale = 0;
  std::uint64_t wrong = 0;
};

std::vector<OperationEstimates> estimates_of(const SweepPoint& point);

// The point's runs as one that has all their samples, with the point's values in its name.
Simulation pooled(const SweepPoint& point);

// Each simulation that is no part of a sweep, and then each point of each sweep, pooled.
std::vector<Simulation> experiments_of(const std::vector<Simulation>& simulations);

}  // namespace assay::reports
