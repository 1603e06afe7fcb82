#include <csignal>
#include <exception>
#include <new>

#include "cli/parser.hpp"

int main(int argc, char** argv) {
  // A write past `ulimit -f` then fails as on a full disk, and is reported.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return assay::cli::parse_and_run(argc, argv);
  } catch (const std::bad_alloc&) {
    return assay::cli::report_error("out of memory");
  } catch (const std::exception& error) {
    return assay::cli::report_error(error.what());
  }
}
