#include "cli/output.hpp"

#include <unistd.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "assay/base/file.hpp"
#include "reports/progress.hpp"
#include "reports/render.hpp"

namespace assay::cli {
namespace {

const auto kProcessStart = std::chrono::steady_clock::now();

}  // namespace

void add_output_options(Command& command, Output& output) {
  command.add({"-o,--out", &output.folder, "Write results.json and index.html here", "DIR"});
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

Result<void> deliver(reports::Results results, const Output& output) {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - kProcessStart;
  results.runs.front().duration_s = std::round(elapsed.count() * 1000) / 1000;
  const std::string json = reports::to_json_text(results);
  if (!output.folder.empty()) {
    ASSAY_TRY(write_file(output.folder + "/results.json", json));
  }
  const bool colour = reports::is_terminal(STDOUT_FILENO) && std::getenv("NO_COLOR") == nullptr;
  return write_stdout(output.json ? json : reports::to_terminal(results, {colour, output.brief}));
}

}  // namespace assay::cli
