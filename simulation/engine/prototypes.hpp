#pragma once

#include <functional>
#include <memory>

#include "simulation/engine/scheduler.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {

// Each call gives a scheduler at time zero, and the one before has been destroyed.
using SchedulerFactory = std::function<std::unique_ptr<EventScheduler>()>;

// Publishers publish the scenario's data set, and then readers compute its fixpoint. Each resolver
// gets its own copy of the swarm, with the same peers, records and starting times, so that none
// gains from what another left behind. Progress goes to stderr.
Result<reports::Simulation> run_prototypes(const Scenario& scenario,
                                           const SchedulerFactory& make_scheduler);

}  // namespace assay::simulation
