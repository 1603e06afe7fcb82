#include "simulation/engine/workload.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "simulation/engine/published.hpp"
#include "simulation/latency.hpp"
#include "simulation/regions.hpp"

namespace assay::simulation {
namespace {

std::map<std::string_view, Workload::Run>& workloads() {
  static std::map<std::string_view, Workload::Run> by_system;
  return by_system;
}

}  // namespace

Workload::Workload(std::string_view system, Run run) {
  workloads()[system] = run;
}

Result<reports::Simulation> run_scenario(const Scenario& scenario,
                                         const SchedulerFactory& make_scheduler) {
  ASSAY_TRY(check(scenario));
  const auto workload = workloads().find(scenario.system);
  if (workload == workloads().end()) {
    return fail(Errc::unsupported, "this program has no workload for " + scenario.system);
  }
  if (NetworkModel::find(scenario.network.model) == nullptr) {
    return fail(Errc::unsupported, "this program has no network model " + scenario.network.model);
  }
  p2p::Random random(scenario.seed);
  ASSAY_ASSIGN(const LatencyMatrix latency, load_latency(scenario));
  const Population population(scenario, random, latency);
  Trace trace;
  ASSAY_ASSIGN(Measurements measured,
               workload->second({scenario, make_scheduler, population, random, trace}));

  reports::Simulation simulation{scenario.name, scenario.description,
                                 parameters_of(measured.scenario), scenario.seed, scenario.peers};
  simulation.operations = std::move(measured.operations);
  for (reports::SimulatedOperation& operation : simulation.operations) {
    reports::summarize(operation);
    operation.published = published_figures(scenario.published, operation);
  }
  simulation.simulated_s = measured.simulated_s;
  simulation.trace_hash = to_hex(as_bytes(trace.hash.digest()));
  simulation.events = trace.events;
  simulation.messages = trace.delivered.messages;
  simulation.bytes = trace.delivered.bytes;
  return simulation;
}

reports::LatencySample& add_sample(reports::SimulatedOperation& operation,
                                   const Population& population, const Attempt& attempt,
                                   const Traffic& after, std::vector<double> phases_s) {
  operation.messages += after.messages - attempt.before.messages;
  operation.bytes += after.bytes - attempt.before.bytes;
  reports::LatencySample& sample = operation.samples.emplace_back();
  sample.region = regions()[population.links()[attempt.host].region].name;
  sample.start_s = p2p::to_seconds(attempt.start);
  sample.total_s = std::accumulate(phases_s.begin(), phases_s.end(), 0.0);
  // An operation of one piece names no phase.
  if (!operation.phases.empty()) {
    sample.phases_s = std::move(phases_s);
  }
  return sample;
}

void mark_failed(reports::LatencySample& sample, std::string reason) {
  sample.outcome = reports::SampleOutcome::failed;
  sample.error = std::move(reason);
}

void mark_wrong(reports::LatencySample& sample, std::string reason) {
  sample.outcome = reports::SampleOutcome::wrong;
  sample.error = std::move(reason);
}

}  // namespace assay::simulation
