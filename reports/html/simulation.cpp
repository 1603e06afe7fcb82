// Each simulation's percentiles, distributions, phases, regions, failures and timelines.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "reports/format.hpp"
#include "reports/html/charts.hpp"
#include "reports/html/sections.hpp"
#include "reports/simulation_tables.hpp"

namespace assay::reports::html {
namespace {

// The operations of one name, which differ in their strategies.
using Variants = std::vector<const SimulatedOperation*>;

std::vector<Variants> variants_of(const Simulation& simulation) {
  std::vector<std::string> names;
  std::vector<Variants> groups;
  for (const SimulatedOperation& operation : simulation.operations) {
    const std::size_t position = position_in(names, operation.name);
    groups.resize(names.size());
    groups[position].push_back(&operation);
  }
  return groups;
}

Landmarks landmarks_of(const PublishedLatency& published, std::size_t style) {
  Landmarks landmarks{{"published: " + published.source, style}};
  const auto& [p50, p90, p95, p99] = published.latency;
  for (const auto& [percentile, seconds] : {std::pair(50, p50), {90, p90}, {95, p95}, {99, p99}}) {
    if (seconds) {
      landmarks.points.push_back({percentile, *seconds});
    }
  }
  return landmarks;
}

std::string distribution_card(const Variants& variants) {
  std::vector<Distribution> distributions;
  std::vector<std::string> sources;
  std::vector<Landmarks> landmarks;
  for (const SimulatedOperation* operation : variants) {
    const Series series{label_of(*operation), distributions.size(), distributions.size() % 2 == 1};
    Distribution& distribution =
        distributions.emplace_back(Distribution{series, {}, operation->samples.size()});
    for (const LatencySample& sample : operation->samples) {
      if (sample.outcome == SampleOutcome::ok) {
        distribution.finished_s.push_back(sample.total_s);
      }
    }
    for (const PublishedLatency& published : operation->published) {
      if (published.region.empty() && position_in(sources, published.source) == landmarks.size()) {
        landmarks.push_back(landmarks_of(published, variants.size() + landmarks.size()));
      }
    }
  }
  const std::string title = "Latency of " + variants.front()->name;
  const std::string chart = distribution_chart(title, distributions, landmarks);
  return card(title, variants.front()->description,
              chart.empty() ? element("p", "No attempt succeeded.", "warning") : chart);
}

void add_dot(DotRow& row, std::size_t series, const LatencyPercentiles& latency) {
  if (const std::optional<double> median = latency.p50_s) {
    row.dots.push_back({series, *median, *median, latency.p90_s.value_or(*median)});
  }
}

std::string region_card(const Variants& variants) {
  std::vector<std::string> names;
  std::map<std::string, DotRow> simulated;
  std::map<std::string, DotRow> published;
  for (const SimulatedOperation* operation : variants) {
    for (const std::string& region : regions_of(*operation)) {
      simulated[region].label = region;
      add_dot(simulated[region], names.size(), latency_in(*operation, region));
    }
    for (const PublishedLatency& figures : operation->published) {
      if (simulated.contains(figures.region)) {
        add_dot(published[figures.region], variants.size(), figures.latency);
      }
    }
    names.push_back(label_of(*operation));
  }
  if (!published.empty()) {
    names.emplace_back("published, for the region above");
  }
  std::vector<DotRow> rows;
  for (const auto& [region, row] : simulated) {
    rows.push_back(row);
    if (published.contains(region)) {
      rows.push_back(published[region]);
    }
  }
  const std::string title = "Latency of " + variants.front()->name + " by region";
  return card(title, "The mark is the median, and its line reaches to p90.",
              dot_chart(title, series_named(names), rows));
}

std::string timeline_card(const SimulatedOperation& operation) {
  for (const LatencySample& sample : operation.samples) {
    if (!sample.timeline) {
      continue;
    }
    const std::string title = "Timeline of one " + label_of(operation);
    std::string note = fmt::format(
        "From {}: {} after {}. A pale bar is a dial or request that failed or was left unanswered.",
        sample.region, to_string(sample.outcome), format_seconds(sample.total_s));
    if (sample.timeline->cut_short) {
      note += fmt::format(" Only the first {} are shown.", sample.timeline->exchanges.size());
    }
    return card(title, note, timeline_chart(title, *sample.timeline));
  }
  return "";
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
  const std::string title = "Where the time goes";
  return card(title, "Each phase's share of the time that successful attempts took.",
              share_chart(title, series_named(phases), rows));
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
      simulation.trace_hash.empty() ? "" : "trace_hash " + simulation.trace_hash};
  return settings;
}

// Nothing if there is nothing to show.
std::string fold(std::string_view summary, const std::string& markup, bool open = false) {
  return markup.empty() ? "" : disclosure(element("span", summary), markup, "", open);
}

}  // namespace

std::string simulation_details(const Simulation& simulation) {
  std::string distributions;
  std::string regions;
  for (const Variants& variants : variants_of(simulation)) {
    distributions += distribution_card(variants);
    regions += region_card(variants);
  }
  std::string timelines;
  for (const SimulatedOperation& operation : simulation.operations) {
    timelines += timeline_card(operation);
  }
  return table(latency_table(simulation)) + card_grid(distributions + phase_card(simulation)) +
         fold("Against published measurements", table(published_table(simulation)), true) +
         fold("Attempts that did not succeed", table(failure_table(simulation)), true) +
         fold("By region", card_grid(regions) + table(region_table(simulation))) +
         fold("Timelines", card_grid(timelines)) +
         fold("Settings and trace", table(settings_of(simulation)));
}

std::string simulation_section(const std::vector<Simulation>& simulations) {
  std::string body;
  for (const Simulation& simulation : simulations) {
    if (!simulation.sweep) {
      body += element("h3", fmt::format("Scenario {}: {}, seed {}", simulation.scenario,
                                        counted(simulation.peers, "peer"), simulation.seed)) +
              element("p", simulation.description, "lead") + simulation_details(simulation);
    }
  }
  for (const Sweep& sweep : sweeps_of(simulations)) {
    body += sweep_markup(sweep);
  }
  return section("simulation", "How does it behave in a swarm?", body);
}

}  // namespace assay::reports::html
