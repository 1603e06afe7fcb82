#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "conformance/adapter.hpp"
#include "reports/schema/conformance.hpp"

// Judging implementations. Progress goes to stderr. SIGINT, SIGTERM and SIGHUP end a run early,
// and it then returns what it has, marked as interrupted.
namespace assay::conformance {

constexpr std::uint64_t kDefaultInputs = 200;

// An empty list chooses all. A glob that matches nothing is an error.
struct Selection {
  std::vector<std::string> suites;  // Globs.
  std::vector<std::string> cases;   // Globs over ids, or their leading parts such as "proto/check".
  std::vector<std::string> excluded;  // Likewise.
  std::optional<reports::Level> level;
  bool large = false;
  std::vector<std::string> vectors;  // Files and folders.
};

struct Settings {
  std::vector<std::string> impls;  // See choose_implementations.
  Selection selection;
  std::uint64_t seed = 1;
  // For each property. By default kDefaultInputs, or with a time budget as many as fit.
  std::optional<std::uint64_t> inputs;
  double budget_seconds = 0;   // 0 for none. The cases take turns, so that each gets a share.
  double shrink_seconds = 20;  // For each cause of failure. 0 for no shrinking.
  std::size_t jobs = 0;        // 0 for one on each core.
  AdapterLimits limits;
  // Counterexamples are saved in its folder `counterexamples`. Empty for $XDG_DATA_HOME/assay.
  std::string out;
};

// Fails if an implementation that the user gave as a command does not answer `hello`.
Result<reports::ConformanceRun> run(const Settings& settings);

// The reference and every installed adapter, with fewer inputs, in about `budget_seconds` at most.
Result<reports::ConformanceRun> run_quick(const std::string& out, std::uint64_t seed,
                                          double budget_seconds);

// Judges a saved counterexample's input again. Without `settings.impls` that is by the
// implementation that it was saved for, or by the reference if that was a command: a file is never
// trusted with one.
Result<reports::ConformanceRun> replay(const std::string& file, Settings settings);

// The chosen cases, without outcomes.
Result<reports::ConformanceRun> list_cases(const Selection& selection);

// Whether any outcome fails the run, among all implementations or the reference's alone.
bool failed(const reports::ConformanceRun& run);
bool reference_failed(const reports::ConformanceRun& run);

}  // namespace assay::conformance
