#pragma once

#include "datasets/prototypes.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {

// The user's file, if the scenario names one, or else what it has generated. A file that could not
// be published is an error with its name and line.
Result<datasets::PrototypeSet> load_data_set(const Scenario::Data& data);

}  // namespace assay::simulation
