#include "reports/sweeps.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "reports/digest.hpp"
#include "reports/format.hpp"

namespace assay::reports {
namespace {

using Versions = std::vector<const SimulatedOperation*>;

// For each operation, what each seed made of it.
std::vector<Versions> operations_of(const SweepPoint& point) {
  std::vector<Versions> operations;
  std::map<std::string, std::size_t> positions;
  for (const Simulation* run : point.runs) {
    for (const SimulatedOperation& operation : run->operations) {
      const std::size_t position =
          positions.try_emplace(label_of(operation), positions.size()).first->second;
      operations.resize(positions.size());
      operations[position].push_back(&operation);
    }
  }
  return operations;
}

std::optional<Estimate> estimate_percentile(const Versions& versions,
                                            std::optional<double> LatencyPercentiles::*percentile) {
  std::vector<double> values;
  for (const SimulatedOperation* operation : versions) {
    const std::optional<double> value = operation->latency.*percentile;
    if (!value) {
      return std::nullopt;
    }
    values.push_back(*value);
  }
  return estimate_mean(values);
}

Estimate estimate_per_attempt(const Versions& versions, std::uint64_t SimulatedOperation::*total) {
  std::vector<double> values;
  for (const SimulatedOperation* operation : versions) {
    const std::size_t attempts = std::max<std::size_t>(operation->samples.size(), 1);
    values.push_back(static_cast<double>(operation->*total) / static_cast<double>(attempts));
  }
  return estimate_mean(values);
}

SimulatedOperation pool(const Versions& versions) {
  SimulatedOperation all = *versions.front();
  for (const SimulatedOperation* operation : std::span(versions).subspan(1)) {
    for (const LatencySample& sample : operation->samples) {
      all.samples.push_back(sample);
      all.samples.back().phases_s.resize(all.phases.size());
    }
    all.messages += operation->messages;
    all.bytes += operation->bytes;
  }
  summarize(all);
  return all;
}

}  // namespace

std::vector<Sweep> sweeps_of(const std::vector<Simulation>& simulations) {
  std::vector<Sweep> sweeps;
  std::map<std::string, std::size_t> sweep_positions;
  std::map<std::pair<std::string, std::string>, std::size_t> point_positions;
  for (const Simulation& run : simulations) {
    if (!run.sweep) {
      continue;
    }
    const SweepPlace& place = *run.sweep;
    if (sweep_positions.try_emplace(place.id, sweeps.size()).second) {
      sweeps.push_back({run.scenario});
    }
    Sweep& sweep = sweeps[sweep_positions[place.id]];
    const auto [point, is_new] =
        point_positions.try_emplace({place.id, label_of(place.point)}, sweep.points.size());
    if (is_new) {
      sweep.points.push_back({place.point});
    }
    sweep.points[point->second].runs.push_back(&run);
    ++sweep.runs;
    sweep.missing_runs = place.runs - std::min(sweep.runs, place.runs);
  }
  return sweeps;
}

std::string label_of(const std::vector<ScenarioParameter>& values) {
  std::string label;
  for (const auto& [name, value] : values) {
    label.append(label.empty() ? "" : ", ").append(name).append("=").append(value);
  }
  return label;
}

std::vector<OperationEstimates> estimates_of(const SweepPoint& point) {
  std::vector<OperationEstimates> all;
  for (const Versions& versions : operations_of(point)) {
    OperationEstimates& estimates = all.emplace_back(OperationEstimates{
        .name = versions.front()->name,
        .label = label_of(*versions.front()),
        .seeds = versions.size(),
        .p50_s = estimate_percentile(versions, &LatencyPercentiles::p50_s),
        .p90_s = estimate_percentile(versions, &LatencyPercentiles::p90_s),
        .p95_s = estimate_percentile(versions, &LatencyPercentiles::p95_s),
        .messages = estimate_per_attempt(versions, &SimulatedOperation::messages),
        .bytes = estimate_per_attempt(versions, &SimulatedOperation::bytes)});
    for (const SimulatedOperation* operation : versions) {
      estimates.attempts += operation->samples.size();
      estimates.failed += operation->failed;
      estimates.stale += operation->stale;
      estimates.wrong += operation->wrong;
    }
  }
  return all;
}

Simulation pooled(const SweepPoint& point) {
  const Simulation& first = *point.runs.front();
  Simulation all{join({first.scenario, label_of(point.values)}, ", "), first.description,
                 first.parameters, first.seed, first.peers};
  for (const Simulation* run : point.runs) {
    all.simulated_s += run->simulated_s;
    all.cpu_s += run->cpu_s;
    all.events += run->events;
    all.messages += run->messages;
    all.bytes += run->bytes;
  }
  for (const Versions& versions : operations_of(point)) {
    all.operations.push_back(pool(versions));
  }
  return all;
}

std::vector<Simulation> experiments_of(const std::vector<Simulation>& simulations) {
  std::vector<Simulation> experiments;
  std::ranges::copy_if(simulations, std::back_inserter(experiments),
                       [](const Simulation& simulation) { return !simulation.sweep; });
  for (const Sweep& sweep : sweeps_of(simulations)) {
    std::ranges::transform(sweep.points, std::back_inserter(experiments), pooled);
  }
  return experiments;
}

}  // namespace assay::reports
