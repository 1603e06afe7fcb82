#include "reports/html/charts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "reports/format.hpp"
#include "reports/markup.hpp"

namespace assay::reports::html {
namespace {

// Lengths are CSS pixels.
constexpr int kRowHeight = 22;
constexpr int kShareRowHeight = 44;
constexpr int kCurveHeight = 180;
constexpr int kAxisHeight = 42;
constexpr int kCharacterWidth = 7;
constexpr std::size_t kLabelMaxBytes = 20;
constexpr int kTickLabelsMax = 5;       // As many as fit on a phone.
constexpr std::size_t kColours = 7;     // The classes s0 to s6 of the style sheet.
constexpr std::size_t kStepsMax = 400;  // A curve with more samples is drawn through this many.

constexpr std::array<std::string_view, 5> kShapes = {
    "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0", "M-4-4h8v8h-8z",
    "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z", "M0-5l5 9h-10z", "M0 5l5-9h-10z"};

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

  std::string draw(int height, std::string_view caption) const {
    const int stride = (last_ - first_) / kTickLabelsMax + 1;
    std::string svg;
    for (int decade = first_; decade <= last_; ++decade) {
      const double x = percent(std::pow(10.0, decade));
      svg += fmt::format(R"(<line class="grid" x1="{0:.2f}%" x2="{0:.2f}%" y2="{1}"/>)", x, height);
      if ((decade - first_) % stride == 0) {
        svg += fmt::format(R"(<text class="tick" x="{:.2f}%" y="{}">{}</text>)", x, height + 15,
                           label_of(decade));
      }
    }
    return svg +
           fmt::format(R"(<text class="tick" x="50%" y="{}">{}</text>)", height + 34, caption);
  }

 private:
  static double exponent_of(double seconds) { return std::log10(std::clamp(seconds, 1e-9, 1e9)); }

  static std::string label_of(int decade) {
    constexpr std::array<std::string_view, 4> kUnits = {"ns", "µs", "ms", "s"};
    const int unit = std::min((decade + 9) / 3, 3);
    const auto count =
        static_cast<std::uint64_t>(std::llround(std::pow(10, decade + 9 - 3 * unit)));
    return fmt::format("{} {}", format_count(count), kUnits.at(static_cast<std::size_t>(unit)));
  }

  int first_ = 0;
  int last_ = 0;
};

std::string marker(const Series& series) {
  return fmt::format(R"(<path class="mark s{}{}" d="{}"/>)", series.style % kColours,
                     series.hollow ? " hollow" : "", kShapes.at(series.style % kShapes.size()));
}

std::string legend(const std::vector<Series>& all) {
  std::string items;
  for (const Series& series : all) {
    items += fmt::format(
        R"(<li><svg width="14" height="14" viewBox="-7 -7 14 14" aria-hidden="true">{}</svg>{}</li>)",
        marker(series), escape_markup(series.name));
  }
  return "<ul class=\"legend\">" + items + "</ul>";
}

// `margin` is the room at the left for labels, which are drawn outside the SVG's own box.
std::string frame(const std::string& title, int margin, int height, const std::string& body) {
  return fmt::format(R"(<div class="plot" style="padding-left:{}px"><svg role="img" )"
                     R"(aria-label="{}" width="100%" height="{}">{}</svg></div>)"
                     "\n",
                     margin, escape_markup(title), height, body);
}

std::string draw_dot(const Dot& dot, const Series& series, const TimeAxis& axis, int y) {
  const std::string range =
      fmt::format(R"(<line class="range s{0}" x1="{1:.2f}%" x2="{2:.2f}%" y1="{3}" y2="{3}"/>)",
                  series.style % kColours, axis.percent(dot.low_s), axis.percent(dot.high_s), y);
  return (dot.high_s > dot.low_s ? range : "") +
         fmt::format(R"(<svg x="{:.2f}%" y="{}"><title>{}: {}</title>{}</svg>)",
                     axis.percent(dot.seconds), y, escape_markup(series.name),
                     format_seconds(dot.seconds), marker(series));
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

std::string draw_share_axis() {
  std::string svg;
  for (const int percent : {0, 25, 50, 75, 100}) {
    const int y = kCurveHeight - kCurveHeight * percent / 100;
    svg += fmt::format(R"(<line class="grid" x2="100%" y1="{0}" y2="{0}"/>)"
                       R"(<text class="label" x="-6" y="{1}">{2}%</text>)",
                       y, y + 4, percent);
  }
  return svg + fmt::format(R"svg(<text class="tick" transform="translate(-44 {}) rotate(-90)">)svg"
                           "Share finished</text>",
                           kCurveHeight / 2);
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

std::string dot_chart(const std::string& title, const std::vector<Series>& series,
                      const std::vector<DotRow>& rows) {
  std::vector<double> times;
  std::size_t label_length = 0;
  for (const DotRow& row : rows) {
    label_length = std::max(label_length, std::min(row.label.size(), kLabelMaxBytes + 1));
    for (const Dot& dot : row.dots) {
      times.push_back(dot.seconds);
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
                               const std::vector<Distribution>& distributions) {
  std::vector<double> times;
  std::vector<Series> series;
  for (const Distribution& distribution : distributions) {
    times.insert(times.end(), distribution.finished_s.begin(), distribution.finished_s.end());
    series.push_back(distribution.series);
  }
  if (times.empty()) {
    return "";
  }
  const TimeAxis axis(times);
  std::string svg = axis.draw(kCurveHeight, "Simulated latency (log scale)") + draw_share_axis();
  svg += fmt::format(R"(<svg height="{}" viewBox="0 0 100 100" preserveAspectRatio="none">)",
                     kCurveHeight);
  for (const Distribution& distribution : distributions) {
    svg += draw_curve(distribution, axis);
  }
  return legend(series) + frame(title, 56, kCurveHeight + kAxisHeight, svg + "</svg>");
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
