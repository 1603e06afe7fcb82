#include "reports/html/charts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "reports/format.hpp"
#include "reports/html/plot.hpp"
#include "reports/markup.hpp"

namespace assay::reports::html {
namespace {

// Lengths are CSS pixels.
constexpr int kRowHeight = 22;
constexpr int kShareRowHeight = 44;
constexpr int kShareMargin = 56;
constexpr int kCharacterWidth = 7;
constexpr std::size_t kLabelMaxBytes = 20;
constexpr int kTickLabelsMax = 5;       // As many as fit on a phone.
constexpr std::size_t kStepsMax = 400;  // A curve with more samples is drawn through this many.

// Whole decades of seconds, from a nanosecond to some years.
class TimeAxis {
 public:
  explicit TimeAxis(const std::vector<double>& times) {
    const auto [shortest, longest] = std::ranges::minmax(times);
    first_ = static_cast<int>(std::floor(exponent_of(shortest)));
    last_ = std::max(static_cast<int>(std::ceil(exponent_of(longest))), first_ + 1);
  }

  double percent(double seconds) const {
    return std::clamp(100 * (exponent_of(seconds) - first_) / (last_ - first_), 0.0, 100.0);
  }

  std::string draw(int height, const std::string& caption) const {
    const int stride = (last_ - first_) / kTickLabelsMax + 1;
    std::string svg;
    for (int decade = first_; decade <= last_; ++decade) {
      const bool is_labelled = (decade - first_) % stride == 0;
      for (const int multiple : decade < last_ ? multiples() : std::vector{1}) {
        svg += column_tick(percent(multiple * std::pow(10.0, decade)), height,
                           is_labelled ? label_of(multiple, decade) : "");
      }
    }
    return svg + caption_below(height, caption);
  }

 private:
  static double exponent_of(double seconds) { return std::log10(std::clamp(seconds, 1e-9, 1e9)); }

  // A short axis has room for ticks within a decade.
  std::vector<int> multiples() const {
    if (last_ - first_ == 1) {
      return {1, 2, 5};
    }
    return last_ - first_ == 2 ? std::vector{1, 3} : std::vector{1};
  }

  static std::string label_of(int multiple, int decade) {
    constexpr std::array<std::string_view, 4> kUnits = {"ns", "µs", "ms", "s"};
    const int unit = std::min((decade + 9) / 3, 3);
    const auto count =
        static_cast<std::uint64_t>(std::llround(multiple * std::pow(10, decade + 9 - 3 * unit)));
    return fmt::format("{} {}", format_count(count), kUnits.at(static_cast<std::size_t>(unit)));
  }

  int first_ = 0;
  int last_ = 0;
};

std::string draw_dot(const Dot& dot, const Series& series, const TimeAxis& axis, int y) {
  const std::string range =
      fmt::format(R"(<line class="range s{0}" x1="{1:.2f}%" x2="{2:.2f}%" y1="{3}" y2="{3}"/>)",
                  series.style % kColours, axis.percent(dot.low_s), axis.percent(dot.high_s), y);
  return (dot.high_s > dot.low_s ? range : "") +
         placed_marker(series, axis.percent(dot.seconds), y,
                       series.name + ": " + format_seconds(dot.seconds));
}

// In a box of 100 by 100, which the caller stretches.
std::string draw_curve(const Distribution& distribution, const TimeAxis& axis) {
  std::vector<double> times = distribution.finished_s;
  if (times.empty()) {
    return "";
  }
  std::ranges::sort(times);
  const std::size_t steps = std::min(times.size(), kStepsMax);
  std::string path = fmt::format("M{:.2f} 100", axis.percent(times.front()));
  for (std::size_t step = 1; step <= steps; ++step) {
    const std::size_t finished = step * times.size() / steps;
    const double share = static_cast<double>(finished) / static_cast<double>(distribution.attempts);
    path += fmt::format("H{:.2f}V{:.2f}", axis.percent(times[finished - 1]), 100 * (1 - share));
  }
  return fmt::format(R"(<path class="curve s{}{}" d="{}H100"/>)",
                     distribution.series.style % kColours,
                     distribution.series.hollow ? " dashed" : "", path);
}

double share_y(double percent) {
  return kCurveHeight * (1 - percent / 100);
}

std::string draw_share_axis() {
  std::string svg;
  for (const int percent : {0, 25, 50, 75, 100}) {
    svg += row_tick(share_y(percent), fmt::format("{}%", percent));
  }
  return svg + caption_beside(kShareMargin, kCurveHeight, "Share finished");
}

std::string draw_shares(const ShareRow& row, const std::vector<Series>& series, int y) {
  const double total = std::accumulate(row.amounts.begin(), row.amounts.end(), 0.0);
  std::string svg = fmt::format(R"(<text y="{}">{}</text>)", y + 14, escape_markup(row.label));
  double x = 0;
  for (std::size_t i = 0; i < row.amounts.size() && total > 0; ++i) {
    const double width = std::clamp(100 * row.amounts[i] / total, 0.0, 100.0);
    svg += fmt::format(R"(<rect class="bar s{}" x="{:.2f}%" y="{}" width="{:.2f}%" height="16">)"
                       "<title>{}: {:.1f}%</title></rect>",
                       series[i].style % kColours, x, y + 20, width, escape_markup(series[i].name),
                       width);
    x += width;
  }
  return svg;
}

}  // namespace

std::vector<Series> series_named(const std::vector<std::string>& names) {
  std::vector<Series> series;
  series.reserve(names.size());
  for (const std::string& name : names) {
    series.push_back({name, series.size()});
  }
  return series;
}

std::string dot_chart(const std::string& title, const std::vector<Series>& series,
                      const std::vector<DotRow>& rows) {
  std::vector<double> times;
  std::size_t label_length = 0;
  for (const DotRow& row : rows) {
    label_length = std::max(label_length, std::min(row.label.size(), kLabelMaxBytes + 1));
    for (const Dot& dot : row.dots) {
      times.push_back(dot.seconds);
      if (dot.high_s > dot.low_s) {
        times.insert(times.end(), {dot.low_s, dot.high_s});
      }
    }
  }
  if (times.empty()) {
    return "";
  }
  const TimeAxis axis(times);
  const int height = static_cast<int>(rows.size()) * kRowHeight;
  std::string svg = axis.draw(height, "Time (log scale; left is faster)");
  int y = kRowHeight / 2;
  for (const DotRow& row : rows) {
    svg += fmt::format(R"(<line class="guide" x2="100%" y1="{0}" y2="{0}"/>)"
                       R"(<text class="label" x="-10" y="{1}">{2}</text>)",
                       y, y + 4, escape_markup(clip(row.label, kLabelMaxBytes)));
    std::string dots;
    for (const Dot& dot : row.dots) {
      // In front, so that the first contender is drawn last and lies on top.
      dots.insert(0, draw_dot(dot, series[dot.series], axis, y));
    }
    svg += dots;
    y += kRowHeight;
  }
  const int margin = static_cast<int>(label_length) * kCharacterWidth + 12;
  return legend(series) + frame(title, margin, height + kAxisHeight, svg);
}

std::string distribution_chart(const std::string& title,
                               const std::vector<Distribution>& distributions,
                               const std::vector<Landmarks>& landmarks) {
  std::vector<double> times;
  std::vector<Series> series;
  for (const Distribution& distribution : distributions) {
    times.insert(times.end(), distribution.finished_s.begin(), distribution.finished_s.end());
    series.push_back(distribution.series);
  }
  if (times.empty()) {
    return "";
  }
  for (const Landmarks& set : landmarks) {
    series.push_back(set.series);
    std::ranges::transform(set.points, std::back_inserter(times), &Landmark::seconds);
  }
  const TimeAxis axis(times);
  std::string svg = axis.draw(kCurveHeight, "Simulated latency (log scale)") + draw_share_axis();
  svg += fmt::format(R"(<svg height="{}" viewBox="0 0 100 100" preserveAspectRatio="none">)",
                     kCurveHeight);
  for (const Distribution& distribution : distributions) {
    svg += draw_curve(distribution, axis);
  }
  svg += "</svg>";
  for (const Landmarks& set : landmarks) {
    for (const auto& [percentile, seconds] : set.points) {
      svg += placed_marker(
          set.series, axis.percent(seconds), share_y(percentile),
          fmt::format("{}: p{} {}", set.series.name, percentile, format_seconds(seconds)));
    }
  }
  return legend(series) + frame(title, kShareMargin, kCurveHeight + kAxisHeight, svg);
}

std::string share_chart(const std::string& title, const std::vector<Series>& series,
                        const std::vector<ShareRow>& rows) {
  std::string svg;
  int y = 0;
  for (const ShareRow& row : rows) {
    svg += draw_shares(row, series, y);
    y += kShareRowHeight;
  }
  for (const int percent : {0, 25, 50, 75, 100}) {
    svg += fmt::format(R"(<text class="tick" x="{0}%" y="{1}">{0}%</text>)", percent, y + 8);
  }
  svg += fmt::format(R"(<text class="tick" x="50%" y="{}">Share of the latency</text>)", y + 27);
  return legend(series) + frame(title, 10, y + kAxisHeight, svg);
}

}  // namespace assay::reports::html
