#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "reports/schema/simulation.hpp"
#include "simulation/scenario.hpp"

namespace assay::simulation {

struct Request {
  std::string scenario;  // A built-in scenario's name, a TOML file, or "-" for standard input.
  // These replace the scenario's own values.
  std::optional<std::uint64_t> peers;
  std::optional<std::uint64_t> seed;
  std::vector<std::string> assignments;  // Each is KEY=VALUE.
};

Result<Scenario> scenario_of(const Request& request);

// Runs the scenario in the program assay-sim, which must lie beside the running one, and waits for
// it. Progress goes to stderr. The caller does not link ns-3.
Result<reports::Simulation> launch(const Request& request);
Result<reports::Simulation> launch_scenario(const Scenario& scenario);
// The same with no progress, for runs side by side. Thread-safe.
Result<reports::Simulation> launch_quietly(const Scenario& scenario);

Result<std::string> find_simulator();

// What assay-sim writes: one simulation, as JSON.
std::string to_json_line(const reports::Simulation& simulation);
Result<reports::Simulation> read_simulation(const std::string& path);

}  // namespace assay::simulation
