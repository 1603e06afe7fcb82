#pragma once

#include <string>

#include "reports/results.hpp"

// Every report, each made from the results alone. Text in the results is shown, never obeyed.
namespace assay::reports {

struct TerminalStyle {
  bool colour = false;
  // Other implementations' failures get a line each, and each group of benchmarks one row.
  bool brief = false;
};

// Failures, then tables, then the verdicts: what is printed last is what stays in view.
std::string to_terminal(const Results& results, const TerminalStyle& style = {});

// One page that needs no network and no script.
std::string to_html(const Results& results);

// GitHub's dialect, for a job summary or a pull request.
std::string to_markdown(const Results& results);

// A test case for each conformance outcome, benchmark, simulation and regression.
std::string to_junit(const Results& results);

// A line for each contender in each benchmark.
std::string to_benchmarks_csv(const Results& results);

// A line for each attempt at a simulated operation.
std::string to_samples_csv(const Results& results);

// A line for each operation at each point of a sweep, with means over seeds and their margins.
std::string to_sweep_csv(const Results& results);

// The conformance outcomes in the W3C's Evaluation and Report Language 1.0, as Turtle.
std::string to_earl(const Results& results);

// An SVG badge: how many cases the implementations under test pass.
std::string to_badge(const Results& results);

}  // namespace assay::reports
