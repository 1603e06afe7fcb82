// timeline_chart: one attempt's dials and requests against time.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "reports/format.hpp"
#include "reports/html/plot.hpp"
#include "reports/markup.hpp"

namespace assay::reports::html {
namespace {

constexpr int kMargin = 26;
constexpr int kStepsMax = 5;
constexpr int kHeightMin = 90;
constexpr int kHeightAimedAt = 360;
constexpr int kRowHeightMin = 5;
constexpr int kRowHeightMax = 14;
constexpr double kBarMinPercent = 0.4;  // A one-way message takes no time.

}  // namespace

std::string timeline_chart(const std::string& title, const Timeline& timeline) {
  std::map<std::uint64_t, int> rows;
  double span_s = 1e-6;
  for (const Exchange& exchange : timeline.exchanges) {
    rows.try_emplace(exchange.peer, rows.size());
    span_s = std::max(span_s, exchange.end_s);
  }
  if (rows.empty()) {
    return "";
  }
  const int row_count = static_cast<int>(rows.size());
  const int row_height = std::clamp(kHeightAimedAt / row_count, kRowHeightMin, kRowHeightMax);
  const int height = std::max(row_count * row_height, kHeightMin);
  const auto percent = [&](double seconds) {
    return std::clamp(100 * seconds / span_s, 0.0, 100.0);
  };

  std::string svg = caption_below(height, "Seconds since the start") +
                    caption_beside(kMargin, height, counted(rows.size(), "peer"));
  const double step_s = round_step(span_s, kStepsMax);
  for (int step = 0; step * step_s <= span_s; ++step) {
    svg += column_tick(percent(step * step_s), height, tick_label(step * step_s));
  }
  std::vector<std::string> kinds;
  for (const Exchange& exchange : timeline.exchanges) {
    const double x = percent(exchange.start_s);
    svg += fmt::format(
        R"(<rect class="bar s{}{}" x="{:.2f}%" y="{}" width="{:.2f}%" height="{}">)"
        "<title>Peer {}, {}: {}{}</title></rect>",
        position_in(kinds, exchange.kind) % kColours, exchange.completed ? "" : " unfinished", x,
        rows[exchange.peer] * row_height, std::max(percent(exchange.end_s) - x, kBarMinPercent),
        row_height - 1, exchange.peer, escape_markup(exchange.kind),
        format_seconds(exchange.end_s - exchange.start_s), exchange.completed ? "" : ", no answer");
  }
  return legend(series_named(kinds)) + frame(title, kMargin, height + kAxisHeight, svg);
}

}  // namespace assay::reports::html
