#include "bench/measure.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "reports/statistics.hpp"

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

// One contender's attempts, and what has come of them.
class Entry {
 public:
  explicit Entry(const Contender& contender)
      : contender_(contender),
        timing_{.name = contender.name,
                .role = contender.role,
                .note = contender.note,
                .target_ratio = contender.target_ratio} {}

  // Warms the contender up, and registers as many samples as the effort allows under `name`.
  bool enter(const std::string& name, const Effort& effort) {
    const auto [last_s, cost_s] = warm_up(effort);
    if (!is_measured()) {
      return false;
    }
    const double iterations = std::ceil(kSampleMinSeconds / std::max(cost_s, 1e-6));
    const double sample_s = iterations * cost_s;
    const double wanted =
        std::clamp<double>(effort.budget_s / sample_s, effort.samples_min, effort.samples_max);
    const auto samples = static_cast<int>(std::min(wanted, effort.limit_s / sample_s));
    if (samples < 2) {
      add_sample(last_s);
      return false;
    }
    const auto sample = [this](benchmark::State& state) {
      while (state.KeepRunning()) {
        state.SetIterationTime(attempt(false));
      }
    };
    benchmark::RegisterBenchmark(name.c_str(), sample)
        ->UseManualTime()
        ->Iterations(static_cast<benchmark::IterationCount>(iterations))
        ->Repetitions(samples);
    return true;
  }

  void add_sample(double seconds) { timing_.samples_s.push_back(seconds); }

  Timing result() const {
    Timing timing = timing_;
    if (!is_measured()) {
      timing.samples_s.clear();
    } else if (!transport_s_.empty()) {
      timing.transport_s = reports::quantile(transport_s_, 0.5);
    }
    if (timing.role == reports::Role::floor || !is_measured()) {
      timing.peak_memory_bytes.reset();
    }
    return timing;
  }

 private:
  bool is_measured() const { return timing_.status == TimingStatus::measured; }

  // A just-in-time compiler needs more than one attempt. Returns the last one's time and cost.
  std::pair<double, double> warm_up(const Effort& effort) {
    constexpr int kAttemptsMax = 8;
    double counted_s = 0;
    Trial all;
    Trial last;
    for (int number = 0; number < kAttemptsMax && all.seconds() <= effort.budget_s / 2; ++number) {
      last = Trial();
      counted_s = last.time([&] { return attempt(number == 0); });
      all.add_seconds(last.seconds());
    }
    return {counted_s, last.seconds()};
  }

  // A failure is recorded, and no attempt follows it.
  double attempt(bool watches_memory) {
    if (!is_measured()) {
      return 0;
    }
    Trial trial(watches_memory);
    if (const Result<void> outcome = contender_.attempt(trial); !outcome) {
      timing_.status = status_after(trial, outcome.error());
      timing_.note = outcome.error().describe();
      return 0;
    }
    if (!trial.note().empty()) {
      timing_.note = trial.note();
    }
    if (const std::optional<double> transport = trial.transport_seconds()) {
      transport_s_.push_back(*transport);
    }
    timing_.peak_memory_bytes = std::max(timing_.peak_memory_bytes, trial.peak_memory_bytes());
    return trial.seconds();
  }

  const Contender& contender_;
  Timing timing_;
  std::vector<double> transport_s_;
};

// Contenders are registered under their positions in `entries`.
class SampleCollector : public benchmark::BenchmarkReporter {
 public:
  explicit SampleCollector(std::vector<Entry>& entries) : entries_(entries) {}

  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type == Run::RT_Iteration) {
        entries_.at(std::stoul(run.run_name.function_name))
            .add_sample(run.real_accumulated_time / static_cast<double>(run.iterations));
      }
    }
  }

 private:
  std::vector<Entry>& entries_;
};

void run_registered(std::vector<Entry>& entries) {
  // The library keeps a pointer to the program's name, and has only a flag for interleaving.
  static std::string program = "assay";
  std::string flag = "--benchmark_enable_random_interleaving=true";
  std::array<char*, 2> arguments = {program.data(), flag.data()};
  int count = arguments.size();
  benchmark::Initialize(&count, arguments.data());

  SampleCollector collector(entries);
  benchmark::RunSpecifiedBenchmarks(&collector, ".");
  benchmark::ClearRegisteredBenchmarks();
}

}  // namespace

std::vector<Timing> measure(const std::vector<Contender>& contenders, const Effort& effort) {
  std::vector<Entry> entries(contenders.begin(), contenders.end());
  bool any_entered = false;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    any_entered = entries[i].enter(std::to_string(i), effort) || any_entered;
  }
  if (any_entered) {
    run_registered(entries);
  }
  std::vector<Timing> timings(entries.size());
  std::ranges::transform(entries, timings.begin(), &Entry::result);
  return timings;
}

}  // namespace assay::bench
