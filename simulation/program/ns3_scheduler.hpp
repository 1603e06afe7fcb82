#pragma once

#include <memory>

#include "simulation/engine/scheduler.hpp"

namespace assay::simulation {

// ns-3 has one simulator a process, so only one of these may exist at a time.
std::unique_ptr<EventScheduler> make_ns3_scheduler();

}  // namespace assay::simulation
