#include "bench/memory.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/large_vector.hpp"

namespace assay::bench {
namespace {

std::string path_of(pid_t process, std::string_view file) {
  return fmt::format("/proc/{}/{}", process == 0 ? getpid() : process, file);
}

}  // namespace

std::uint64_t reset_peak_memory(pid_t process) {
  if (process == 0) {
    // Memory that was freed earlier would otherwise be used again unseen.
    malloc_trim(0);
    release_spare_pages();
  }
  constexpr std::string_view kResetPeak = "5";
  if (const Descriptor file(open(path_of(process, "clear_refs").c_str(), O_WRONLY | O_CLOEXEC));
      file) {
    static_cast<void>(write_all(file.get(), kResetPeak));
  }
  return peak_memory(process);
}

std::uint64_t peak_memory(pid_t process) {
  constexpr std::string_view kKey = "VmHWM:";
  const std::string status = read_file(path_of(process, "status")).value_or("");
  const std::size_t line = status.find(kKey);
  return line == std::string::npos ? 0
                                   : std::strtoull(&status[line + kKey.size()], nullptr, 10) * 1024;
}

std::vector<pid_t> members_of(pid_t group) {
  std::vector<pid_t> members;
  std::error_code cause;
  for (std::filesystem::directory_iterator next("/proc", cause), end; next != end;
       next.increment(cause)) {
    const auto process =
        static_cast<pid_t>(std::strtol(next->path().filename().c_str(), nullptr, 10));
    if (process > 0 && getpgid(process) == group) {
      members.push_back(process);
    }
  }
  return members;
}

}  // namespace assay::bench
