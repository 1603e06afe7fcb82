#include "bench/benchmark.hpp"

#include <algorithm>

#include "bench/memory.hpp"

namespace assay::bench {
namespace {

std::vector<Registration::Define>& definitions() {
  static std::vector<Registration::Define> all;
  return all;
}

std::string system_of(const Group& group) {
  return group.id.substr(0, group.id.find('/'));
}

}  // namespace

Trial::Lap::Lap(Trial& trial) : trial_(trial) {
  if (trial.watches_memory_ && !trial.held_before_bytes_) {
    trial.held_before_bytes_ = reset_peak_memory();
  }
  start_ = Clock::now();
}

Trial::Lap::~Lap() {
  trial_.add_seconds(std::chrono::duration<double>(Clock::now() - start_).count());
  if (const std::optional<std::uint64_t> before = trial_.held_before_bytes_) {
    trial_.note_peak_memory(std::max(peak_memory(), *before) - *before);
  }
}

void Trial::note_peak_memory(std::uint64_t bytes) {
  peak_memory_bytes_ = std::max(peak_memory_bytes_.value_or(0), bytes);
}

Result<void> Trial::expect(bool right, std::string complaint) {
  if (right) {
    return {};
  }
  wrong_ = true;
  return fail(Errc::invalid, std::move(complaint));
}

Contender reference(Attempt attempt) {
  return {"Assay", reports::Role::reference, std::move(attempt)};
}

Contender machine_floor(std::string name, Attempt attempt, std::optional<double> target_ratio) {
  return {std::move(name), reports::Role::floor, std::move(attempt), target_ratio};
}

Registration::Registration(Define define) {
  definitions().push_back(define);
}

std::vector<Group> registered_groups(const Settings& settings) {
  std::vector<Group> groups;
  for (const Registration::Define define : definitions()) {
    std::ranges::move(define(settings), std::back_inserter(groups));
  }
  std::ranges::stable_sort(groups, {}, system_of);
  return groups;
}

}  // namespace assay::bench
