// A sweep's table, its curves, and each point's samples pooled.

#include <fmt/core.h>

#include <algorithm>

#include "reports/format.hpp"
#include "reports/html/charts.hpp"
#include "reports/html/sections.hpp"
#include "reports/simulation_tables.hpp"

namespace assay::reports::html {
namespace {

constexpr std::size_t kDetailedPointsMax = 12;  // Each adds some 100 kB to the page.

// The key that the curves run along: the first whose values are numbers, or else the first.
std::string key_across(const Sweep& sweep) {
  const std::vector<ScenarioParameter>& values = sweep.points.front().values;
  const auto numeric = std::ranges::find_if(
      values, [](const ScenarioParameter& each) { return as_number(each.value).has_value(); });
  return (numeric == values.end() ? values.front() : *numeric).name;
}

// One operation's lines. Those of its strategies, and of the other keys' values, differ in colour.
class Curves {
 public:
  Curves(const Sweep& sweep, const std::string& operation)
      : operation_(operation), key_(key_across(sweep)) {
    for (const SweepPoint& point : sweep.points) {
      for (const OperationEstimates& estimates : estimates_of(point)) {
        if (estimates.name == operation) {
          add(point.values, estimates);
        }
      }
    }
  }

  std::string cards() const {
    const std::string latency = fmt::format("Latency of {} against {}", operation_, key_);
    const std::string messages = fmt::format("Messages of {} against {}", operation_, key_);
    return card(latency,
                "Bars are 95% confidence intervals. A percentile that falls on an attempt that did "
                "not succeed has no mark.",
                line_chart(latency, {key_, labels_, "Seconds"}, latency_)) +
           card(messages, "Sent and received by the peer that made one attempt.",
                line_chart(messages, {key_, labels_, "Messages"}, messages_));
  }

 private:
  void add(std::vector<ScenarioParameter> values, const OperationEstimates& estimates) {
    const auto across = std::ranges::find(values, key_, &ScenarioParameter::name);
    if (across == values.end()) {
      return;
    }
    const std::size_t x = position_in(labels_, across->value);
    values.erase(across);
    const std::string name = join({estimates.label, label_of(values)}, ", ");
    const std::size_t style = position_in(names_, name);
    if (style == messages_.size()) {
      messages_.push_back({{name, style}});
      latency_.push_back({{name + ": p50", style}});
      latency_.push_back({{name + ": p90", style, true}});
    }
    messages_[style].points.push_back({x, estimates.messages});
    if (estimates.p50_s) {
      latency_[2 * style].points.push_back({x, *estimates.p50_s});
    }
    if (estimates.p90_s) {
      latency_[2 * style + 1].points.push_back({x, *estimates.p90_s});
    }
  }

  std::string operation_;
  std::string key_;
  std::vector<std::string> labels_;
  std::vector<std::string> names_;
  std::vector<Line> latency_;  // Two for each name.
  std::vector<Line> messages_;
};

std::string curve_cards(const Sweep& sweep) {
  if (sweep.points.size() < 2 || sweep.points.front().values.empty()) {
    return "";
  }
  std::vector<std::string> operations;
  for (const SweepPoint& point : sweep.points) {
    for (const SimulatedOperation& operation : point.runs.front()->operations) {
      position_in(operations, operation.name);
    }
  }
  std::string cards;
  for (const std::string& operation : operations) {
    cards += Curves(sweep, operation).cards();
  }
  return card_grid(cards);
}

std::string point_details(const Sweep& sweep) {
  if (sweep.points.size() > kDetailedPointsMax) {
    return notes(
        {fmt::format("Only a sweep of up to {} points shows each one's distributions. "
                     "samples.csv has every sample.",
                     kDetailedPointsMax)});
  }
  std::string markup;
  for (const SweepPoint& point : sweep.points) {
    const std::string summary =
        join({label_of(point.values), counted(point.runs.size(), "seed") + " pooled"}, ": ");
    markup += disclosure(element("span", summary), simulation_details(pooled(point)), "",
                         sweep.points.size() == 1);
  }
  return markup;
}

}  // namespace

std::string sweep_markup(const Sweep& sweep) {
  const std::string missing =
      sweep.missing_runs == 0 ? ""
                              : fmt::format("This lacks {} of the sweep: merge its other parts.",
                                            counted(sweep.missing_runs, "run"));
  return element("h3", fmt::format("Sweep of {}: {}", sweep.scenario, counted(sweep.runs, "run"))) +
         element("p", sweep.points.front().runs.front()->description, "lead") +
         element("p", missing, "warning") + curve_cards(sweep) + table(sweep_table(sweep)) +
         point_details(sweep);
}

}  // namespace assay::reports::html
