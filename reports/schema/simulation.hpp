#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// A simulation as results.json holds it. All times are simulated seconds.
namespace assay::reports {

enum class SampleOutcome {
  ok,
  failed,  // It ended in an error, such as a time-out. This is data, not a verdict.
  wrong,   // It gave an answer that differs from the publisher's.
  stale,   // It gave an answer that was once right, and that the publisher has since replaced.
};

std::string_view to_string(SampleOutcome outcome);

// A dial, a request and the wait for its reply, or a one-way message, as the peer that ran an
// operation saw it. Times count from the start of the attempt.
struct Exchange {
  std::string kind;  // Such as "dial" or "find node".
  std::uint64_t peer = 0;
  double start_s = 0;
  double end_s = 0;
  bool completed = true;  // False if it failed, or was still waiting when the attempt ended.
};

struct Timeline {
  std::vector<Exchange> exchanges;  // In the order of their starts.
  bool cut_short = false;           // There were more.
};

// One attempt at an operation.
struct LatencySample {
  std::string region;
  SampleOutcome outcome = SampleOutcome::ok;
  double start_s = 0;
  double total_s = 0;            // Until it succeeded or gave up.
  std::vector<double> phases_s;  // In the order of the operation's phases; they sum to total_s.
  std::string error;             // Empty when the outcome is ok.
  std::optional<Timeline> timeline;
};

// Nearest-rank percentiles over all attempts. One that is not ok ranks as slower than any
// that is, and a percentile that falls on it is absent: "more than 1% never finished".
struct LatencyPercentiles {
  std::optional<double> p50_s;
  std::optional<double> p90_s;
  std::optional<double> p95_s;
  std::optional<double> p99_s;
};

// What somebody measured on a real network, to set beside the simulated figures.
struct PublishedLatency {
  std::string source;  // Such as "Trautwein et al. 2022".
  std::string region;  // Empty for all together.
  LatencyPercentiles latency;
  bool fitted = false;  // The model was tuned on this figure, so agreement with it proves little.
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
  std::uint64_t stale = 0;
  // Sent and received by the peers that ran the operation, over all samples.
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::vector<LatencySample> samples;
  std::vector<PublishedLatency> published;
  // Where every attempt that is ok gave one and the same answer, its SHA-256 in hex.
  std::string answer_sha256;
};

// A setting as a scenario file spells it, such as {"network.dead_share", "0.15"}.
struct ScenarioParameter {
  std::string name;
  std::string value;
};

// Where a run stands in a sweep.
struct SweepPlace {
  std::string id;  // The same for all runs of one sweep, whichever process made them.
  std::uint64_t index = 0;
  std::uint64_t runs = 0;                // In the whole sweep.
  std::vector<ScenarioParameter> point;  // The values of the keys that the sweep varies.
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
  std::optional<SweepPlace> sweep;
};

// Sets the operation's and its phases' percentiles and its counts from its samples. Of the
// samples' timelines it keeps one: that of the attempt nearest to the median.
void summarize(SimulatedOperation& operation);

// Of the attempts that were made from a region, or with an empty one of all.
LatencyPercentiles latency_in(const SimulatedOperation& operation, std::string_view region);

// How many samples of all operations were wrong. Any at all is a negative verdict.
std::uint64_t wrong_answers(const Simulation& simulation);

// The thesis resolver's median fixpoint latency over the default's, if both exist.
std::optional<double> resolver_speedup(const Simulation& simulation);

// nlohmann's hooks. As they all do, from_json throws a std::exception on a document of the wrong
// shape, which the reader of the whole file turns into an Error.
void to_json(nlohmann::json& json, const Simulation& simulation);
void from_json(const nlohmann::json& json, Simulation& simulation);

}  // namespace assay::reports
