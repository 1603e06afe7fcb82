#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "reports/schema/simulation.hpp"
#include "reports/statistics.hpp"

// Inline SVG charts. They have no viewBox: positions across are percentages, so that a chart takes
// any width while its text keeps its size. All text given to them is escaped here.
namespace assay::reports::html {

struct Series {
  std::string name;
  std::size_t style = 0;  // Chooses the colour and the marker's shape.
  bool hollow = false;
};

// Each in the next style.
std::vector<Series> series_named(const std::vector<std::string>& names);

// A time, and the range about it.
struct Dot {
  std::size_t series = 0;
  double seconds = 0;
  double low_s = 0;
  double high_s = 0;
};

struct DotRow {
  std::string label;
  std::vector<Dot> dots;
};

// Rows of dots on one logarithmic axis of time. Empty if there is no dot.
std::string dot_chart(const std::string& title, const std::vector<Series>& series,
                      const std::vector<DotRow>& rows);

struct Distribution {
  Series series;
  std::vector<double> finished_s;
  std::size_t attempts = 0;  // The curve stops short of 100% if some never finished.
};

struct Landmark {
  int percentile = 0;
  double seconds = 0;
};

// Percentiles from elsewhere, through which a curve that agreed with them would pass.
struct Landmarks {
  Series series;
  std::vector<Landmark> points;
};

// The share of attempts finished by each time. Empty if none finished.
std::string distribution_chart(const std::string& title,
                               const std::vector<Distribution>& distributions,
                               const std::vector<Landmarks>& landmarks);

struct ShareRow {
  std::string label;
  std::vector<double> amounts;  // One for each series.
};

// A bar for each row, divided among the series.
std::string share_chart(const std::string& title, const std::vector<Series>& series,
                        const std::vector<ShareRow>& rows);

struct LineAxes {
  std::string across;
  std::vector<std::string> labels;  // The values along it: numbers, or words.
  std::string up;
};

struct LinePoint {
  std::size_t x = 0;  // An index into the labels.
  Estimate y;
};

struct Line {
  Series series;
  std::vector<LinePoint> points;
};

// Lines through estimates, with their confidence intervals. Empty if there is no point.
std::string line_chart(const std::string& title, const LineAxes& axes,
                       const std::vector<Line>& lines);

// A row for each peer, with a bar for each exchange. Empty if there is none.
std::string timeline_chart(const std::string& title, const Timeline& timeline);

}  // namespace assay::reports::html
