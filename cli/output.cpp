#include "cli/output.hpp"

#include <unistd.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "reports/progress.hpp"
#include "reports/render.hpp"

namespace assay::cli {
namespace {

const auto kProcessStart = std::chrono::steady_clock::now();

Result<void> write_reports(const reports::Results& results, const std::string& folder) {
  ASSAY_TRY(write_file(folder + "/index.html", reports::to_html(results)));
  ASSAY_TRY(write_file(folder + "/report.md", reports::to_markdown(results)));
  ASSAY_TRY(write_file(folder + "/junit.xml", reports::to_junit(results)));
  // These are written even if empty, so that none of an earlier run is left to mislead.
  ASSAY_TRY(write_file(folder + "/benchmarks.csv", reports::to_benchmarks_csv(results)));
  ASSAY_TRY(write_file(folder + "/samples.csv", reports::to_samples_csv(results)));
  ASSAY_TRY(write_file(folder + "/sweep.csv", reports::to_sweep_csv(results)));
  ASSAY_TRY(write_file(folder + "/earl.ttl", reports::to_earl(results)));
  return write_file(folder + "/badge.svg", reports::to_badge(results));
}

}  // namespace

void add_output_options(Command& command, Output& output) {
  command.add({"-o,--out", &output.folder,
               "Write results.json, index.html and the other reports here", "DIR"});
  command.add({"--json", &output.json, "Print results.json in place of the summary"});
}

Result<void> prepare(const Output& output) {
  if (output.folder.empty()) {
    return {};
  }
  const std::string probe = output.folder + "/.assay-probe";
  if (Result<void> written = write_file(probe, ""); !written) {
    written.error().file = output.folder;
    return written;
  }
  std::remove(probe.c_str());
  return {};
}

Result<void> render(const reports::Results& results, const Output& output) {
  const std::string json = reports::to_json_text(results);
  if (!output.folder.empty()) {
    ASSAY_TRY(write_file(output.folder + "/results.json", json));
    ASSAY_TRY(write_reports(results, output.folder));
  }
  if (output.json) {
    return write_stdout(json);
  }
  const bool colour = reports::is_terminal(STDOUT_FILENO) && std::getenv("NO_COLOR") == nullptr;
  // Not write_stdout, which would spell out the colours. The summary's own text is already safe.
  const std::string summary = reports::to_terminal(results, {colour, output.brief});
  ASSAY_TRY(in_file("<stdout>", write_all(STDOUT_FILENO, summary)));
  if (output.folder.empty()) {
    return {};
  }
  std::error_code ignored;
  const auto page = std::filesystem::absolute(output.folder, ignored) / "index.html";
  return write_stdout("\nReport: " + printable(page.lexically_normal().string()) + "\n");
}

void stamp_duration(reports::Results& results) {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - kProcessStart;
  results.runs.front().duration_s = std::round(elapsed.count() * 1000) / 1000;
}

Result<void> deliver(reports::Results results, const Output& output) {
  stamp_duration(results);
  return render(results, output);
}

}  // namespace assay::cli
