#pragma once

#include <string>
#include <vector>

#include "reports/html/charts.hpp"

// What the charts share. Lengths are CSS pixels.
namespace assay::reports::html {

constexpr int kCurveHeight = 180;
constexpr int kAxisHeight = 42;
constexpr std::size_t kColours = 7;  // The classes s0 to s6 of the style sheet.

std::string marker(const Series& series);
// At `x` percent across and `y` down, with a tooltip.
std::string placed_marker(const Series& series, double x, double y, const std::string& tooltip);
std::string legend(const std::vector<Series>& all);

// `margin` is the room at the left for labels, which are drawn outside the SVG's own box.
std::string frame(const std::string& title, int margin, int height, const std::string& body);

// A vertical grid line at `x` percent, with its label below.
std::string column_tick(double x, int height, const std::string& label);
std::string caption_below(int height, const std::string& caption);
// A horizontal grid line, with its label at the left.
std::string row_tick(double y, const std::string& label);
std::string caption_beside(int margin, int height, const std::string& caption);

// The least of 1, 2 and 5 times a power of ten that covers `span` in `steps` steps.
double round_step(double span, int steps);
// "0.2", "15,000"
std::string tick_label(double value);

}  // namespace assay::reports::html
