#pragma once

#include <cstddef>
#include <string>
#include <vector>

// Inline SVG charts. They have no viewBox: positions across are percentages, so that a chart takes
// any width while its text keeps its size. All text given to them is escaped here.
namespace assay::reports::html {

struct Series {
  std::string name;
  std::size_t style = 0;  // Chooses the colour and the marker's shape.
  bool hollow = false;
};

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

// The share of attempts finished by each time. Empty if none finished.
std::string distribution_chart(const std::string& title,
                               const std::vector<Distribution>& distributions);

struct ShareRow {
  std::string label;
  std::vector<double> amounts;  // One for each series.
};

// A bar for each row, divided among the series.
std::string share_chart(const std::string& title, const std::vector<Series>& series,
                        const std::vector<ShareRow>& rows);

}  // namespace assay::reports::html
