#pragma once

namespace assay::cli {

// Runs the registered command that the arguments name, and returns the exit status.
int parse_and_run(int argc, char** argv);

// Prints "assay: MESSAGE" on standard error and returns the exit status for it.
int report_error(const char* message);

}  // namespace assay::cli
