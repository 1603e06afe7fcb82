// run_sweep: a shard's runs, side by side, each saved as it ends.

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <thread>

#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/base/text.hpp"
#include "reports/format.hpp"
#include "reports/progress.hpp"
#include "reports/sweeps.hpp"
#include "simulation/launch.hpp"
#include "simulation/sweep.hpp"

namespace assay::simulation {
namespace {

struct Task {
  const SweepRun* run = nullptr;
  std::string saved_at;  // Empty if it is not to be saved.
  std::optional<Result<reports::Simulation>> outcome;
};

// Names a run after all that decides its result.
class Fingerprints {
 public:
  Result<std::string> of(const Scenario& scenario) {
    constexpr std::size_t kDigits = 32;
    ASSAY_ASSIGN(const std::string simulator, find_simulator());
    std::vector<std::string> files = input_files(scenario);
    files.push_back(simulator);
    std::string all = to_toml(scenario);
    for (const std::string& path : files) {
      if (!digests_.contains(path)) {
        ASSAY_ASSIGN(const Bytes content, read_file(path));
        digests_[path] = as_bytes(sha256(content));
      }
      all += digests_[path];
    }
    return to_hex(as_bytes(sha256(all))).substr(0, kDigits);
  }

 private:
  static std::vector<std::string> input_files(const Scenario& scenario) {
    std::vector<std::string> files = {scenario.network.latency_matrix};
    std::erase(files, "");
    return files;
  }

  std::map<std::string, Bytes> digests_;
};

Result<std::vector<Task>> list_tasks(const std::vector<SweepRun>& plan,
                                     const SweepOptions& options) {
  Fingerprints fingerprints;
  std::vector<Task> tasks;
  for (const SweepRun& run : plan) {
    if (!options.shard.has(run.place.index)) {
      continue;
    }
    Task& task = tasks.emplace_back(Task{&run});
    if (!options.folder.empty()) {
      ASSAY_ASSIGN(const std::string name, fingerprints.of(run.scenario));
      task.saved_at = fmt::format("{}/{}.json", options.folder, name);
      // One that cannot be read is made again.
      if (Result<reports::Simulation> saved = read_simulation(task.saved_at)) {
        task.outcome = std::move(saved);
      }
    }
  }
  return tasks;
}

std::string label_of(const SweepRun& run) {
  return reports::join(
      {reports::label_of(run.place.point), fmt::format("seed {}", run.scenario.seed)}, ", ");
}

Result<reports::Simulation> carry_out(const Task& task) {
  Result<reports::Simulation> simulation = launch_quietly(task.run->scenario);
  if (!simulation) {
    simulation.error().message += fmt::format(" (with {})", printable(label_of(*task.run)));
  } else if (!task.saved_at.empty()) {
    ASSAY_TRY(write_file(task.saved_at, to_json_line(*simulation)));
  }
  return simulation;
}

// After a failure, the runs under way end and no more start.
void carry_out_all(const std::vector<Task*>& tasks, std::size_t jobs, reports::Progress& progress) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index = next++; index < tasks.size(); index = next++) {
      Task& task = *tasks[index];
      progress.show(label_of(*task.run));
      if (!task.outcome.emplace(carry_out(task))) {
        next = tasks.size();
      }
      progress.advance();
    }
  };
  std::vector<std::jthread> workers(std::min(jobs, tasks.size()));
  std::ranges::generate(workers, [&] { return std::jthread(work); });
}

std::string title_of(const Shard& shard, std::size_t runs, std::size_t left) {
  const std::string part =
      shard.count > 1 ? fmt::format(", part {} of {}", shard.index + 1, shard.count) : "";
  const std::string saved = left < runs ? fmt::format(", {} done before", runs - left) : "";
  return fmt::format("Sweep{} ({}{})", part, reports::counted(runs, "run"), saved);
}

}  // namespace

Result<std::vector<reports::Simulation>> run_sweep(const std::vector<SweepRun>& plan,
                                                   const SweepOptions& options) {
  ASSAY_ASSIGN(std::vector<Task> tasks, list_tasks(plan, options));
  std::vector<Task*> left;
  for (Task& task : tasks) {
    if (!task.outcome) {
      left.push_back(&task);
    }
  }
  reports::Progress progress(title_of(options.shard, tasks.size(), left.size()), left.size());
  carry_out_all(left, options.jobs, progress);

  std::vector<reports::Simulation> simulations;
  for (Task& task : tasks) {
    // Tasks start in order, so any that did not start come after the one that failed.
    if (task.outcome) {
      ASSAY_ASSIGN(simulations.emplace_back(), std::move(*task.outcome));
      simulations.back().sweep = task.run->place;
    }
  }
  return simulations;
}

}  // namespace assay::simulation
