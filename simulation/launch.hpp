#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "assay/base/result.hpp"
#include "reports/schema/simulation.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {

struct Request {
  std::string scenario;  // A built-in scenario's name, a TOML file, or "-" for standard input.
  // These replace the scenario's own values.
  std::optional<std::uint64_t> peers;
  std::optional<std::uint64_t> seed;
};

Result<Scenario> scenario_of(const Request& request);

// Runs the scenario in the program assay-sim, which must lie beside the running one, and waits for
// it. Progress goes to stderr. The caller does not link ns-3.
Result<reports::Simulation> launch(const Request& request);
Result<reports::Simulation> launch_scenario(const Scenario& scenario);

}  // namespace assay::simulation
