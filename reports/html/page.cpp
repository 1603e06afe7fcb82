// to_html: the page's frame, its verdicts and the record of the run.

#include <fmt/core.h>

#include "reports/format.hpp"
#include "reports/html/sections.hpp"
#include "reports/markup.hpp"
#include "reports/render.hpp"

namespace assay::reports {
namespace {

// The policy is a second guard: should text ever escape into markup, it can run and fetch nothing.
constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>Assay report</title>
)";

std::string verdicts(const Results& results) {
  std::string cards;
  for (const Headline& headline : headlines_of(results)) {
    cards += fmt::format(
        "<a class=\"verdict {}\" href=\"#{}\">{}{}{}</a>\n", html::class_of(headline.tone),
        headline.section, html::element("small", headline.topic),
        html::element("strong", headline.verdict), html::element("span", headline.detail));
  }
  return R"(<nav class="verdicts" aria-label="Verdicts">)" + cards + "</nav>\n";
}

std::string record_of(const Run& run) {
  const auto entry = [](std::string_view term, const std::string& text) {
    return text.empty() ? "" : html::element("dt", term) + html::element("dd", text);
  };
  return "<dl>" + entry("Command", run.command) + entry("Seed", std::to_string(run.seed)) +
         entry("Started", run.started) +
         entry("Took", run.duration_s > 0 ? format_seconds(run.duration_s) : "") +
         entry("Hardware", describe(run.hardware)) + entry("System", run.hardware.system) +
         entry("Versions", versions_of(run)) + "</dl>\n";
}

std::string subtitle_of(const std::vector<Run>& runs) {
  if (runs.size() != 1) {
    return "Merged from " + counted(runs.size(), "run");
  }
  return runs[0].started.substr(0, runs[0].started.find('T')) + " · " + describe(runs[0].hardware);
}

}  // namespace

std::string to_html(const Results& results) {
  std::string body = verdicts(results);
  if (results.comparison) {
    body += html::section("baseline", "What changed since the baseline?",
                          html::table(comparison_table(*results.comparison)));
  }
  if (results.conformance) {
    body += html::conformance_section(*results.conformance);
  }
  if (results.benchmarks) {
    body += html::benchmark_section(*results.benchmarks);
  }
  if (!results.simulations.empty()) {
    body += html::simulation_section(results.simulations);
  }
  std::string records;
  for (const Run& run : results.runs) {
    records += record_of(run);
  }
  return fmt::format(
      "{}<style>{}</style></head>\n<body><header><h1>Assay report</h1>{}</header>\n"
      "<main>{}{}</main></body></html>\n",
      kHead, html::style_sheet(), html::element("p", subtitle_of(results.runs), "muted"), body,
      html::section("run", "How this was run", records));
}

}  // namespace assay::reports
