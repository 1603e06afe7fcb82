// What a run records about the machine and the build.

#include <fmt/core.h>
#include <sched.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <ctime>

#include "assay/base/file.hpp"
#include "assay/base/version.hpp"
#include "reports/format.hpp"
#include "reports/results.hpp"

namespace assay::reports {
namespace {

#ifdef __clang__
constexpr const char* kCompiler = "clang " __clang_version__;
#else
constexpr const char* kCompiler = "g++ " __VERSION__;
#endif

// The value on the first line of a system file that starts with `key`, or "" if there is none.
std::string setting(const std::string& path, const std::string& key) {
  const std::string text = "\n" + read_file(path).value_or("") + "\n";
  const std::size_t line = text.find("\n" + key);
  if (line == std::string::npos) {
    return "";
  }
  const std::size_t start = text.find_first_not_of(" \t:=\"", line + 1 + key.size());
  return text.substr(start, text.find_first_of("\"\n", start) - start);
}

Hardware this_hardware() {
  cpu_set_t usable;
  CPU_ZERO(&usable);
  sched_getaffinity(0, sizeof usable, &usable);
  utsname kernel{};
  uname(&kernel);
  const std::string processor = setting("/proc/cpuinfo", "model name");
  const std::string distribution = setting("/etc/os-release", "PRETTY_NAME");
  return {
      .processor = processor.empty() ? kernel.machine : processor,
      .cores = static_cast<std::uint64_t>(CPU_COUNT(&usable)),
      .memory_bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
      .system = fmt::format("{}{}{} {}, {}", distribution, distribution.empty() ? "" : ", ",
                            kernel.sysname, kernel.release, kernel.machine),
  };
}

std::string time_now() {
  const std::time_t now = std::time(nullptr);
  std::tm utc{};
  gmtime_r(&now, &utc);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", &utc)};
}

}  // namespace

std::string describe(const Hardware& hardware) {
  return join({hardware.processor, hardware.cores > 0 ? counted(hardware.cores, "core") : "",
               hardware.memory_bytes > 0 ? format_bytes(hardware.memory_bytes) : ""},
              ", ");
}

std::string versions_of(const Run& run) {
  std::vector<std::string> versions;
  versions.reserve(run.versions.size());
  for (const auto& [name, version] : run.versions) {
    versions.push_back(join({name, version}, " "));
  }
  return join(versions, ", ");
}

Results start_results(std::string command, std::uint64_t seed) {
  Results results;
  results.runs.push_back({
      .command = std::move(command),
      .seed = seed,
      .started = time_now(),
      .versions = {{"assay", std::string(version())}, {"compiler", kCompiler}},
      .hardware = this_hardware(),
  });
  return results;
}

}  // namespace assay::reports
