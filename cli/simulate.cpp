#include <fmt/core.h>

#include "assay/base/file.hpp"
#include "cli/command.hpp"
#include "cli/output.hpp"
#include "simulation/launch.hpp"

namespace assay::cli {
namespace {

struct Settings {
  simulation::Request request;
  bool list = false;
  bool print = false;
  Output output;
};

// Their names and descriptions hold nothing that JSON would escape.
Result<void> list(bool as_json) {
  std::string lines;
  std::string objects;
  for (const simulation::Scenario& scenario : simulation::built_in_scenarios()) {
    lines += fmt::format("{:<12}{}\n", scenario.name, scenario.description);
    objects += fmt::format(R"({}{{"name":"{}","description":"{}"}})", objects.empty() ? "" : ",",
                           scenario.name, scenario.description);
  }
  return write_stdout(as_json ? "[" + objects + "]\n" : lines);
}

Result<Exit> run(const Settings& settings) {
  if (settings.list) {
    ASSAY_TRY(list(settings.output.json));
    return Exit::success;
  }
  if (settings.request.scenario.empty()) {
    return fail(Errc::invalid, "name a scenario or a TOML file; --list shows the built-in ones");
  }
  ASSAY_ASSIGN(const simulation::Scenario scenario, simulation::scenario_of(settings.request));
  if (settings.print) {
    ASSAY_TRY(write_stdout(simulation::to_toml(scenario)));
    return Exit::success;
  }
  ASSAY_TRY(prepare(settings.output));
  reports::Results results = reports::start_results(command_line(), scenario.seed);
  ASSAY_ASSIGN(results.simulations.emplace_back(), simulation::launch_scenario(scenario));
  const bool wrong = reports::wrong_answers(results.simulations.front()) > 0;
  ASSAY_TRY(deliver(std::move(results), settings.output));
  return wrong ? Exit::negative_verdict : Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"SCENARIO", &settings.request.scenario,
               "A built-in scenario's name, a TOML file, or - for standard input"});
  command.add({"--peers", &settings.request.peers, "Replace the scenario's number of peers", "N"});
  command.add({"--seed", &settings.request.seed, "Replace the scenario's seed", "N"});
  command.add({"--list", &settings.list, "Name the built-in scenarios and run nothing"});
  command.add({"--print", &settings.print, "Print the scenario as TOML, to edit, and run nothing"});
  add_output_options(command, settings.output);
  command.example("assay simulate prototypes --peers 5000 --out out");
  command.example("assay simulate prototypes --print > mine.toml");
  command.example("assay simulate mine.toml --seed 2");
  command.on_run([&settings] { return run(settings); });
}

const Registration kSimulate("simulate", "Measure latency in a simulated swarm of real nodes",
                             define);

}  // namespace
}  // namespace assay::cli
