#pragma once

namespace assay::cli {

// Runs the registered command that the arguments name, and returns the exit status.
int parse_and_run(int argc, char** argv);

}  // namespace assay::cli
