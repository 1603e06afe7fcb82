#pragma once

#include "reports/sweeps.hpp"
#include "reports/tables.hpp"

// The tables of simulations and sweeps. One that has nothing to show has no rows and no notes.
namespace assay::reports {

// Percentiles of each operation, and under it those of its phases.
Table latency_table(const Simulation& simulation);

// Each published figure beside the simulated one.
Table published_table(const Simulation& simulation);

// Why attempts were not ok, the commonest reasons first.
Table failure_table(const Simulation& simulation);

Table region_table(const Simulation& simulation);

// Each operation at each point, with confidence intervals.
Table sweep_table(const Sweep& sweep);

// Those that the operation was tried from, by name.
std::vector<std::string> regions_of(const SimulatedOperation& operation);

}  // namespace assay::reports
