#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// A conformance run as results.json holds it. Every string is valid UTF-8, but may come from an
// adapter and hold any character: renderers must escape all of them.
namespace assay::reports {

// `differs`: the standard allows the answer, but its hash would not match ours.
enum class Verdict { pass, fail, differs, skipped };

enum class Level { must, should };

enum class FailureKind {
  none,
  wrong_answer,
  wrongly_rejected,  // It refused valid input.
  wrongly_accepted,  // It took input that it has to refuse.
  adapter_error,     // It replied with `error`.
  crash,
  timeout,
  broken_reply,  // Stray text, a malformed or oversized reply, or the wrong id.
};

// As results.json spells them: "pass", "MUST", "wrong_answer".
std::string_view to_string(Verdict verdict);
std::string_view to_string(Level level);
std::string_view to_string(FailureKind kind);

struct Clause {
  std::string citation;  // Such as "RDFC-1.0 section 4.4.3".
  std::string url;       // May be empty.
  bool ruling = false;   // Assay's own ruling where the source is silent; always shown as such.
};

// The citation, with "Assay's ruling: " before it where it is one.
std::string describe(const Clause& clause);

struct Implementation {
  std::string name;  // Unique in a run; outcomes refer to it.
  std::string version;
  std::string command;  // What --impl takes to choose it.
  bool reference = false;
  std::vector<std::string> operations;
  std::string skipped_reason;   // Not empty if it did not run; it then has no outcomes.
  std::string install_command;  // Not empty if it is bundled but not installed.
};

struct Suite {
  std::string name;
  std::string title;
};

// What another implementation of the run made of a counterexample's input.
struct Answer {
  std::string implementation;
  Verdict verdict = Verdict::pass;
  std::string text;
};

// The smallest input found for one cause of a `fail` or a `differs`.
struct Counterexample {
  // Names the cause. One implementation's counterexamples with equal groups belong together, even
  // across cases.
  std::string group;
  Verdict verdict = Verdict::fail;
  FailureKind kind = FailureKind::none;
  std::string reason;
  Clause clause;
  std::uint64_t occurrences = 1;  // How many of the case's inputs fell into this group.

  // These three are text to be shown as it is, often of several lines. `expected` and `actual` are
  // laid out alike, so that a diff by lines is meaningful.
  std::string input;
  std::string expected;
  std::string actual;
  std::vector<std::string> requests;  // The lines that the adapter was sent.
  std::string adapter_stderr;

  std::uint64_t size = 0;           // Of the input, in `size_unit`.
  std::uint64_t original_size = 0;  // Before shrinking.
  std::string size_unit;            // Plural, such as "quads"; empty if the input has no size.

  std::string file;    // Where it is saved; empty if it was not.
  std::string replay;  // The command that runs it again.
  std::vector<Answer> answers;
};

// One implementation on one case.
struct CaseOutcome {
  std::string implementation;
  Verdict verdict = Verdict::pass;
  FailureKind kind = FailureKind::none;  // Of the first counterexample.
  std::string reason;                    // For anything but a pass.
  std::uint64_t inputs = 0;              // How many were judged; 1 for a fixed case.
  std::uint64_t failed_inputs = 0;
  // Listed in the known-failures file. Such a `fail` does not fail the run, and such a pass does.
  bool known = false;
  std::string known_reason;
  double seconds = 0;
  std::vector<Counterexample> counterexamples;  // One for each group, failures first.
};

struct Case {
  std::string id;  // Stable, such as "proto/fixpoint/matches-definition".
  std::string suite;
  std::string title;
  Level level = Level::must;
  Clause clause;
  bool generated = false;  // A property, as against a fixed case or a public vector.
  // An implementation that offers none of the suite's operations has no outcome here.
  std::vector<CaseOutcome> outcomes;
  std::string iri;  // A public test's own name, such as a W3C manifest gives; empty for ours.
};

struct ConformanceRun {
  std::uint64_t seed = 0;
  std::uint64_t inputs_per_property = 0;
  bool interrupted = false;  // The cases that were not reached are `skipped`.
  double seconds = 0;
  std::vector<Implementation> implementations;
  std::vector<Suite> suites;
  std::vector<Case> cases;
};

// A failure that is not known, or a known failure that now passes.
bool fails_the_run(const CaseOutcome& outcome);

// nlohmann-json's conversions. Missing keys keep their defaults, so that older files stay readable;
// a value of the wrong type throws nlohmann::json::exception, which read_results turns into an
// Error.
void to_json(nlohmann::json& json, const ConformanceRun& run);
void from_json(const nlohmann::json& json, ConformanceRun& run);

}  // namespace assay::reports
