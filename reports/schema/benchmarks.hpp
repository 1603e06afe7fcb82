#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// The "benchmarks" part of results.json. Times are wall-clock seconds for one operation.
namespace assay::reports {

enum class Role {
  reference,  // Our implementation.
  floor,      // The least that the machine must do for the job, such as hashing its output.
  peer,       // Another implementation, or ours behind an adapter.
};

enum class TimingStatus { measured, wrong_answer, timed_out, failed, skipped };

// What one contender did in one benchmark.
struct Timing {
  std::string name;
  Role role = Role::reference;
  TimingStatus status = TimingStatus::measured;
  std::string note;               // Why it was not measured, or what its time includes.
  std::vector<double> samples_s;  // Empty unless measured.
  std::optional<std::uint64_t> peak_memory_bytes;
  // The reference's median should be at most this multiple of this contender's.
  std::optional<double> target_ratio;
  // The median of what a request to its adapter took besides the work.
  std::optional<double> transport_s;
  // How many of the samples each round took, if there were several rounds.
  std::vector<std::uint64_t> round_sizes;
};

// A time that someone else measured, on other hardware.
struct PublishedTime {
  std::string name;               // Whose implementation.
  std::optional<double> seconds;  // None where the source gives no figure.
};

// One operation on one input. Its contenders ran interleaved, so their times can be compared.
struct Benchmark {
  std::string input;  // Such as "propline(13)". The benchmark's id is "<group id>/<input>".
  std::uint64_t items = 0;
  std::string item_name;  // Plural: "expressions".
  std::vector<Timing> timings;
  std::vector<PublishedTime> published;
  // The times of a fixed piece of work that ran among the contenders.
  std::vector<double> yardstick_s;
};

// One operation on several inputs: a chart in the report.
struct BenchmarkGroup {
  std::string id;  // Such as "proto/fixpoint". It starts with the system's name.
  std::string title;
  std::string description;   // What is timed, and on which store.
  std::string published_in;  // The source of the published times, and its hardware.
  std::vector<Benchmark> benchmarks;
};

// An implementation that ran behind an adapter.
struct BenchmarkPeer {
  std::string name;
  std::string version;
  double startup_s = 0;  // Until its reply to `hello`.
  std::optional<std::uint64_t> idle_memory_bytes;
};

struct BenchmarkResults {
  bool quick = false;  // Fewer samples and inputs, as in the main job.
  std::vector<BenchmarkGroup> groups;
  std::vector<std::string> notes;  // Such as which peers could not run.
  std::vector<BenchmarkPeer> peers;
};

void to_json(nlohmann::json& json, const BenchmarkResults& value);
void from_json(const nlohmann::json& json, BenchmarkResults& value);

// The first timing in the role of reference, if any. Others in that role are its variants.
const Timing* reference_of(const Benchmark& benchmark);

// None unless the contender was measured.
std::optional<double> median_seconds(const Timing& timing);

// The reference's median over `other`'s, if both were measured.
std::optional<double> ratio_to(const Benchmark& benchmark, const Timing& other);

// Whether the reference gave a wrong answer, or none, in any benchmark.
bool reference_failed(const BenchmarkResults& results);

}  // namespace assay::reports
