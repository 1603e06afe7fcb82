#include "simulation/launch.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"
#include "reports/format.hpp"
#include "simulation/latency.hpp"

namespace assay::simulation {
namespace {

// Unlike a pipe, it never blocks its writer or sends it a signal.
Result<Descriptor> memory_file(std::string_view content) {
  Descriptor file(memfd_create("assay-sim", MFD_CLOEXEC));
  if (!file || pwrite(file.get(), content.data(), content.size(), 0) !=
                   static_cast<ssize_t>(content.size())) {
    return system_failure("make a file in memory", errno);
  }
  return file;
}

// Returns the wait status. With no `errors`, the program shares our stderr.
Result<int> run(std::string program, const Descriptor& input, const Descriptor& output,
                const Descriptor& errors) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.get(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.get(), STDOUT_FILENO);
  if (errors) {
    posix_spawn_file_actions_adddup2(&actions, errors.get(), STDERR_FILENO);
  }
  std::string from_stdin = "-";
  const std::array<char*, 3> arguments = {program.data(), from_stdin.data(), nullptr};
  pid_t child = 0;
  const int error =
      posix_spawn(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    return system_failure(fmt::format("start the simulator, {}", program), error);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) {
      return system_failure("wait for the simulator", errno);
    }
  }
  return status;
}

std::string path_of(const Descriptor& file) {
  return fmt::format("/proc/self/fd/{}", file.get());
}

std::string last_words(const Descriptor& errors) {
  const Bytes text = errors ? read_file(path_of(errors)).value_or("") : "";
  const std::vector<std::string_view> lines = reports::lines_of(text);
  return lines.empty() ? "" : ": " + printable(lines.back());
}

Result<reports::Simulation> launch_with(const Scenario& scenario, const Descriptor& errors) {
  ASSAY_ASSIGN(const std::string program, find_simulator());
  ASSAY_ASSIGN(const Descriptor input, memory_file(to_toml(scenario)));
  ASSAY_ASSIGN(const Descriptor output, memory_file(""));
  ASSAY_ASSIGN(const int status, run(program, input, output, errors));
  if (WIFSIGNALED(status)) {
    const std::string hint =
        WTERMSIG(status) == SIGKILL ? "; it may have run out of memory" : last_words(errors);
    return fail(Errc::io, fmt::format("assay-sim was ended by signal {} ({}){}", WTERMSIG(status),
                                      strsignal(WTERMSIG(status)), hint));
  }
  if (WEXITSTATUS(status) != 0) {
    return fail(Errc::io, fmt::format("assay-sim failed with status {}{}", WEXITSTATUS(status),
                                      last_words(errors)));
  }
  return read_simulation(path_of(output));
}

Result<void> assign(Scenario& scenario, std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) {
    return fail(Errc::invalid, "--set takes KEY=VALUE, not " + quote(assignment));
  }
  return set_key(scenario, assignment.substr(0, equals), assignment.substr(equals + 1));
}

}  // namespace

Result<std::string> find_simulator() {
  std::error_code error;
  const std::filesystem::path own = std::filesystem::read_symlink("/proc/self/exe", error);
  if (error) {
    return system_failure("find the running program", error.value());
  }
  return (own.parent_path() / "assay-sim").string();
}

std::string to_json_line(const reports::Simulation& simulation) {
  return nlohmann::json(simulation).dump() + "\n";
}

Result<reports::Simulation> read_simulation(const std::string& path) {
  ASSAY_ASSIGN(const Bytes text, read_file(path));
  try {
    return nlohmann::json::parse(text).get<reports::Simulation>();
  } catch (const std::exception& error) {
    return fail(Errc::io, fmt::format("cannot read the answer of assay-sim: {}", error.what()));
  }
}

Result<Scenario> scenario_of(const Request& request) {
  ASSAY_ASSIGN(Scenario scenario, load_scenario(request.scenario));
  for (const std::string& assignment : request.assignments) {
    ASSAY_TRY(assign(scenario, assignment));
  }
  scenario.peers = request.peers.value_or(scenario.peers);
  scenario.seed = request.seed.value_or(scenario.seed);
  ASSAY_TRY(check(scenario));
  return scenario;
}

Result<reports::Simulation> launch(const Request& request) {
  ASSAY_ASSIGN(const Scenario scenario, scenario_of(request));
  return launch_scenario(scenario);
}

Result<reports::Simulation> launch_scenario(const Scenario& scenario) {
  ASSAY_TRY(load_latency(scenario));  // So that a fault in the file is reported as ours.
  return launch_with(scenario, Descriptor());
}

Result<reports::Simulation> launch_quietly(const Scenario& scenario) {
  ASSAY_ASSIGN(const Descriptor errors, memory_file(""));
  return launch_with(scenario, errors);
}

}  // namespace assay::simulation
