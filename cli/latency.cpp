#include "simulation/latency.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "cli/command.hpp"

namespace assay::cli {
namespace {

using simulation::LineError;

struct Settings {
  std::string file;
  bool json = false;
};

nlohmann::json as_json(const LineError& error) {
  return {{"base_ms", error.line.base_ms},
          {"ms_per_km", error.line.ms_per_km},
          {"pairs", error.pairs},
          {"median_error", error.median},
          {"p90_error", error.p90},
          {"bias", error.bias},
          {"worst_error", error.worst},
          {"worst_from", error.worst_trip.from->name},
          {"worst_to", error.worst_trip.to->name}};
}

std::string describe(std::string_view title, const LineError& error) {
  return fmt::format(
      "{}: {} ms, plus {:.1f} ms for each 1,000 km\n"
      "  error over {} pairs: {:.1f}% at the median, {:.1f}% at p90; bias {:+.1f}%\n"
      "  worst: {:+.0f}%, from {} to {} (measured {:.0f} ms)\n",
      title, error.line.base_ms, 1000 * error.line.ms_per_km, error.pairs, 100 * error.median,
      100 * error.p90, 100 * error.bias, 100 * error.worst, error.worst_trip.from->name,
      error.worst_trip.to->name, error.worst_trip.ms);
}

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const auto measured, simulation::read_round_trips(settings.file));
  ASSAY_ASSIGN(const LineError model,
               in_file(input_name(settings.file), error_of(simulation::kFittedLine, measured)));
  ASSAY_ASSIGN(const simulation::DistanceLine best_line, fit_line(measured));
  ASSAY_ASSIGN(const LineError best, error_of(best_line, measured));
  const nlohmann::json both = {{"model", as_json(model)}, {"best_fit", as_json(best)}};
  ASSAY_TRY(write_stdout(settings.json ? both.dump() + "\n"
                                       : describe("The simulator's model", model) +
                                             describe("The best line for this file", best)));
  return Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.file,
               "CSV: the columns from, to and rtt_ms, or a square of regions against regions"});
  command.add({"--json", &settings.json, "Print for machines"});
  command.example("assay latency pings.csv");
  command.example("assay simulate prototypes --set network.latency_matrix=pings.csv");
  command.on_run([&settings] { return run(settings); });
}

const Registration kLatency("latency", "Compare the simulator's latency model with measurements",
                            define);

}  // namespace
}  // namespace assay::cli
