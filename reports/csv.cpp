// The reports for spreadsheets.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "assay/base/text.hpp"
#include "reports/format.hpp"
#include "reports/render.hpp"
#include "reports/speed.hpp"
#include "reports/sweeps.hpp"

namespace assay::reports {
namespace {

using Row = std::vector<std::string>;

// A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first.
std::string cell_of(std::string_view raw) {
  std::string text = printable_lines(raw);
  const std::size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && text.find_first_of("=+-@\t\r") == start && !as_number(text)) {
    text.insert(0, "'");
  }
  if (text.find_first_of("\",;\t\r\n") == std::string::npos) {
    return text;
  }
  std::string quoted = "\"";
  for (const char byte : text) {
    quoted.append(byte == '"' ? 2 : 1, byte);
  }
  return quoted + '"';
}

std::string line_of(std::initializer_list<Row> parts) {
  std::string line;
  for (const Row& part : parts) {
    for (const std::string& text : part) {
      line += cell_of(text) + ',';
    }
  }
  line.back() = '\r';
  return line + '\n';
}

std::string number(double value) {
  return fmt::format("{:.9g}", value);
}

// The keys that any sweep varies, but for one that has its own column.
Row varied_keys(const Results& results) {
  Row keys;
  for (const Sweep& sweep : sweeps_of(results.simulations)) {
    for (const ScenarioParameter& parameter : sweep.points.front().values) {
      position_in(keys, parameter.name);
    }
  }
  std::erase(keys, "peers");
  return keys;
}

Row settings_of(const Simulation& simulation, const Row& keys) {
  Row row = {simulation.scenario, std::to_string(simulation.peers)};
  const std::vector<ScenarioParameter> point = simulation.sweep.value_or(SweepPlace()).point;
  for (const std::string& key : keys) {
    const auto found = std::ranges::find(point, key, &ScenarioParameter::name);
    row.push_back(found == point.end() ? "" : found->value);
  }
  return row;
}

std::string column_of(const SimulatedPhase& phase) {
  std::string name = phase.name + "_s";
  std::ranges::replace(name, ' ', '_');
  return name;
}

Row phase_columns(const Results& results) {
  Row columns;
  for (const Simulation& simulation : results.simulations) {
    for (const SimulatedOperation& operation : simulation.operations) {
      for (const SimulatedPhase& phase : operation.phases) {
        position_in(columns, column_of(phase));
      }
    }
  }
  return columns;
}

std::string sample_lines(const Row& run, const SimulatedOperation& operation, Row columns) {
  std::string lines;
  for (const LatencySample& sample : operation.samples) {
    Row phases(columns.size());
    for (std::size_t i = 0; i < std::min(operation.phases.size(), sample.phases_s.size()); ++i) {
      phases[position_in(columns, column_of(operation.phases[i]))] = number(sample.phases_s[i]);
    }
    lines += line_of(
        {run,
         {operation.name, operation.resolver, sample.region, std::string(to_string(sample.outcome)),
          number(sample.start_s), number(sample.total_s)},
         phases,
         {sample.error}});
  }
  return lines;
}

Row cells_of(const std::optional<Estimate>& estimate) {
  if (!estimate) {
    return {"", ""};
  }
  return {number(estimate->mean), estimate->margin ? number(*estimate->margin) : ""};
}

std::string number(const std::optional<double>& value) {
  return value ? number(*value) : "";
}

Row cells_of(const Benchmark& benchmark, const Timing& timing) {
  constexpr std::array<const char*, 3> kRoles = {"reference", "floor", "peer"};
  const std::optional<double> median = median_seconds(timing);
  const std::optional<Interval> interval = median_interval(timing.samples_s);
  return {timing.name,
          kRoles.at(static_cast<std::size_t>(timing.role)),
          median ? "measured" : label_of(timing),
          std::to_string(timing.samples_s.size()),
          number(median),
          interval ? number(interval->low) : "",
          interval ? number(interval->high) : "",
          number(multiple_of(timing, reference_of(benchmark))),
          number(multiple_of(timing, floor_of(benchmark))),
          timing.peak_memory_bytes ? std::to_string(*timing.peak_memory_bytes) : "",
          number(timing.transport_s),
          timing.note};
}

}  // namespace

std::string to_benchmarks_csv(const Results& results) {
  std::string text = line_of({{"group", "input", "items", "contender", "role", "status", "samples",
                               "median_s", "median_low_s", "median_high_s", "times_reference",
                               "times_floor", "peak_memory_bytes", "transport_s", "note"}});
  if (!results.benchmarks) {
    return text;
  }
  for (const BenchmarkGroup& group : results.benchmarks->groups) {
    for (const Benchmark& benchmark : group.benchmarks) {
      for (const Timing& timing : benchmark.timings) {
        text += line_of({{group.id, benchmark.input, std::to_string(benchmark.items)},
                         cells_of(benchmark, timing)});
      }
    }
  }
  return text;
}

std::string to_samples_csv(const Results& results) {
  const Row keys = varied_keys(results);
  const Row phases = phase_columns(results);
  std::string text =
      line_of({{"scenario", "peers"},
               keys,
               {"seed", "operation", "strategy", "region", "outcome", "start_s", "total_s"},
               phases,
               {"error"}});
  for (const Simulation& simulation : results.simulations) {
    Row run = settings_of(simulation, keys);
    run.push_back(std::to_string(simulation.seed));
    for (const SimulatedOperation& operation : simulation.operations) {
      text += sample_lines(run, operation, phases);
    }
  }
  return text;
}

std::string to_sweep_csv(const Results& results) {
  const Row keys = varied_keys(results);
  std::string text =
      line_of({{"scenario", "peers"},
               keys,
               {"operation", "seeds", "attempts", "failed", "stale", "wrong", "p50_s",
                "p50_margin_s", "p90_s", "p90_margin_s", "p95_s", "p95_margin_s", "messages",
                "messages_margin", "bytes", "bytes_margin"}});
  for (const Sweep& sweep : sweeps_of(results.simulations)) {
    for (const SweepPoint& point : sweep.points) {
      for (const OperationEstimates& each : estimates_of(point)) {
        text += line_of(
            {settings_of(*point.runs.front(), keys),
             {each.label, std::to_string(each.seeds), std::to_string(each.attempts),
              std::to_string(each.failed), std::to_string(each.stale), std::to_string(each.wrong)},
             cells_of(each.p50_s),
             cells_of(each.p90_s),
             cells_of(each.p95_s),
             cells_of(each.messages),
             cells_of(each.bytes)});
      }
    }
  }
  return text;
}

}  // namespace assay::reports
