#include "bench/measure.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

namespace assay::bench {
namespace {

using reports::Timing;
using reports::TimingStatus;

// A sample of a very short operation is the mean of as many attempts as fit in this time.
constexpr double kSampleMinSeconds = 0.001;

TimingStatus status_after(const Trial& trial, const Error& error) {
  if (trial.wrong()) {
    return TimingStatus::wrong_answer;
  }
  if (error.code == Errc::unsupported) {
    return TimingStatus::skipped;
  }
  return error.code == Errc::timed_out ? TimingStatus::timed_out : TimingStatus::failed;
}

// The time of one attempt. A failure is recorded in `timing`, and no attempt follows it.
double attempt_once(const Contender& contender, Timing& timing) {
  if (timing.status != TimingStatus::measured) {
    return 0;
  }
  Trial trial;
  if (const Result<void> outcome = contender.attempt(trial); !outcome) {
    timing.status = status_after(trial, outcome.error());
    timing.note = outcome.error().describe();
    timing.samples_s.clear();
    return 0;
  }
  if (!trial.note().empty()) {
    timing.note = trial.note();
  }
  timing.peak_memory_bytes = std::max(timing.peak_memory_bytes, trial.peak_memory_bytes());
  return trial.seconds();
}

// Warms the contender up, and registers as many samples as the effort allows under `name`.
bool enter(const std::string& name, const Contender& contender, const Effort& effort,
           Timing& timing) {
  const auto start = std::chrono::steady_clock::now();
  const double first_s = attempt_once(contender, timing);
  const std::chrono::duration<double> cost = std::chrono::steady_clock::now() - start;
  if (timing.status != TimingStatus::measured) {
    return false;
  }
  const double iterations = std::ceil(kSampleMinSeconds / std::max(cost.count(), 1e-6));
  const double sample_s = iterations * cost.count();
  const double wanted =
      std::clamp<double>(effort.budget_s / sample_s, effort.samples_min, effort.samples_max);
  const auto samples = static_cast<int>(std::min(wanted, effort.limit_s / sample_s));
  if (samples < 2) {
    timing.samples_s = {first_s};
    return false;
  }
  const auto sample = [&contender, &timing](benchmark::State& state) {
    while (state.KeepRunning()) {
      state.SetIterationTime(attempt_once(contender, timing));
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), sample)
      ->UseManualTime()
      ->Iterations(static_cast<benchmark::IterationCount>(iterations))
      ->Repetitions(samples);
  return true;
}

// Contenders are registered under their positions in `timings`.
class SampleCollector : public benchmark::BenchmarkReporter {
 public:
  explicit SampleCollector(std::vector<Timing>& timings) : timings_(timings) {}

  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      Timing& timing = timings_.at(std::stoul(run.run_name.function_name));
      if (run.run_type == Run::RT_Iteration && timing.status == TimingStatus::measured) {
        timing.samples_s.push_back(run.real_accumulated_time / static_cast<double>(run.iterations));
      }
    }
  }

 private:
  std::vector<Timing>& timings_;
};

void run_registered(std::vector<Timing>& timings) {
  // The library keeps a pointer to the program's name, and has only a flag for interleaving.
  static std::string program = "assay";
  std::string flag = "--benchmark_enable_random_interleaving=true";
  std::array<char*, 2> arguments = {program.data(), flag.data()};
  int count = arguments.size();
  benchmark::Initialize(&count, arguments.data());

  SampleCollector collector(timings);
  benchmark::RunSpecifiedBenchmarks(&collector, ".");
  benchmark::ClearRegisteredBenchmarks();
}

}  // namespace

std::vector<Timing> measure(const std::vector<Contender>& contenders, const Effort& effort) {
  std::vector<Timing> timings(contenders.size());
  bool any_entered = false;
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    const Contender& contender = contenders[i];
    timings[i] = {.name = contender.name,
                  .role = contender.role,
                  .note = contender.note,
                  .target_ratio = contender.target_ratio};
    any_entered = enter(std::to_string(i), contender, effort, timings[i]) || any_entered;
  }
  if (any_entered) {
    run_registered(timings);
  }
  return timings;
}

}  // namespace assay::bench
