#pragma once

#include <string>
#include <vector>

#include "simulation/scenario.hpp"
#include "simulation/shard.hpp"

namespace assay::simulation {

struct SweepRun {
  Scenario scenario;
  reports::SweepPlace place;
};

// Every combination of the axes' values, each with `seeds` seeds from the scenario's own upwards.
// An axis is "KEY=VALUE,VALUE...". All runs are checked, so that none fails hours later.
Result<std::vector<SweepRun>> plan_sweep(const Scenario& base, const std::vector<std::string>& axes,
                                         std::uint64_t seeds);

struct SweepOptions {
  Shard shard;
  std::uint64_t jobs = 1;
  // Each finished run is saved here, and is not made again by the same simulator from the same
  // scenario and input files. Empty for nowhere.
  std::string folder;
};

// The shard's runs, in the plan's order. Progress goes to stderr.
Result<std::vector<reports::Simulation>> run_sweep(const std::vector<SweepRun>& plan,
                                                   const SweepOptions& options);

}  // namespace assay::simulation
