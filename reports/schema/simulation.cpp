#include "reports/schema/simulation.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string_view>

#include "assay/base/text.hpp"
#include "reports/schema/fields.hpp"

namespace assay::reports {

ASSAY_JSON_FIELDS(Exchange, kind, peer, start_s, end_s, completed);
ASSAY_JSON_FIELDS(Timeline, exchanges, cut_short);
ASSAY_JSON_FIELDS(LatencyPercentiles, p50_s, p90_s, p95_s, p99_s);
ASSAY_JSON_FIELDS(PublishedLatency, source, region, latency, fitted);
ASSAY_JSON_FIELDS(ScenarioParameter, name, value);
ASSAY_JSON_FIELDS(SweepPlace, id, index, runs, point);

namespace {

using Json = nlohmann::json;

constexpr std::array<std::string_view, 4> kOutcomeNames = {"ok", "failed", "wrong", "stale"};

// `attempts` includes those that did not succeed, and so have no entry in `successes_s`.
LatencyPercentiles percentiles_of(std::vector<double> successes_s, std::size_t attempts) {
  std::sort(successes_s.begin(), successes_s.end());
  const auto at = [&](std::size_t percent) -> std::optional<double> {
    const std::size_t rank = (attempts * percent + 99) / 100;
    if (rank == 0 || rank > successes_s.size()) {
      return std::nullopt;
    }
    return successes_s[rank - 1];
  };
  return {at(50), at(90), at(95), at(99)};
}

void write_percentiles(Json& json, const LatencyPercentiles& latency) {
  json["p50_s"] = latency.p50_s ? Json(*latency.p50_s) : Json();
  json["p90_s"] = latency.p90_s ? Json(*latency.p90_s) : Json();
  json["p95_s"] = latency.p95_s ? Json(*latency.p95_s) : Json();
  json["p99_s"] = latency.p99_s ? Json(*latency.p99_s) : Json();
}

const Json::array_t& array_at(const Json& json, const char* key) {
  return json.at(key).get_ref<const Json::array_t&>();
}

Json write_sample(const LatencySample& sample) {
  Json json;
  json["region"] = sample.region;
  json["outcome"] = to_string(sample.outcome);
  json["start_s"] = sample.start_s;
  json["total_s"] = sample.total_s;
  json["phases_s"] = sample.phases_s;
  if (!sample.error.empty()) {
    json["error"] = sample.error;
  }
  write_field(json, "timeline", sample.timeline);
  return json;
}

LatencySample read_sample(const Json& json, std::size_t phase_count) {
  LatencySample sample;
  json.at("region").get_to(sample.region);
  const auto outcome = json.at("outcome").get<std::string>();
  const auto* known = std::find(kOutcomeNames.begin(), kOutcomeNames.end(), outcome);
  if (known == kOutcomeNames.end()) {
    throw std::invalid_argument("a sample has the unknown outcome " + quote(outcome));
  }
  sample.outcome = static_cast<SampleOutcome>(known - kOutcomeNames.begin());
  json.at("start_s").get_to(sample.start_s);
  json.at("total_s").get_to(sample.total_s);
  json.at("phases_s").get_to(sample.phases_s);
  if (sample.phases_s.size() != phase_count) {
    throw std::invalid_argument("a sample does not have one time for each phase");
  }
  sample.error = json.value("error", "");
  read_field(json, "timeline", sample.timeline);
  return sample;
}

Json write_operation(const SimulatedOperation& operation) {
  Json json;
  json["name"] = operation.name;
  json["resolver"] = operation.resolver;
  json["description"] = operation.description;
  write_percentiles(json, operation.latency);
  json["failed"] = operation.failed;
  json["wrong"] = operation.wrong;
  json["stale"] = operation.stale;
  json["published"] = operation.published;
  if (!operation.answer_sha256.empty()) {
    json["answer_sha256"] = operation.answer_sha256;
  }
  json["messages"] = operation.messages;
  json["bytes"] = operation.bytes;
  Json& phases = json["phases"] = Json::array();
  for (const SimulatedPhase& phase : operation.phases) {
    Json& entry = phases.emplace_back();
    entry["name"] = phase.name;
    write_percentiles(entry, phase.latency);
  }
  Json& samples = json["samples"] = Json::array();
  for (const LatencySample& sample : operation.samples) {
    samples.push_back(write_sample(sample));
  }
  return json;
}

SimulatedOperation read_operation(const Json& json) {
  SimulatedOperation operation;
  json.at("name").get_to(operation.name);
  json.at("resolver").get_to(operation.resolver);
  json.at("description").get_to(operation.description);
  operation.latency = json.get<LatencyPercentiles>();
  json.at("failed").get_to(operation.failed);
  json.at("wrong").get_to(operation.wrong);
  read_field(json, "stale", operation.stale);
  read_field(json, "published", operation.published);
  read_field(json, "answer_sha256", operation.answer_sha256);
  json.at("messages").get_to(operation.messages);
  json.at("bytes").get_to(operation.bytes);
  for (const Json& phase : array_at(json, "phases")) {
    operation.phases.push_back(
        {phase.at("name").get<std::string>(), phase.get<LatencyPercentiles>()});
  }
  for (const Json& sample : array_at(json, "samples")) {
    operation.samples.push_back(read_sample(sample, operation.phases.size()));
  }
  return operation;
}

std::optional<double> median_fixpoint_s(const Simulation& simulation, std::string_view resolver) {
  for (const SimulatedOperation& operation : simulation.operations) {
    if (operation.name == "fixpoint" && operation.resolver == resolver) {
      return operation.latency.p50_s;
    }
  }
  return std::nullopt;
}

void keep_typical_timeline(SimulatedOperation& operation) {
  const auto oddness = [&](const LatencySample& sample) {
    return std::tuple(!sample.timeline, sample.outcome != SampleOutcome::ok,
                      std::abs(sample.total_s - operation.latency.p50_s.value_or(0)));
  };
  const auto typical = std::ranges::min_element(operation.samples, {}, oddness);
  for (LatencySample& sample : operation.samples) {
    if (&sample != &*typical) {
      sample.timeline.reset();
    }
  }
}

}  // namespace

std::string_view to_string(SampleOutcome outcome) {
  return kOutcomeNames.at(static_cast<std::size_t>(outcome));
}

void summarize(SimulatedOperation& operation) {
  const auto count = [&](SampleOutcome outcome) -> std::uint64_t {
    return std::ranges::count(operation.samples, outcome, &LatencySample::outcome);
  };
  operation.failed = count(SampleOutcome::failed);
  operation.wrong = count(SampleOutcome::wrong);
  operation.stale = count(SampleOutcome::stale);
  operation.latency = latency_in(operation, "");
  for (std::size_t phase = 0; phase < operation.phases.size(); ++phase) {
    std::vector<double> successes_s;
    for (const LatencySample& sample : operation.samples) {
      if (sample.outcome == SampleOutcome::ok) {
        successes_s.push_back(sample.phases_s.at(phase));
      }
    }
    operation.phases[phase].latency =
        percentiles_of(std::move(successes_s), operation.samples.size());
  }
  keep_typical_timeline(operation);
}

LatencyPercentiles latency_in(const SimulatedOperation& operation, std::string_view region) {
  std::vector<double> successes_s;
  std::size_t attempts = 0;
  for (const LatencySample& sample : operation.samples) {
    if (!region.empty() && sample.region != region) {
      continue;
    }
    ++attempts;
    if (sample.outcome == SampleOutcome::ok) {
      successes_s.push_back(sample.total_s);
    }
  }
  return percentiles_of(std::move(successes_s), attempts);
}

std::uint64_t wrong_answers(const Simulation& simulation) {
  std::uint64_t count = 0;
  for (const SimulatedOperation& operation : simulation.operations) {
    count += operation.wrong;
  }
  return count;
}

std::optional<double> resolver_speedup(const Simulation& simulation) {
  const std::optional<double> thesis_s = median_fixpoint_s(simulation, "thesis");
  const std::optional<double> default_s = median_fixpoint_s(simulation, "default");
  if (!thesis_s || !default_s || *default_s <= 0) {
    return std::nullopt;
  }
  return *thesis_s / *default_s;
}

void to_json(Json& json, const Simulation& simulation) {
  json = Json::object();
  json["scenario"] = simulation.scenario;
  json["description"] = simulation.description;
  Json& parameters = json["parameters"] = Json::object();
  for (const ScenarioParameter& parameter : simulation.parameters) {
    parameters[parameter.name] = parameter.value;
  }
  json["seed"] = simulation.seed;
  json["peers"] = simulation.peers;
  json["trace_hash"] = simulation.trace_hash;
  json["simulated_s"] = simulation.simulated_s;
  json["cpu_s"] = simulation.cpu_s;
  json["events"] = simulation.events;
  json["messages"] = simulation.messages;
  json["bytes"] = simulation.bytes;
  write_field(json, "sweep", simulation.sweep);
  Json& operations = json["operations"] = Json::array();
  for (const SimulatedOperation& operation : simulation.operations) {
    operations.push_back(write_operation(operation));
  }
}

void from_json(const Json& json, Simulation& simulation) {
  simulation = {};
  json.at("scenario").get_to(simulation.scenario);
  json.at("description").get_to(simulation.description);
  for (const auto& [name, value] : json.at("parameters").get_ref<const Json::object_t&>()) {
    simulation.parameters.push_back({name, value.get<std::string>()});
  }
  json.at("seed").get_to(simulation.seed);
  json.at("peers").get_to(simulation.peers);
  json.at("trace_hash").get_to(simulation.trace_hash);
  json.at("simulated_s").get_to(simulation.simulated_s);
  json.at("cpu_s").get_to(simulation.cpu_s);
  json.at("events").get_to(simulation.events);
  json.at("messages").get_to(simulation.messages);
  json.at("bytes").get_to(simulation.bytes);
  read_field(json, "sweep", simulation.sweep);
  for (const Json& operation : array_at(json, "operations")) {
    simulation.operations.push_back(read_operation(operation));
  }
}

}  // namespace assay::reports
