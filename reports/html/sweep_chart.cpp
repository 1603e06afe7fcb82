// line_chart: estimates against the values of a swept key.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "reports/format.hpp"
#include "reports/html/plot.hpp"

namespace assay::reports::html {
namespace {

constexpr int kMargin = 76;
constexpr int kStepsMax = 5;
constexpr double kLogarithmicAcrossFrom = 10;  // The largest value over the smallest.
constexpr double kLogarithmicUpFrom = 30;
constexpr double kEdgePercent = 6;
constexpr double kLabelGapPercent = 18;  // So that labels do not touch on a phone.
constexpr std::size_t kLabelMaxBytes = 14;

// Numbers lie where their sizes put them, and words at even steps.
class KeyAxis {
 public:
  explicit KeyAxis(const std::vector<std::string>& labels) : labels_(labels) {
    const bool is_numeric = std::ranges::all_of(
        labels, [](const std::string& label) { return as_number(label).has_value(); });
    for (const std::string& label : labels) {
      const auto rank = static_cast<double>(positions_.size());
      positions_.push_back(is_numeric ? as_number(label).value_or(0) : rank);
    }
    const auto [least, most] = std::ranges::minmax(positions_);
    is_logarithmic_ = least > 0 && most / least >= kLogarithmicAcrossFrom;
    for (double& position : positions_) {
      const double share = is_logarithmic_ ? std::log(position / least) / std::log(most / least)
                                           : (position - least) / (most - least);
      position = std::lerp(kEdgePercent, 100 - kEdgePercent, std::isfinite(share) ? share : 0.5);
    }
  }

  double percent(std::size_t index) const { return positions_[index]; }

  std::string draw(const std::string& caption) const {
    std::string svg;
    std::vector<double> labelled;
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      const double x = positions_[index];
      const bool has_room = std::ranges::none_of(
          labelled, [x](double other) { return std::abs(x - other) < kLabelGapPercent; });
      svg += column_tick(x, kCurveHeight, has_room ? clip(labels_[index], kLabelMaxBytes) : "");
      if (has_room) {
        labelled.push_back(x);
      }
    }
    return svg + caption_below(kCurveHeight, caption + (is_logarithmic_ ? " (log scale)" : ""));
  }

 private:
  const std::vector<std::string>& labels_;
  std::vector<double> positions_;
  bool is_logarithmic_ = false;
};

// From zero, or in whole decades if the values lie far apart.
class ValueAxis {
 public:
  explicit ValueAxis(const std::vector<Line>& lines) {
    double least = kValueMax;
    double most = 0;
    double highest = 0;
    for (const Line& line : lines) {
      for (const auto& [index, estimate] : line.points) {
        least = std::min(least, estimate.mean);
        most = std::max(most, estimate.mean);
        highest = std::max(highest, estimate.mean + estimate.margin.value_or(0));
      }
    }
    is_logarithmic_ = least > 0 && most / least >= kLogarithmicUpFrom;
    // One wide interval must not flatten every line, so it is cut off at the top.
    const double top = scaled(std::clamp(std::min(highest, 2 * most), 1 / kValueMax, kValueMax));
    bottom_ = is_logarithmic_ ? std::floor(scaled(least)) : 0;
    step_ = is_logarithmic_ ? std::max(1.0, std::ceil((top - bottom_) / kStepsMax))
                            : round_step(top, kStepsMax);
    steps_ = std::max(1, static_cast<int>(std::ceil((top - bottom_) / step_)));
  }

  double y(double value) const {
    return kCurveHeight * (1 - std::clamp((scaled(value) - bottom_) / (steps_ * step_), 0.0, 1.0));
  }

  std::string draw(const std::string& caption) const {
    std::string svg;
    for (int step = 0; step <= steps_; ++step) {
      const double level = bottom_ + step * step_;
      const double value = is_logarithmic_ ? std::pow(10, level) : level;
      svg += row_tick(y(value), tick_label(value));
    }
    return svg +
           caption_beside(kMargin, kCurveHeight, caption + (is_logarithmic_ ? " (log scale)" : ""));
  }

 private:
  static constexpr double kValueMax = 1e12;

  double scaled(double value) const {
    return is_logarithmic_ ? std::log10(std::max(value, 1 / kValueMax)) : value;
  }

  bool is_logarithmic_ = false;
  double bottom_ = 0;
  double step_ = 1;
  int steps_ = 1;
};

std::string segment(std::string_view css_class, const Series& series,
                    std::pair<double, double> from, std::pair<double, double> to) {
  return fmt::format(R"(<line class="{} s{}" x1="{:.2f}%" y1="{:.1f}" x2="{:.2f}%" y2="{:.1f}"/>)",
                     css_class, series.style % kColours, from.first, from.second, to.first,
                     to.second);
}

std::string draw_line(Line line, const KeyAxis& across, const ValueAxis& up) {
  std::ranges::sort(line.points, {},
                    [&](const LinePoint& point) { return across.percent(point.x); });
  const Series& series = line.series;
  std::string strokes;
  std::string markers;
  std::optional<std::pair<double, double>> previous;
  for (const auto& [index, estimate] : line.points) {
    const std::pair here(across.percent(index), up.y(estimate.mean));
    if (previous) {
      strokes += segment(series.hollow ? "trend dashed" : "trend", series, *previous, here);
    }
    previous = here;
    std::string tooltip = fmt::format("{}: {:.4g}", series.name, estimate.mean);
    if (const std::optional<double> margin = estimate.margin) {
      strokes += segment("interval", series, {here.first, up.y(estimate.mean - *margin)},
                         {here.first, up.y(estimate.mean + *margin)});
      tooltip += fmt::format(" ± {:.2g}", *margin);
    }
    markers += placed_marker(series, here.first, here.second, tooltip);
  }
  return strokes + markers;
}

}  // namespace

std::string line_chart(const std::string& title, const LineAxes& axes,
                       const std::vector<Line>& lines) {
  if (std::ranges::all_of(lines, [](const Line& line) { return line.points.empty(); })) {
    return "";
  }
  const KeyAxis across(axes.labels);
  const ValueAxis up(lines);
  std::string svg = across.draw(axes.across) + up.draw(axes.up);
  std::vector<Series> series;
  for (const Line& line : lines) {
    svg += draw_line(line, across, up);
    series.push_back(line.series);
  }
  return legend(series) + frame(title, kMargin, kCurveHeight + kAxisHeight, svg);
}

}  // namespace assay::reports::html
