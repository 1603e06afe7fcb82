#pragma once

#include <string>
#include <vector>

#include "reports/digest.hpp"
#include "reports/results.hpp"

// The tables that the terminal, Markdown and the page share. Their text is not yet escaped.
namespace assay::reports {

struct Cell {
  std::string text;
  Tone tone = Tone::plain;
};

struct Table {
  std::vector<std::string> header;
  std::vector<std::vector<Cell>> rows;
  std::size_t text_columns = 1;  // These come first. The others hold numbers, and align right.
  std::vector<std::string> notes;
};

inline const Cell kAbsent = {"–", Tone::muted};

// A zero is muted.
Cell count_cell(std::uint64_t count, Tone tone);

// Implementations against suites; for one implementation, its suites against the verdicts.
Table conformance_table(const ConformanceRun& run);

// One for each implementation that did not run: why, and how to install it.
std::vector<std::string> skip_notes(const ConformanceRun& run);

Table comparison_table(const Comparison& comparison);

}  // namespace assay::reports
