#include "reports/html/plot.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "reports/format.hpp"
#include "reports/markup.hpp"

namespace assay::reports::html {
namespace {

constexpr std::array<std::string_view, 5> kShapes = {
    "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0", "M-4-4h8v8h-8z",
    "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z", "M0-5l5 9h-10z", "M0 5l5-9h-10z"};

}  // namespace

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

std::string frame(const std::string& title, int margin, int height, const std::string& body) {
  return fmt::format(R"(<div class="plot" style="padding-left:{}px"><svg role="img" )"
                     R"(aria-label="{}" width="100%" height="{}">{}</svg></div>)"
                     "\n",
                     margin, escape_markup(title), height, body);
}

std::string placed_marker(const Series& series, double x, double y, const std::string& tooltip) {
  return fmt::format(R"(<svg x="{:.2f}%" y="{:.1f}"><title>{}</title>{}</svg>)", x, y,
                     escape_markup(tooltip), marker(series));
}

std::string column_tick(double x, int height, const std::string& label) {
  const std::string text = fmt::format(R"(<text class="tick" x="{:.2f}%" y="{}">{}</text>)", x,
                                       height + 15, escape_markup(label));
  return fmt::format(R"(<line class="grid" x1="{0:.2f}%" x2="{0:.2f}%" y2="{1}"/>)", x, height) +
         (label.empty() ? "" : text);
}

std::string caption_below(int height, const std::string& caption) {
  return fmt::format(R"(<text class="tick" x="50%" y="{}">{}</text>)", height + 34,
                     escape_markup(caption));
}

std::string row_tick(double y, const std::string& label) {
  return fmt::format(R"(<line class="grid" x2="100%" y1="{0:.1f}" y2="{0:.1f}"/>)"
                     R"(<text class="label" x="-6" y="{1:.1f}">{2}</text>)",
                     y, y + 4, escape_markup(label));
}

std::string caption_beside(int margin, int height, const std::string& caption) {
  return fmt::format(
      R"svg(<text class="tick" transform="translate({} {}) rotate(-90)">{}</text>)svg", 12 - margin,
      height / 2, escape_markup(caption));
}

double round_step(double span, int steps) {
  const double decade = std::pow(10, std::floor(std::log10(span / steps)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * decade * steps >= span) {
      return multiple * decade;
    }
  }
  return 10 * decade;
}

std::string tick_label(double value) {
  const bool is_count = value >= 1000 && value < 1e7;
  return is_count ? format_count(std::llround(value)) : fmt::format("{:g}", value);
}

}  // namespace assay::reports::html
