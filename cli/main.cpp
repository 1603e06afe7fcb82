#include <csignal>
#include <exception>
#include <new>

#include "assay/base/internal/console.hpp"
#include "cli/parser.hpp"

int main(int argc, char** argv) {
  // A write past `ulimit -f` then fails as on a full disk, and is reported.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return assay::cli::parse_and_run(argc, argv);
  } catch (const std::bad_alloc&) {
    return assay::give_up({.message = "out of memory; free some, or raise its limit (ulimit -v)"},
                          "assay");
  } catch (const std::exception& error) {
    return assay::give_up({.message = error.what()}, "assay");
  }
}
