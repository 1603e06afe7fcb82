#include "reports/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "reports/format.hpp"

namespace assay::reports {
namespace {

const Cell kAbsent = {"–", Tone::muted};

Table suite_table(const ConformanceRun& run, const Implementation& implementation) {
  Table table{{"Suite", "Pass", "Fail", "Known", "Differs", "Skipped", "Inputs"}};
  for (const Suite& suite : run.suites) {
    const Tally counts = tally(run, implementation.name, suite.name);
    if (counts.judged() + counts.skipped > 0) {
      table.rows.push_back({{suite.name},
                            count_cell(counts.passed, Tone::good),
                            count_cell(counts.failed + counts.stale, Tone::bad),
                            count_cell(counts.known, Tone::warning),
                            count_cell(counts.differing, Tone::warning),
                            count_cell(counts.skipped, Tone::plain),
                            count_cell(counts.inputs, Tone::plain)});
    }
  }
  return table;
}

Cell matrix_cell(const Tally& counts) {
  if (counts.judged() == 0) {
    return counts.skipped > 0 ? Cell{"skipped", Tone::muted} : kAbsent;
  }
  const char* mark = counts.tone() == Tone::warning ? "~" : "";
  return {fmt::format("{}{}/{}", counts.tone() == Tone::bad ? "✗ " : mark, counts.passed,
                      counts.judged()),
          counts.tone()};
}

Cell timing_cell(const Timing& timing) {
  if (timing.status == TimingStatus::skipped) {
    return {label_of(timing), Tone::muted};
  }
  const std::string memory =
      timing.peak_memory_bytes ? ", " + format_bytes(*timing.peak_memory_bytes) : "";
  return median_seconds(timing) ? Cell{label_of(timing) + memory}
                                : Cell{label_of(timing), Tone::bad};
}

// With the contender's time as a multiple of the reference's.
Cell compared_cell(const Benchmark& benchmark, const Timing& timing) {
  Cell cell = timing_cell(timing);
  const std::optional<double> ratio = ratio_to(benchmark, timing);
  if (ratio && &timing != reference_of(benchmark)) {
    cell.text += " (" + format_ratio(1 / *ratio) + ")";
  }
  return cell;
}

Cell size_cell(const Benchmark& benchmark) {
  return benchmark.item_name.empty() ? kAbsent
                                     : Cell{counted(benchmark.items, benchmark.item_name)};
}

std::vector<Cell> benchmark_row(const Benchmark& benchmark,
                                const std::vector<std::string>& contenders,
                                const std::vector<std::string>& sources) {
  std::vector<Cell> row = {{benchmark.input}, size_cell(benchmark)};
  for (const std::string& name : contenders) {
    const auto timing = std::ranges::find(benchmark.timings, name, &Timing::name);
    row.push_back(timing == benchmark.timings.end() ? kAbsent : compared_cell(benchmark, *timing));
  }
  for (const std::string& name : sources) {
    const auto time = std::ranges::find(benchmark.published, name, &PublishedTime::name);
    const bool given = time != benchmark.published.end() && time->seconds;
    row.push_back(given ? Cell{format_seconds(*time->seconds), Tone::muted} : kAbsent);
  }
  return row;
}

// A ratio under a tenth reads better as its inverse.
std::string describe_ratio(double ratio, bool as_speedup) {
  return as_speedup ? format_ratio(1 / ratio) + " as fast" : format_ratio(ratio) + " its time";
}

}  // namespace

Cell count_cell(std::uint64_t count, Tone tone) {
  return {format_count(count), count == 0 ? Tone::muted : tone};
}

Table conformance_table(const ConformanceRun& run) {
  std::vector<const Implementation*> ran;
  for (const Implementation& implementation : run.implementations) {
    if (implementation.skipped_reason.empty()) {
      ran.push_back(&implementation);
    }
  }
  if (ran.size() == 1) {
    return suite_table(run, *ran.front());
  }
  Table table{{"Implementation"}};
  for (const Suite& suite : run.suites) {
    table.header.push_back(suite.name);
  }
  for (const Implementation* implementation : ran) {
    std::vector<Cell>& row = table.rows.emplace_back(1, Cell{label_of(*implementation)});
    for (const Suite& suite : run.suites) {
      row.push_back(matrix_cell(tally(run, implementation->name, suite.name)));
    }
  }
  table.notes = {"Cases passed of those judged. ✗ fails; ~ differs, or is known to fail."};
  return table;
}

std::vector<std::string> skip_notes(const ConformanceRun& run) {
  std::vector<std::string> notes;
  for (const Implementation& implementation : run.implementations) {
    if (!implementation.skipped_reason.empty()) {
      const std::string& install = implementation.install_command;
      notes.push_back(fmt::format("Skipped {}: {}{}", implementation.name,
                                  implementation.skipped_reason,
                                  install.empty() ? "" : "; to install it: " + install));
    }
  }
  return notes;
}

Table target_table(const BenchmarkResults& results) {
  Table table{
      {"Verdict", "Benchmark", "Measured", "Target", "Assay", "Against"}, {}, 2, results.notes};
  for (const Target& target : targets_of(results)) {
    const double limit = *target.against->target_ratio;
    const bool as_speedup = target.against->role == Role::peer && limit < 1;
    const Timing* reference = reference_of(*target.benchmark);
    const Cell verdict = target.met() ? Cell{"met", Tone::good} : Cell{"missed", Tone::warning};
    table.rows.push_back(
        {target.ratio ? verdict : Cell{"not measured", Tone::muted},
         {target.group->id + "/" + target.benchmark->input},
         target.ratio ? Cell{describe_ratio(*target.ratio, as_speedup)} : kAbsent,
         {as_speedup ? "≥ " + format_ratio(1 / limit) : "≤ " + format_ratio(limit)},
         reference == nullptr ? kAbsent : Cell{label_of(*reference)},
         {target.against->name + ": " + label_of(*target.against)}});
  }
  return table;
}

Table benchmark_table(const BenchmarkGroup& group) {
  Table table{{"Input", "Size"}};
  std::vector<std::string> contenders;
  std::vector<std::string> sources;
  for (const Benchmark& benchmark : group.benchmarks) {
    for (const Timing& timing : benchmark.timings) {
      position_in(contenders, timing.name);
      const bool is_fault = timing_cell(timing).tone == Tone::bad;
      if (!timing.note.empty()) {
        position_in(table.notes, timing.name + (is_fault ? " on " + benchmark.input : "") + ": " +
                                     clip(timing.note, 500));
      }
    }
    for (const PublishedTime& time : benchmark.published) {
      position_in(sources, time.name);
    }
  }
  table.header.insert(table.header.end(), contenders.begin(), contenders.end());
  for (const std::string& source : sources) {
    table.header.push_back(source + " †");
  }
  for (const Benchmark& benchmark : group.benchmarks) {
    table.rows.push_back(benchmark_row(benchmark, contenders, sources));
  }
  if (!sources.empty()) {
    table.notes.push_back("† Published, from other hardware. " + group.published_in);
  }
  return table;
}

Table benchmark_outline(const BenchmarkResults& results) {
  Table table{{"Benchmark", "Largest input", "Assay", "Published †"}, {}, 2};
  for (const BenchmarkGroup& group : results.groups) {
    const auto largest = std::ranges::max_element(group.benchmarks, {}, &Benchmark::items);
    if (largest == group.benchmarks.end() || reference_of(*largest) == nullptr) {
      continue;
    }
    const auto& published = largest->published;
    const bool given = !published.empty() && published[0].seconds;
    table.rows.push_back(
        {{group.id},
         {largest->input},
         timing_cell(*reference_of(*largest)),
         given ? Cell{format_seconds(*published[0].seconds), Tone::muted} : kAbsent});
  }
  table.notes = {"† By another implementation, on other hardware."};
  return table;
}

Table comparison_table(const Comparison& comparison) {
  const std::array<Cell, 3> directions = {
      {{"regressed", Tone::bad}, {"improved", Tone::good}, {"missing", Tone::warning}}};
  Table table{{"Change", "What", "Baseline", "Now"}, {}, 2, comparison.warnings};
  for (const Change& change : comparison.changes) {
    table.rows.push_back({directions.at(static_cast<std::size_t>(change.direction)),
                          {change.subject},
                          {change.before},
                          {change.after}});
  }
  return table;
}

}  // namespace assay::reports
