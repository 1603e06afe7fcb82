#pragma once

#include <string>

#include "assay/base/result.hpp"
#include "cli/command.hpp"
#include "reports/results.hpp"

// How every command that produces results hands them over.
namespace assay::cli {

struct Output {
  std::string folder;  // Empty for no files.
  bool json = false;
  // The summary gives other implementations' failures a line each, and benchmarks in outline.
  bool brief = false;
};

// --out and --json.
void add_output_options(Command& command, Output& output);

// Makes the folder and fails if it cannot be written. Call it before a long run.
Result<void> prepare(const Output& output);

// Writes results.json and the reports into the folder, and prints the summary, which ends with the
// page's path, or with --json the results themselves.
Result<void> render(const reports::Results& results, const Output& output);

// Records how long this process's run has taken.
void stamp_duration(reports::Results& results);

// Does that, and renders it.
Result<void> deliver(reports::Results results, const Output& output);

}  // namespace assay::cli
