// The speed targets, and a chart and a table for each group of benchmarks.

#include <fmt/core.h>

#include <algorithm>

#include "reports/format.hpp"
#include "reports/html/charts.hpp"
#include "reports/html/sections.hpp"
#include "reports/speed.hpp"
#include "reports/statistics.hpp"

namespace assay::reports::html {
namespace {

// Adds the series if it is new. A chart's styles go by position, so the reference is always first.
std::size_t series_named(std::vector<Series>& series, const std::string& name, bool hollow) {
  const auto position =
      static_cast<std::size_t>(std::ranges::find(series, name, &Series::name) - series.begin());
  if (position == series.size()) {
    series.push_back({name, position, hollow});
  }
  return position;
}

std::string chart_of(const BenchmarkGroup& group) {
  std::vector<Series> series;
  std::vector<DotRow> rows;
  for (const Benchmark& benchmark : group.benchmarks) {
    DotRow& row = rows.emplace_back(DotRow{benchmark.input});
    for (const Timing& timing : benchmark.timings) {
      if (const std::optional<double> median = median_seconds(timing)) {
        const Interval range =
            median_interval(timing.samples_s).value_or(Interval{*median, *median});
        row.dots.push_back(
            {series_named(series, timing.name, false), *median, range.low, range.high});
      }
    }
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const PublishedTime& time : group.benchmarks[i].published) {
      // A source that rounds to whole units may print 0, which a log scale cannot show.
      if (time.seconds > 0.0) {
        rows[i].dots.push_back({series_named(series, time.name + " †", true), *time.seconds});
      }
    }
  }
  return dot_chart(group.title + ": median time for each input", series, rows);
}

std::string scaling_chart(const BenchmarkGroup& group) {
  const std::vector<Curve> curves = curves_of(group);
  LineAxes axes = {.across = group.benchmarks.empty() ? "" : group.benchmarks.back().item_name,
                   .up = "milliseconds"};
  std::vector<Line> lines;
  for (const Curve& curve : curves) {
    const std::string name =
        fmt::format("{}, {}: exponent {:.2f}", curve.contender, curve.family, curve.exponent);
    Line& line = lines.emplace_back(Line{{name, lines.size()}});
    for (const auto& [items, seconds] : curve.points) {
      line.points.push_back({position_in(axes.labels, std::to_string(items)), {seconds * 1000}});
    }
  }
  return line_chart(group.title + ": time against size", axes, lines);
}

bool has_failure(const Table& figures) {
  return std::ranges::any_of(figures.rows, [](const std::vector<Cell>& row) {
    return std::ranges::count(row, Tone::bad, &Cell::tone) > 0;
  });
}

std::string card_of(const BenchmarkGroup& group) {
  const Table figures = benchmark_table(group);
  const std::string source =
      group.published_in.empty() ? "" : "† Published, from other hardware: not a fair race.";
  return "<article>" + element("h3", group.title) + element("code", group.id, "muted") +
         element("p", group.description, "note") + chart_of(group) + element("p", source, "note") +
         scaling_chart(group) +
         disclosure(element("span", "Figures"), table(figures), "", has_failure(figures)) +
         "</article>\n";
}

}  // namespace

std::string benchmark_section(const BenchmarkResults& results) {
  std::string body = element("p",
                             "A marker is a median, and its bar the median's 95% confidence "
                             "interval. Filled markers were measured side by side in this run, and "
                             "Assay checks every answer before it counts a time.",
                             "lead");
  body += table(target_table(results));
  for (const auto& [title, figures] :
       {std::pair("Assay beside its peers", standings_table(results)),
        std::pair("Adapters' versions and start-up", peer_table(results))}) {
    body += figures.rows.empty() ? "" : disclosure(element("span", title), table(figures));
  }
  body += "<div class=\"cards\">";
  for (const BenchmarkGroup& group : results.groups) {
    body += card_of(group);
  }
  return section("benchmarks", "How fast is it?", body + "</div>");
}

}  // namespace assay::reports::html
