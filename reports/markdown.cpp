// to_markdown: the results for a job summary or a pull request.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "reports/evidence.hpp"
#include "reports/format.hpp"
#include "reports/render.hpp"
#include "reports/simulation_tables.hpp"
#include "reports/speed.hpp"

namespace assay::reports {
namespace {

// A job summary holds 1 MiB, so only this many causes of each implementation are shown in full.
constexpr std::size_t kCausesInFullMax = 10;
constexpr std::size_t kReasonMaxBytes = 240;

// Text for the middle of a line or a table's cell.
std::string escaped(std::string_view text) {
  constexpr std::string_view kActive = "\\`*_[]<>&|~#!$@";
  std::string out;
  for (const char character : visible(text, false)) {
    out += kActive.find(character) == std::string_view::npos ? "" : "\\";
    out += character;
  }
  return out;
}

// The fence is longer than any run of backticks in the lines, so none of them can close it.
std::string fenced(const std::vector<std::string>& lines, std::string_view language) {
  std::string body;
  for (const std::string& line : lines) {
    body += line + "\n";
  }
  std::string fence = "```";
  while (body.find(fence) != std::string::npos) {
    fence += fence;
  }
  return fmt::format("{0}{1}\n{2}{0}\n\n", fence, language, body);
}

std::string table(const std::string& title, const Table& table) {
  if (table.rows.empty() && table.notes.empty()) {
    return "";
  }
  std::string text = "## " + escaped(title) + "\n\n";
  if (!table.rows.empty()) {
    std::string rule = "|";
    for (std::size_t column = 0; column < table.header.size(); ++column) {
      text += "| " + escaped(table.header[column]) + " ";
      rule += column < table.text_columns ? "---|" : "--:|";
    }
    text += "|\n" + rule + "\n";
  }
  for (const std::vector<Cell>& row : table.rows) {
    for (const Cell& cell : row) {
      text += fmt::format("| {0}{1}{0} ", cell.tone == Tone::bad ? "**" : "", escaped(cell.text));
    }
    text += "|\n";
  }
  for (const std::string& note : table.notes) {
    text += "\n" + escaped(note) + "\n";
  }
  return text + "\n";
}

std::string cause_in_full(const Cause& cause) {
  std::string text = fmt::format(
      "### {}: {}\n\n**{}**: {}\n\n", escaped(cause.outcome->implementation),
      escaped(cause.test->id), label_of(cause.example), escaped(clip(cause.example.reason, 2000)));
  for (const Exhibit& exhibit : exhibits_of(cause)) {
    const std::vector<std::string> lines = plain_lines(exhibit);
    text += escaped(exhibit.label) + ":";
    if (exhibit.form == Exhibit::Form::sentence) {
      text += " " + escaped(join(lines, " ")) + "\n\n";
    } else {
      text += "\n\n" + fenced(lines, exhibit.form == Exhibit::Form::diff ? "diff" : "");
    }
  }
  return text;
}

std::string conformance(const ConformanceRun& run) {
  Table overview = conformance_table(run);
  std::ranges::move(skip_notes(run), std::back_inserter(overview.notes));
  std::string text = table("Conformance", overview);
  Table rest{{"Implementation", "Case", "Verdict", "Reason"}, {}, 4};
  for (const Implementation& implementation : run.implementations) {
    std::size_t in_full = 0;
    for (const Cause& cause : causes_of(run, implementation.name)) {
      if (cause.is_new_failure() && in_full++ < kCausesInFullMax) {
        text += cause_in_full(cause);
        continue;
      }
      const bool differs = cause.example.verdict == Verdict::differs;
      rest.rows.push_back({{implementation.name},
                           {cause.test->id},
                           {std::string(differs ? "differs" : label_of(*cause.outcome))},
                           {clip(cause.example.reason, kReasonMaxBytes)}});
    }
  }
  return text + table("Further failures and differences", rest);
}

}  // namespace

std::string to_markdown(const Results& results) {
  constexpr std::array<std::string_view, 5> kMarks = {"", "✅ ", "❌ ", "⚠️ ", ""};
  std::string text = "# Assay report\n\n";
  for (const Headline& headline : headlines_of(results)) {
    text +=
        fmt::format("- {}**{}:** {}. {}\n", kMarks.at(static_cast<std::size_t>(headline.tone)),
                    escaped(headline.topic), escaped(headline.verdict), escaped(headline.detail));
  }
  text += "\n";
  if (results.comparison) {
    text += table("Changes from the baseline", comparison_table(*results.comparison));
  }
  if (results.conformance) {
    text += conformance(*results.conformance);
  }
  if (results.benchmarks) {
    text += table("Speed targets", target_table(*results.benchmarks));
    text += table("Assay beside its peers", standings_table(*results.benchmarks));
    text += table("Adapters", peer_table(*results.benchmarks));
    for (const BenchmarkGroup& group : results.benchmarks->groups) {
      text += table(group.title + " (" + group.id + ")", benchmark_table(group));
    }
  }
  for (const Simulation& simulation : results.simulations) {
    if (!simulation.sweep) {
      text += table("Simulated latency: " + simulation.scenario, latency_table(simulation));
      text += table("Against published measurements", published_table(simulation));
      text += table("Attempts that did not succeed", failure_table(simulation));
    }
  }
  for (const Sweep& sweep : sweeps_of(results.simulations)) {
    text += table("Sweep of " + sweep.scenario, sweep_table(sweep));
  }
  for (const Run& run : results.runs) {
    text +=
        escaped(join({run.command, describe(run.hardware), run.hardware.system, versions_of(run)},
                     "; ")) +
        "\n\n";
  }
  return text;
}

}  // namespace assay::reports
