// Each simulation's percentiles, latency distributions and phases.

#include <fmt/core.h>

#include <algorithm>

#include "reports/format.hpp"
#include "reports/html/charts.hpp"
#include "reports/html/sections.hpp"

namespace assay::reports::html {
namespace {

// Adds `name` if it is new.
std::size_t position_in(std::vector<std::string>& names, const std::string& name) {
  const auto position = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  if (position == names.size()) {
    names.push_back(name);
  }
  return position;
}

std::string distribution_card(const Simulation& simulation, const std::string& name) {
  std::vector<Distribution> distributions;
  std::string description;
  for (const SimulatedOperation& operation : simulation.operations) {
    if (operation.name != name) {
      continue;
    }
    description = description.empty() ? operation.description : description;
    const Series series{label_of(operation), distributions.size(), distributions.size() % 2 == 1};
    Distribution& distribution =
        distributions.emplace_back(Distribution{series, {}, operation.samples.size()});
    for (const LatencySample& sample : operation.samples) {
      if (sample.outcome == SampleOutcome::ok) {
        distribution.finished_s.push_back(sample.total_s);
      }
    }
  }
  const std::string title = "Latency of " + name;
  const std::string chart = distribution_chart(title, distributions);
  return "<article>" + element("h3", title) + element("p", description, "note") +
         (chart.empty() ? element("p", "No attempt succeeded.", "warning") : chart) +
         "</article>\n";
}

std::string phase_card(const Simulation& simulation) {
  std::vector<std::string> phases;
  std::vector<ShareRow> rows;
  for (const SimulatedOperation& operation : simulation.operations) {
    ShareRow row{label_of(operation)};
    for (std::size_t i = 0; i < operation.phases.size(); ++i) {
      const std::size_t position = position_in(phases, operation.phases[i].name);
      row.amounts.resize(phases.size());
      for (const LatencySample& sample : operation.samples) {
        const bool counts = sample.outcome == SampleOutcome::ok && i < sample.phases_s.size();
        row.amounts[position] += counts ? sample.phases_s[i] : 0;
      }
    }
    if (!row.amounts.empty()) {
      rows.push_back(std::move(row));
    }
  }
  if (rows.empty()) {
    return "";
  }
  std::vector<Series> series;
  series.reserve(phases.size());
  for (const std::string& phase : phases) {
    series.push_back({phase, series.size()});
  }
  const std::string title = "Where the time goes";
  return "<article>" + element("h3", title) +
         element("p", "Each phase's share of the time that successful attempts took.", "note") +
         share_chart(title, series, rows) + "</article>\n";
}

Table settings_of(const Simulation& simulation) {
  Table settings{{"Setting", "Value"}, {}, 2};
  for (const ScenarioParameter& parameter : simulation.parameters) {
    settings.rows.push_back({{parameter.name}, {parameter.value}});
  }
  settings.notes = {
      fmt::format("{} and {} ({}) in {} of simulated time, which took {} to compute.",
                  counted(simulation.events, "event"), counted(simulation.messages, "message"),
                  format_bytes(simulation.bytes), format_seconds(simulation.simulated_s),
                  format_seconds(simulation.cpu_s)),
      "trace_hash " + simulation.trace_hash};
  return settings;
}

std::string simulation_markup(const Simulation& simulation) {
  std::vector<std::string> names;
  for (const SimulatedOperation& operation : simulation.operations) {
    position_in(names, operation.name);
  }
  std::string cards;
  for (const std::string& name : names) {
    cards += distribution_card(simulation, name);
  }
  return element("h3", fmt::format("Scenario {}: {}, seed {}", simulation.scenario,
                                   counted(simulation.peers, "peer"), simulation.seed)) +
         element("p", simulation.description, "lead") + table(latency_table(simulation)) +
         "<div class=\"cards\">" + cards + phase_card(simulation) + "</div>" +
         disclosure(element("span", "Settings and trace"), table(settings_of(simulation)));
}

}  // namespace

std::string simulation_section(const std::vector<Simulation>& simulations) {
  std::string body;
  for (const Simulation& simulation : simulations) {
    body += simulation_markup(simulation);
  }
  return section("simulation", "How does it behave in a swarm?", body);
}

}  // namespace assay::reports::html
