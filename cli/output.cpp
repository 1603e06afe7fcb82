#include "cli/output.hpp"

#include <chrono>
#include <cmath>
#include <cstdio>

#include "assay/base/file.hpp"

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
  return write_stdout(json);
}

}  // namespace assay::cli
