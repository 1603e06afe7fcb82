#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "simulation/engine/population.hpp"
#include "simulation/engine/trace.hpp"

namespace assay::simulation {

// Each call gives a scheduler at time zero, and the one before has been destroyed.
using SchedulerFactory = std::function<std::unique_ptr<EventScheduler>()>;

// Runs the workload of the scenario's system. Progress goes to stderr.
Result<reports::Simulation> run_scenario(const Scenario& scenario,
                                         const SchedulerFactory& make_scheduler);

// What a workload is given. It draws all its randomness from `random`.
struct Stage {
  const Scenario& scenario;
  const SchedulerFactory& make_scheduler;
  const Population& population;
  p2p::Random& random;
  Trace& trace;
};

// What it gives back.
struct Measurements {
  Scenario scenario;  // As run: a workload cuts its numbers down to fit the live peers.
  std::vector<reports::SimulatedOperation> operations;
  double simulated_s = 0;
};

// Each workload's file ends with one of these:
//   const Workload kUnderlay("underlay", run);
struct Workload {
  using Run = Result<Measurements> (*)(const Stage&);

  Workload(std::string_view system, Run run);
};

// One peer's attempt at an operation.
struct Attempt {
  HostIndex host = 0;
  Duration start{};
  Traffic before;  // The peer's, at the start.
};

// Adds a successful sample, whose time is the sum of its phases', and its traffic.
reports::LatencySample& add_sample(reports::SimulatedOperation& operation,
                                   const Population& population, const Attempt& attempt,
                                   const Traffic& after, std::vector<double> phases_s);

// With faults.until_s, a workload ends by running its operations again, under these names.
inline constexpr std::string_view kAfterHealing = " after healing";

void mark_failed(reports::LatencySample& sample, std::string reason);
void mark_wrong(reports::LatencySample& sample, std::string reason);

}  // namespace assay::simulation
