#include "reports/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "reports/format.hpp"

namespace assay::reports {
namespace {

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
