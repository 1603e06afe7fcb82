#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "reports/schema/benchmarks.hpp"
#include "reports/schema/comparison.hpp"
#include "reports/schema/conformance.hpp"
#include "reports/schema/simulation.hpp"

// results.json: all that a run found, and the only input of every report.
namespace assay::reports {

// Adding a key does not change the version. Changing the meaning of one does.
constexpr std::uint64_t kSchemaVersion = 1;

struct Hardware {
  std::string processor;
  std::uint64_t cores = 0;  // Those that the run could use.
  std::uint64_t memory_bytes = 0;
  std::string system;  // Such as "Debian GNU/Linux 12 (bookworm), Linux 6.1.0, x86_64".
};

// One command's run.
struct Run {
  std::string command;
  std::uint64_t seed = 0;
  std::string started;  // RFC 3339, in UTC.
  double duration_s = 0;
  std::map<std::string, std::string> versions;  // "assay", "compiler", and what engines add.
  Hardware hardware;
};

std::string describe(const Hardware& hardware);
std::string versions_of(const Run& run);

// A part is absent when its engine did not run.
struct Results {
  std::vector<Run> runs;  // Several after a merge.
  std::optional<ConformanceRun> conformance;
  std::optional<BenchmarkResults> benchmarks;
  std::vector<Simulation> simulations;
  std::optional<Comparison> comparison;
};

// Results that describe a run starting now on this machine, and hold nothing else yet.
Results start_results(std::string command, std::uint64_t seed);

// Where both have the same benchmark or simulation, `more` wins. Where both judged one version of
// an implementation on one case, the graver verdict wins, so that a merge never hides a failure.
void merge(Results& into, Results more);

std::string to_json_text(const Results& results);

// Also reads the JSON of Google Benchmark. Fails with Errc::unsupported for a schema newer than
// this release knows.
Result<Results> parse_results(std::string_view text);

// `path` is a file, a folder that holds results.json, or "-". Errors name the file.
Result<Results> read_results(const std::string& path);

}  // namespace assay::reports
