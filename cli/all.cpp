#include <algorithm>

#include "bench/run.hpp"
#include "cli/command.hpp"
#include "cli/output.hpp"
#include "conformance/run.hpp"
#include "simulation/launch.hpp"

namespace assay::cli {
namespace {

// With the benchmarks and the simulation, this keeps the job under three minutes on two cores.
constexpr double kConformanceBudgetSeconds = 50;

struct Settings {
  std::uint64_t seed = 1;
  Output output = {.folder = "out", .brief = true};
};

// One after another, so that nothing of ours competes with the benchmarks.
Result<void> run_engines(const Settings& settings, reports::Results& results) {
  ASSAY_ASSIGN(results.conformance, conformance::run_quick(settings.output.folder, settings.seed,
                                                           kConformanceBudgetSeconds));
  if (results.conformance->interrupted) {
    return fail(Errc::io, "interrupted; the report holds what had been judged");
  }
  const bench::Settings quick = {.impls = {"installed"}, .quick = true};
  ASSAY_ASSIGN(results.benchmarks, bench::run(bench::registered_groups(quick), quick));
  for (const char* system : {"prototypes", "underlay", "containers", "ontospace"}) {
    ASSAY_ASSIGN(reports::Simulation swarm,
                 simulation::launch({.scenario = system, .seed = settings.seed}));
    results.simulations.push_back(std::move(swarm));
  }
  return {};
}

bool has_wrong_answers(const reports::Simulation& swarm) {
  return reports::wrong_answers(swarm) > 0;
}

Result<Exit> run(const Settings& settings) {
  ASSAY_TRY(prepare(settings.output));
  reports::Results results = reports::start_results(command_line(), settings.seed);
  const Result<void> outcome = run_engines(settings, results);
  // What the earlier engines found is kept when a later one cannot run.
  if (results.conformance) {
    ASSAY_TRY(deliver(results, settings.output));
  }
  ASSAY_TRY(Result<void>(outcome));
  const bool reference_failed = conformance::reference_failed(*results.conformance) ||
                                reports::reference_failed(*results.benchmarks) ||
                                std::ranges::any_of(results.simulations, has_wrong_answers);
  return reference_failed ? Exit::negative_verdict : Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"--seed", &settings.seed, "For the generated cases and the swarms", "N"});
  add_output_options(command, settings.output);
  command.example("assay all --out report");
  command.on_run([&settings] { return run(settings); });
}

const Registration kAll("all", "The main job: conformance, benchmarks, swarms and their report",
                        define);

}  // namespace
}  // namespace assay::cli
