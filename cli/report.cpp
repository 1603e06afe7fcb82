#include <algorithm>

#include "assay/base/file.hpp"
#include "cli/command.hpp"
#include "cli/output.hpp"
#include "reports/compare.hpp"
#include "reports/parts.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::vector<std::string> files;
  std::optional<std::string> baseline;
  double threshold_percent = 10;
  Output output;
};

Result<reports::Results> read_and_merge(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::ranges::copy(reports::whole_or_parts(path), std::back_inserter(files));
  }
  ASSAY_ASSIGN(reports::Results results, reports::read_results(files.empty() ? "-" : files[0]));
  for (std::size_t i = 1; i < files.size(); ++i) {
    ASSAY_ASSIGN(reports::Results more, reports::read_results(files[i]));
    reports::merge(results, std::move(more));
  }
  return results;
}

Result<Exit> run(const Settings& settings) {
  if (!(settings.threshold_percent >= 0)) {
    return fail(Errc::invalid, "--threshold takes a percentage of 0 or more");
  }
  ASSAY_ASSIGN(reports::Results results, read_and_merge(settings.files));
  if (settings.baseline) {
    ASSAY_ASSIGN(const reports::Results baseline, reports::read_results(*settings.baseline));
    results.comparison = reports::compare(baseline, results, settings.threshold_percent);
    results.comparison->baseline = input_name(*settings.baseline);
  }
  ASSAY_TRY(render(results, settings.output));
  const bool regressed = settings.baseline && reports::has_regression(*results.comparison);
  return regressed ? Exit::negative_verdict : Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"RESULTS", &settings.files,
               "Result files, the folders that hold them, or Google Benchmark's JSON"});
  command.add({"--baseline", &settings.baseline,
               "Mark what changed since these results, and exit 1 on a regression", "RESULTS"});
  command.add({"--threshold", &settings.threshold_percent,
               "How far a median may move before it counts as a change", "PERCENT"});
  add_output_options(command, settings.output);
  command.example("assay report conformance/ benchmarks/ --out report");
  command.example("assay report sweep/part-* --out sweep");
  command.example("assay report out --baseline main/results.json");
  command.on_run([&settings] { return run(settings); });
}

const Registration kReport("report", "Merge and render result files", define);

}  // namespace
}  // namespace assay::cli
