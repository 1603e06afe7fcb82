#include "bench/run.hpp"

#include <regex.h>

#include <algorithm>
#include <set>

#include "assay/base/text.hpp"
#include "bench/floors.hpp"
#include "bench/measure.hpp"
#include "bench/peers.hpp"
#include "reports/progress.hpp"

namespace assay::bench {
namespace {

constexpr std::size_t kFilterMaxBytes = 1000;

constexpr Effort kQuick = {.budget_s = 0.03, .samples_min = 6, .samples_max = 15, .limit_s = 0.4};
constexpr Effort kFull = {.budget_s = 0.5, .samples_min = 9, .samples_max = 41, .limit_s = 5};
// A verdict rests on a ratio with a target, so it gets more samples.
constexpr Effort kQuickTarget = {.budget_s = 0.5, .samples_min = 6, .limit_s = 1.5};
constexpr Effort kFullTarget = {.budget_s = 2, .samples_min = 9, .samples_max = 101, .limit_s = 40};

// Later rounds only show how the time wanders.
constexpr Effort kLaterRound = {.budget_s = 0.2, .samples_min = 3, .samples_max = 41, .limit_s = 1};
constexpr std::uint64_t kRounds = 7;
// Unless the user asks for rounds, a benchmark whose first took longer gets no more.
constexpr double kRepeatedMaxSeconds = 8;

// Ids hold parentheses, so one that is pasted from --list also matches as plain text.
class Filter {
 public:
  explicit Filter(const std::string& pattern)
      : pattern_(pattern),
        is_regex_(regcomp(&regex_, pattern.c_str(), REG_EXTENDED | REG_NOSUB) == 0) {}
  Filter(const Filter&) = delete;
  Filter& operator=(const Filter&) = delete;
  ~Filter() {
    if (is_regex_) {
      regfree(&regex_);
    }
  }

  bool is_regex() const { return is_regex_; }

  bool matches(const std::string& id) const {
    return id.find(pattern_) != std::string::npos ||
           (is_regex_ && regexec(&regex_, id.c_str(), 0, nullptr, 0) == 0);
  }

 private:
  std::string pattern_;
  regex_t regex_{};
  bool is_regex_;
};

Effort effort_for(const Contest& contest, bool quick, std::uint64_t round) {
  if (round > 0) {
    return quick ? kQuick : kLaterRound;
  }
  const auto has_target = [](const Contender& one) { return one.target_ratio.has_value(); };
  if (std::ranges::any_of(contest.contenders, has_target)) {
    return quick ? kQuickTarget : kFullTarget;
  }
  return quick ? kQuick : kFull;
}

Result<reports::Benchmark> run_one(const Benchmark& benchmark, bool quick, std::uint64_t round,
                                   Peers& peers) {
  reports::Benchmark result{.input = benchmark.input, .published = benchmark.published};
  if (quick && !benchmark.in_quick_run) {
    result.timings.push_back({.name = reference({}).name,
                              .status = reports::TimingStatus::skipped,
                              .note = "too slow for a quick run; `assay bench` measures it"});
    return result;
  }
  ASSAY_ASSIGN(Contest contest, benchmark.prepare(peers));
  if (contest.contenders.empty()) {
    return result;
  }
  contest.contenders.push_back(floors::yardstick());
  result.items = contest.items;
  result.item_name = contest.item_name;
  result.timings = measure(contest.contenders, effort_for(contest, quick, round));
  result.yardstick_s = std::move(result.timings.back().samples_s);
  result.timings.pop_back();
  return result;
}

// A failure in any round stands.
void add_round(reports::Timing& timing, const reports::Timing& round) {
  if (timing.status != reports::TimingStatus::measured) {
    return;
  }
  if (round.status != reports::TimingStatus::measured) {
    timing = round;
    return;
  }
  if (timing.round_sizes.empty()) {
    timing.round_sizes.push_back(timing.samples_s.size());
  }
  timing.round_sizes.push_back(round.samples_s.size());
  timing.samples_s.insert(timing.samples_s.end(), round.samples_s.begin(), round.samples_s.end());
  timing.peak_memory_bytes = std::max(timing.peak_memory_bytes, round.peak_memory_bytes);
}

void add_round(reports::Benchmark& benchmark, reports::Benchmark round) {
  if (benchmark.timings.empty()) {
    benchmark = std::move(round);
    return;
  }
  for (std::size_t i = 0; i < std::min(benchmark.timings.size(), round.timings.size()); ++i) {
    add_round(benchmark.timings[i], round.timings[i]);
  }
  std::ranges::copy(round.yardstick_s, std::back_inserter(benchmark.yardstick_s));
}

}  // namespace

std::string id_of(const Group& group, const Benchmark& benchmark) {
  return group.id + "/" + benchmark.input;
}

Result<std::vector<Group>> select(std::vector<Group> groups, const std::string& filter) {
  if (filter.size() > kFilterMaxBytes) {
    return fail(Errc::limit_exceeded,
                "the filter is longer than " + std::to_string(kFilterMaxBytes) + " bytes");
  }
  const Filter wanted(filter);
  for (Group& group : groups) {
    std::erase_if(group.benchmarks,
                  [&](const Benchmark& one) { return !wanted.matches(id_of(group, one)); });
  }
  std::erase_if(groups, [](const Group& group) { return group.benchmarks.empty(); });
  if (groups.empty() && !wanted.is_regex()) {
    return fail(Errc::bad_syntax, "the filter " + quote(filter) + " is not a regular expression");
  }
  if (groups.empty()) {
    return fail(Errc::not_found,
                "no benchmark matches " + quote(filter) + "; see `assay bench --list`");
  }
  return groups;
}

Result<reports::BenchmarkResults> run(const std::vector<Group>& groups, const Settings& settings) {
  ASSAY_ASSIGN(Peers peers, start_peers(settings));
  reports::BenchmarkResults results{.quick = settings.quick};
  std::size_t count = 0;
  for (const Group& group : groups) {
    count += group.benchmarks.size();
    results.groups.push_back({group.id, group.title, group.description, group.published_in,
                              std::vector<reports::Benchmark>(group.benchmarks.size())});
  }
  const std::uint64_t rounds = settings.rounds.value_or(settings.quick ? 1 : kRounds);
  reports::Progress progress("Benchmarks", count * rounds);
  std::set<const Benchmark*> too_slow;
  for (std::size_t step = 0; step < groups.size() * rounds; ++step) {
    const Group& group = groups[step % groups.size()];
    auto result = results.groups[step % groups.size()].benchmarks.begin();
    for (const Benchmark& benchmark : group.benchmarks) {
      progress.show(id_of(group, benchmark));
      if (!too_slow.contains(&benchmark)) {
        Trial clock;
        const auto run_round = [&] {
          return run_one(benchmark, settings.quick, step / groups.size(), peers);
        };
        ASSAY_ASSIGN(reports::Benchmark round, clock.time(run_round));
        add_round(*result, std::move(round));
        if (clock.seconds() > kRepeatedMaxSeconds && !settings.rounds) {
          too_slow.insert(&benchmark);
        }
      }
      ++result;
      progress.advance();
    }
  }
  for (reports::BenchmarkGroup& group : results.groups) {
    std::erase_if(group.benchmarks,
                  [](const auto& unentered) { return unentered.timings.empty(); });
  }
  std::erase_if(results.groups, [](const auto& group) { return group.benchmarks.empty(); });
  results.peers = peers.descriptions();
  results.notes = peers.notes();
  return results;
}

}  // namespace assay::bench
