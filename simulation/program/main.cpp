#include <sys/prctl.h>

#include <csignal>
#include <cstdio>
#include <ctime>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "simulation/engine/workload.hpp"
#include "simulation/launch.hpp"
#include "simulation/program/ns3_scheduler.hpp"

namespace assay::simulation {
namespace {

Result<void> simulate(const std::string& name_or_path) {
  ASSAY_ASSIGN(const Scenario scenario, load_scenario(name_or_path));
  ASSAY_ASSIGN(reports::Simulation simulation, run_scenario(scenario, make_ns3_scheduler));
  simulation.cpu_s = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  return write_stdout(to_json_line(simulation));
}

int report(const std::string& message) {
  std::fprintf(stderr, "assay-sim: %s\n", printable(message).c_str());
  return 2;
}

}  // namespace
}  // namespace assay::simulation

int main(int argc, char** argv) {
  using assay::simulation::report;
  if (argc != 2 || std::string_view(argv[1]).starts_with("--")) {
    return report("this program runs a scenario for `assay simulate`; use that command");
  }
  // Nobody would read the answer of a run that outlived its launcher.
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  try {
    const assay::Result<void> outcome = assay::simulation::simulate(argv[1]);
    return outcome ? 0 : report(outcome.error().describe());
  } catch (const std::bad_alloc&) {
    return report("out of memory");
  }
}
