#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

// What the engine needs of the machine: time, signals, threads, globs and folders.
namespace assay::conformance {

using Clock = std::chrono::steady_clock;
constexpr Clock::time_point kNever = Clock::time_point::max();

// kNever for 0 seconds.
Clock::time_point deadline_in(double seconds);
double seconds_since(Clock::time_point start);

// From now on SIGINT, SIGTERM and SIGHUP only make interrupted() true, so that a run can end its
// adapters and write what it has.
void catch_interruptions();
bool interrupted();

// The processors that this process may use.
std::size_t available_cores();

// Calls `work` with each index below `count`, on up to `jobs` threads. Rethrows the first
// exception.
void for_each_in_parallel(std::size_t count, std::size_t jobs,
                          const std::function<void(std::size_t)>& work);

// As in sh, but `*` matches slashes too.
bool matches_glob(std::string_view glob, std::string_view text);

std::string program_path();

// $XDG_DATA_HOME/assay, which may not exist yet.
std::string data_folder();

}  // namespace assay::conformance
