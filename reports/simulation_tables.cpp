#include "reports/simulation_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "reports/format.hpp"

namespace assay::reports {
namespace {

using Row = std::vector<Cell>;

constexpr std::size_t kReasonsMax = 5;  // For one operation.
constexpr std::size_t kReasonMaxBytes = 200;

const Cell kNever = {"never", Tone::warning};
const std::string kRankingNote =
    "Failed, stale and wrong attempts rank as the slowest; \"never\" is a percentile that falls on "
    "one.";

Cell time_cell(const std::optional<double>& seconds, Tone tone = Tone::plain) {
  return seconds ? Cell{format_seconds(*seconds), tone} : kNever;
}

Row percentile_row(const std::string& name, const LatencyPercentiles& latency, Tone tone) {
  return {{name, tone},
          time_cell(latency.p50_s, tone),
          time_cell(latency.p90_s, tone),
          time_cell(latency.p95_s, tone),
          time_cell(latency.p99_s, tone)};
}

// Of a SimulatedOperation or of OperationEstimates. Returns whether any attempt was not ok.
template <class Counts>
bool add_outcomes(Row& row, std::uint64_t attempts, const Counts& counts) {
  row.insert(row.end(),
             {count_cell(attempts, Tone::plain), count_cell(counts.failed, Tone::warning),
              count_cell(counts.stale, Tone::warning), count_cell(counts.wrong, Tone::bad)});
  return counts.failed + counts.stale + counts.wrong > 0;
}

// Such as "3.10 s vs 2.90 s (+7%)".
Cell compared_cell(const std::optional<double>& simulated, const std::optional<double>& published) {
  if (!published || *published <= 0) {
    return {"–", Tone::muted};
  }
  Cell cell = time_cell(simulated);
  cell.text += " vs " + format_seconds(*published);
  if (simulated) {
    cell.text += fmt::format(" ({:+.0f}%)", 100 * (*simulated / *published - 1));
  }
  return cell;
}

std::uint64_t attempts_in(const SimulatedOperation& operation, const std::string& region) {
  return region.empty() ? operation.samples.size()
                        : std::ranges::count(operation.samples, region, &LatencySample::region);
}

void add_reasons(Table& table, const SimulatedOperation& operation) {
  using Reason = std::pair<SampleOutcome, std::string>;
  std::map<Reason, std::uint64_t> counts;
  std::uint64_t left = 0;
  for (const LatencySample& sample : operation.samples) {
    if (sample.outcome != SampleOutcome::ok) {
      ++counts[{sample.outcome, sample.error}];
      ++left;
    }
  }
  std::vector<std::pair<Reason, std::uint64_t>> reasons(counts.begin(), counts.end());
  std::ranges::stable_sort(reasons, std::greater(), [](const auto& entry) {
    return std::pair(entry.first.first == SampleOutcome::wrong, entry.second);
  });
  reasons.resize(std::min(reasons.size(), kReasonsMax));
  for (const auto& [reason, count] : reasons) {
    const Tone tone = reason.first == SampleOutcome::wrong ? Tone::bad : Tone::warning;
    table.rows.push_back({{label_of(operation)},
                          {std::string(to_string(reason.first)), tone},
                          {clip(reason.second, kReasonMaxBytes)},
                          {format_count(count)}});
    left -= count;
  }
  if (left > 0) {
    table.rows.push_back(
        {{label_of(operation)}, {}, {"others, in samples.csv", Tone::muted}, {format_count(left)}});
  }
}

Cell estimate_cell(const std::optional<Estimate>& estimate) {
  if (!estimate) {
    return kNever;
  }
  std::string text = format_seconds(estimate->mean);
  if (estimate->margin && estimate->mean > 0) {
    text += fmt::format(" ± {:.1f}%", 100 * *estimate->margin / estimate->mean);
  }
  return {text};
}

std::uint64_t rounded(const Estimate& estimate) {
  return static_cast<std::uint64_t>(std::llround(estimate.mean));
}

}  // namespace

Table latency_table(const Simulation& simulation) {
  Table table{{"Operation", "p50", "p90", "p95", "p99", "Runs", "Failed", "Stale", "Wrong",
               "Messages", "Traffic"}};
  for (const SimulatedOperation& operation : simulation.operations) {
    Row row = percentile_row(label_of(operation), operation.latency, Tone::plain);
    if (add_outcomes(row, operation.samples.size(), operation)) {
      table.notes = {kRankingNote};
    }
    row.insert(row.end(),
               {count_cell(operation.messages, Tone::plain), {format_bytes(operation.bytes)}});
    table.rows.push_back(std::move(row));
    for (const SimulatedPhase& phase : operation.phases) {
      table.rows.push_back(percentile_row("  " + phase.name, phase.latency, Tone::muted));
      table.rows.back().resize(table.header.size());
    }
  }
  return table;
}

Table published_table(const Simulation& simulation) {
  Table table{{"Operation", "Region", "Runs", "p50", "p90", "p95"}, {}, 2};
  for (const SimulatedOperation& operation : simulation.operations) {
    for (const PublishedLatency& published : operation.published) {
      const std::uint64_t attempts = attempts_in(operation, published.region);
      if (attempts == 0) {
        continue;
      }
      const LatencyPercentiles simulated = latency_in(operation, published.region);
      const std::string region = published.region.empty() ? "all" : published.region;
      table.rows.push_back({{label_of(operation)},
                            {region + (published.fitted ? " *" : "")},
                            {format_count(attempts)},
                            compared_cell(simulated.p50_s, published.latency.p50_s),
                            compared_cell(simulated.p90_s, published.latency.p90_s),
                            compared_cell(simulated.p95_s, published.latency.p95_s)});
      position_in(table.notes, "Simulated vs published in: " + published.source);
      if (published.fitted) {
        position_in(table.notes, "* The model was fitted on these, so agreement proves little.");
      }
    }
  }
  return table;
}

Table failure_table(const Simulation& simulation) {
  Table table{{"Operation", "Outcome", "Reason", "Runs"}, {}, 3};
  for (const SimulatedOperation& operation : simulation.operations) {
    add_reasons(table, operation);
  }
  return table;
}

std::vector<std::string> regions_of(const SimulatedOperation& operation) {
  std::set<std::string> regions;
  for (const LatencySample& sample : operation.samples) {
    regions.insert(sample.region);
  }
  regions.erase("");
  return {regions.begin(), regions.end()};
}

Table region_table(const Simulation& simulation) {
  Table table{{"Operation", "Region", "p50", "p90", "p95", "p99", "Runs", "Not ok"}, {}, 2};
  for (const SimulatedOperation& operation : simulation.operations) {
    for (const std::string& region : regions_of(operation)) {
      const std::uint64_t not_ok =
          std::ranges::count_if(operation.samples, [&](const LatencySample& sample) {
            return sample.region == region && sample.outcome != SampleOutcome::ok;
          });
      Row row = percentile_row(region, latency_in(operation, region), Tone::plain);
      row.insert(row.begin(), {label_of(operation)});
      row.insert(row.end(), {count_cell(attempts_in(operation, region), Tone::plain),
                             count_cell(not_ok, Tone::warning)});
      table.rows.push_back(std::move(row));
    }
  }
  return table;
}

Table sweep_table(const Sweep& sweep) {
  Table table;
  for (const ScenarioParameter& parameter : sweep.points.front().values) {
    table.header.push_back(parameter.name);
  }
  const std::size_t keys = table.header.size();
  table.text_columns = keys + 1;
  table.header.insert(table.header.end(), {"Operation", "p50", "p90", "p95", "Seeds", "Runs",
                                           "Failed", "Stale", "Wrong", "Messages", "Traffic"});
  table.notes = {
      "Means over seeds, ± their 95% confidence intervals, which take two seeds or more.",
      "Messages and traffic are those of one run of the operation."};
  for (const SweepPoint& point : sweep.points) {
    for (const OperationEstimates& each : estimates_of(point)) {
      Row row;
      for (const ScenarioParameter& parameter : point.values) {
        row.push_back({parameter.value});
      }
      row.resize(keys);
      row.insert(row.end(), {{each.label},
                             estimate_cell(each.p50_s),
                             estimate_cell(each.p90_s),
                             estimate_cell(each.p95_s),
                             count_cell(each.seeds, Tone::plain)});
      if (add_outcomes(row, each.attempts, each)) {
        position_in(table.notes, kRankingNote);
      }
      row.insert(row.end(), {count_cell(rounded(each.messages), Tone::plain),
                             {format_bytes(rounded(each.bytes))}});
      table.rows.push_back(std::move(row));
    }
  }
  return table;
}

}  // namespace assay::reports
