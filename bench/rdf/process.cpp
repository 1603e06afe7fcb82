#include "bench/rdf/process.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "assay/base/internal/system_failure.hpp"
#include "bench/memory.hpp"

namespace assay::bench {
namespace {

// Returns the process's peak memory in bytes.
Result<std::uint64_t> spawn_and_wait(int input, int output) {
  constexpr std::array<const char*, 8> kArguments = {"assay",  "rdf",        "canon",     "--from",
                                                     "nquads", "--max-work", "unlimited", nullptr};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  pid_t child = 0;
  const int problem = posix_spawn(&child, "/proc/self/exe", &actions, nullptr,
                                  const_cast<char* const*>(kArguments.data()), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (problem != 0) {
    return system_failure("start assay", problem);
  }
  int status = 0;
  rusage usage{};
  while (wait4(child, &status, 0, &usage) < 0) {
    if (errno != EINTR) {
      return system_failure("wait for assay");
    }
  }
  if (!WIFEXITED(status) || WEXITSTATUS(status) != 0) {
    return fail(Errc::io, "assay rdf canon failed, or ran out of memory");
  }
  return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

Result<bool> judge_file(int file, const std::function<bool(std::string_view)>& is_right) {
  const auto size = static_cast<std::size_t>(lseek(file, 0, SEEK_END));
  if (size == 0) {
    return is_right("");
  }
  void* text = mmap(nullptr, size, PROT_READ, MAP_SHARED | MAP_POPULATE, file, 0);
  if (text == MAP_FAILED) {
    return system_failure("read the output");
  }
  const bool right = is_right({static_cast<const char*>(text), size});
  munmap(text, size);
  return right;
}

}  // namespace

Result<std::shared_ptr<CanonProcess>> CanonProcess::create(std::string_view nquads) {
  auto process = std::make_shared<CanonProcess>(memfd_create("input", MFD_CLOEXEC));
  while (process->input_ && !nquads.empty()) {
    const ssize_t count = write(process->input_.get(), nquads.data(), nquads.size());
    if (count < 0) {
      break;
    }
    nquads.remove_prefix(count);
  }
  if (!process->input_ || !nquads.empty()) {
    return system_failure("hold the input in memory");
  }
  return process;
}

Result<void> CanonProcess::run(Trial& trial,
                               const std::function<bool(std::string_view)>& is_right) const {
  const Descriptor output(memfd_create("output", MFD_CLOEXEC));
  if (!output || lseek(input_.get(), 0, SEEK_SET) != 0) {
    return system_failure("hold the output in memory");
  }
  // A child's peak starts at its parent's.
  const std::uint64_t own_bytes = reset_peak_memory();
  Trial process;
  ASSAY_ASSIGN(const std::uint64_t peak_bytes,
               process.time([&] { return spawn_and_wait(input_.get(), output.get()); }));
  trial.add_seconds(process.seconds());
  // A peak near our own may be just that.
  constexpr std::uint64_t kMarginBytes = std::uint64_t{4} << 20;
  if (peak_bytes > kMarginBytes && peak_bytes - kMarginBytes > own_bytes) {
    trial.note_peak_memory(peak_bytes);
  }
  ASSAY_ASSIGN(const bool right, judge_file(output.get(), is_right));
  return trial.expect(right, "the process printed other N-Quads than the canonical ones");
}

}  // namespace assay::bench
