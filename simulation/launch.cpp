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

namespace assay::simulation {
namespace {

Failure system_failure(std::string_view action, int number) {
  return fail(Errc::io, fmt::format("cannot {}: {}", action, std::strerror(number)));
}

Result<std::string> find_simulator() {
  std::error_code error;
  const std::filesystem::path own = std::filesystem::read_symlink("/proc/self/exe", error);
  if (error) {
    return system_failure("find the running program", error.value());
  }
  return (own.parent_path() / "assay-sim").string();
}

// Unlike a pipe, it never blocks its writer or sends it a signal.
Result<Descriptor> memory_file(std::string_view content) {
  Descriptor file(memfd_create("assay-sim", MFD_CLOEXEC));
  if (!file || pwrite(file.get(), content.data(), content.size(), 0) !=
                   static_cast<ssize_t>(content.size())) {
    return system_failure("make a file in memory", errno);
  }
  return file;
}

// Returns the wait status.
Result<int> run(std::string program, const Descriptor& input, const Descriptor& output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.get(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.get(), STDOUT_FILENO);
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

Result<reports::Simulation> read_answer(const Descriptor& output) {
  ASSAY_ASSIGN(const Bytes text, read_file(fmt::format("/proc/self/fd/{}", output.get())));
  try {
    return nlohmann::json::parse(text).get<reports::Simulation>();
  } catch (const std::exception& error) {
    return fail(Errc::io, fmt::format("cannot read the answer of assay-sim: {}", error.what()));
  }
}

}  // namespace

Result<Scenario> scenario_of(const Request& request) {
  ASSAY_ASSIGN(Scenario scenario, load_scenario(request.scenario));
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
  ASSAY_ASSIGN(const std::string program, find_simulator());
  ASSAY_ASSIGN(const Descriptor input, memory_file(to_toml(scenario)));
  ASSAY_ASSIGN(const Descriptor output, memory_file(""));
  ASSAY_ASSIGN(const int status, run(program, input, output));
  if (WIFSIGNALED(status)) {
    const char* hint = WTERMSIG(status) == SIGKILL ? "; it may have run out of memory" : "";
    return fail(Errc::io, fmt::format("assay-sim was ended by signal {} ({}){}", WTERMSIG(status),
                                      strsignal(WTERMSIG(status)), hint));
  }
  if (WEXITSTATUS(status) != 0) {
    return fail(Errc::io, fmt::format("assay-sim failed with status {}", WEXITSTATUS(status)));
  }
  return read_answer(output);
}

}  // namespace assay::simulation
