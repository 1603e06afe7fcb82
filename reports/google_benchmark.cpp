#include "reports/google_benchmark.hpp"

#include <nlohmann/json.hpp>

#include <charconv>
#include <map>

namespace assay::reports {
namespace {

using Json = nlohmann::json;

double seconds_of(const Json& run) {
  const std::map<std::string, double> units = {{"ns", 1e-9}, {"us", 1e-6}, {"ms", 1e-3}, {"s", 1}};
  const auto unit = units.find(run.value("time_unit", "ns"));
  if (unit == units.end()) {
    throw std::invalid_argument("a time_unit is none of ns, us, ms and s");
  }
  return run.at("real_time").get<double>() * unit->second;
}

// The first argument, as in "BM_sort/1024" or "BM_sort/size:1024/threads:2".
std::uint64_t first_argument(std::string_view name) {
  std::string_view argument = name.substr(std::min(name.find('/'), name.size() - 1) + 1);
  argument = argument.substr(0, argument.find('/'));
  for (const std::string_view setting : {"repeats:", "iterations:", "threads:", "min_"}) {
    argument = argument.starts_with(setting) ? "" : argument;
  }
  argument.remove_prefix(argument.find(':') + 1);
  std::uint64_t number = 0;
  const auto parsed = std::from_chars(argument.begin(), argument.end(), number);
  return parsed.ptr == argument.end() ? number : 0;
}

class Reader {
 public:
  void add(const Json& run) {
    // A fit of complexity is no time.
    if (!run.contains("real_time") || run.contains("big_o")) {
      return;
    }
    const bool is_aggregate = run.value("run_type", "") == "aggregate";
    if (is_aggregate && run.value("aggregate_name", "") != "median") {
      return;
    }
    Timing& timing = timing_of(run.value("run_name", run.at("name").get<std::string>()));
    if (run.value("error_occurred", false)) {
      timing = {timing.name, timing.role, TimingStatus::failed, run.value("error_message", "")};
    } else if (run.value("skipped", false)) {
      timing = {timing.name, timing.role, TimingStatus::skipped, run.value("skip_message", "")};
    } else if (timing.status == TimingStatus::measured &&
               (!is_aggregate || timing.samples_s.empty())) {
      timing.samples_s.push_back(seconds_of(run));
    }
  }

  BenchmarkResults results;

 private:
  Timing& timing_of(const std::string& name) {
    if (name.empty()) {
      throw std::invalid_argument("a benchmark has no name");
    }
    const std::string family = name.substr(0, name.find('/'));
    const auto [group, is_new_group] = groups_.try_emplace(family, results.groups.size());
    if (is_new_group) {
      results.groups.push_back(
          {"google/" + family, family,
           "The real time of one iteration. Assay has not checked the answers."});
    }
    std::vector<Benchmark>& benchmarks = results.groups[group->second].benchmarks;
    const auto [place, is_new] = places_.try_emplace(name, benchmarks.size());
    if (is_new) {
      const std::uint64_t items = first_argument(name);
      benchmarks.push_back(
          {name, items, items > 0 ? "items" : "", {{"Google Benchmark", Role::peer}}});
    }
    return benchmarks[place->second].timings.front();
  }

  std::map<std::string, std::size_t> groups_;
  std::map<std::string, std::size_t> places_;
};

}  // namespace

std::string with_finite_numbers(std::string_view text) {
  std::string finite(text);
  for (const std::string_view word : {"\": NaN", "\": -NaN", "\": Infinity", "\": -Infinity"}) {
    for (std::size_t at = finite.find(word); at != std::string::npos;
         at = finite.find(word, at + 1)) {
      if (at > 0 && finite[at - 1] != '\\') {
        finite.replace(at, word.size(), "\": 0" + std::string(word.size() - 4, ' '));
      }
    }
  }
  return finite;
}

bool is_google_benchmark(const Json& json) {
  return json.contains("benchmarks") && json["benchmarks"].is_array() &&
         !json.contains("schema_version");
}

Results from_google_benchmark(const Json& json) {
  Reader reader;
  for (const Json& run : json.at("benchmarks")) {
    reader.add(run);
  }
  const Json context = json.value("context", Json::object());
  if (context.value("cpu_scaling_enabled", false)) {
    reader.results.notes.emplace_back("The processor's speed was free to vary while they ran.");
  }
  Run run = {.command = context.value("executable", ""), .started = context.value("date", "")};
  if (context.contains("library_version")) {
    run.versions["Google Benchmark"] = context.at("library_version");
  }
  run.hardware.cores = context.value("num_cpus", std::uint64_t{0});
  if (context.contains("mhz_per_cpu")) {
    run.hardware.processor = context.at("mhz_per_cpu").dump() + " MHz";
  }
  return {.runs = {std::move(run)}, .benchmarks = std::move(reader.results)};
}

}  // namespace assay::reports
