#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// A simulation as results.json holds it. All times are simulated seconds.
namespace assay::reports {

enum class SampleOutcome {
  ok,
  failed,  // It ended in an error, such as a time-out. This is data, not a verdict.
  wrong,   // It gave an answer that differs from the publisher's.
};

// One attempt at an operation.
struct LatencySample {
  std::string region;
  SampleOutcome outcome = SampleOutcome::ok;
  double start_s = 0;
  double total_s = 0;            // Until it succeeded or gave up.
  std::vector<double> phases_s;  // In the order of the operation's phases; they sum to total_s.
  std::string error;             // Empty when the outcome is ok.
};

// Nearest-rank percentiles over all attempts. One that did not succeed ranks as slower than any
// that did, and a percentile that falls on it is absent: "more than 1% never finished".
struct LatencyPercentiles {
  std::optional<double> p50_s;
  std::optional<double> p90_s;
  std::optional<double> p99_s;
};

struct SimulatedPhase {
  std::string name;  // Such as "name resolution", "fetch" or "compute".
  LatencyPercentiles latency;
};

struct SimulatedOperation {
  std::string name;      // Such as "publish", "resolve" or "fixpoint".
  std::string resolver;  // "default" or "thesis"; empty where none takes part.
  std::string description;
  LatencyPercentiles latency;
  std::vector<SimulatedPhase> phases;
  std::uint64_t failed = 0;
  std::uint64_t wrong = 0;
  // Sent and received by the peers that ran the operation, over all samples.
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::vector<LatencySample> samples;
};

// A setting as a scenario file spells it, such as {"network.dead_share", "0.15"}.
struct ScenarioParameter {
  std::string name;
  std::string value;
};

struct Simulation {
  std::string scenario;
  std::string description;
  std::vector<ScenarioParameter> parameters;
  std::uint64_t seed = 0;
  std::uint64_t peers = 0;
  std::string trace_hash;  // SHA-256 of the run's events, in hex.
  double simulated_s = 0;
  double cpu_s = 0;  // What the run cost: the only field that a seed does not determine.
  std::uint64_t events = 0;
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::vector<SimulatedOperation> operations;
};

// Sets the operation's and its phases' percentiles, `failed` and `wrong` from its samples.
void summarize(SimulatedOperation& operation);

// How many samples of all operations were wrong. Any at all is a negative verdict.
std::uint64_t wrong_answers(const Simulation& simulation);

// The thesis resolver's median fixpoint latency over the default's, if both exist.
std::optional<double> resolver_speedup(const Simulation& simulation);

// nlohmann's hooks. As they all do, from_json throws a std::exception on a document of the wrong
// shape, which the reader of the whole file turns into an Error.
void to_json(nlohmann::json& json, const Simulation& simulation);
void from_json(const nlohmann::json& json, Simulation& simulation);

}  // namespace assay::reports
