#include "conformance/engine/system.hpp"

#include <fnmatch.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <thread>
#include <vector>

namespace assay::conformance {
namespace {

constexpr double kSecondsMax = 1e9;  // Well within what the clock can hold.

std::atomic<bool> interruption = false;

void note_interruption(int /*signal*/) {
  interruption = true;
}

}  // namespace

Clock::time_point deadline_in(double seconds) {
  if (seconds <= 0 || seconds > kSecondsMax) {
    return kNever;
  }
  return Clock::now() +
         std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

void catch_interruptions() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) {
      continue;  // The user ran us under nohup.
    }
    action.sa_handler = note_interruption;
    action.sa_flags = SA_RESTART;
    sigaction(signal, &action, nullptr);
  }
}

bool interrupted() {
  return interruption;
}

std::size_t available_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) {
    return 1;
  }
  return static_cast<std::size_t>(CPU_COUNT(&cores));
}

void for_each_in_parallel(std::size_t count, std::size_t jobs,
                          const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  std::once_flag failed;
  std::exception_ptr failure;
  const auto work_through = [&] {
    try {
      for (std::size_t index = next++; index < count; index = next++) {
        work(index);
      }
    } catch (...) {
      next = count;
      std::call_once(failed, [&failure] { failure = std::current_exception(); });
    }
  };
  {
    std::vector<std::jthread> threads;
    for (std::size_t i = 1; i < std::min(count, jobs); ++i) {
      threads.emplace_back(work_through);
    }
    work_through();
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}

bool matches_glob(std::string_view glob, std::string_view text) {
  return glob == text || fnmatch(std::string(glob).c_str(), std::string(text).c_str(), 0) == 0;
}

std::string program_path() {
  // Read once: if the program is rebuilt during a run, the link no longer names it.
  static const std::string path = std::filesystem::read_symlink("/proc/self/exe");
  return path;
}

std::string data_folder() {
  if (const char* data = std::getenv("XDG_DATA_HOME"); data != nullptr && *data == '/') {
    return std::string(data) + "/assay";
  }
  const char* home = std::getenv("HOME");
  return std::filesystem::absolute(home != nullptr && *home != '\0' ? home : ".") /
         ".local/share/assay";
}

}  // namespace assay::conformance
