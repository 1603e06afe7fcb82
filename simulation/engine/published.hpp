#pragma once

#include <string_view>
#include <vector>

#include "reports/schema/simulation.hpp"

namespace assay::simulation {

// What a study, named as in a scenario's key `published`, measured for such an operation. These are
// only shown: nothing in a run reads them.
std::vector<reports::PublishedLatency> published_figures(
    std::string_view study, const reports::SimulatedOperation& operation);

}  // namespace assay::simulation
