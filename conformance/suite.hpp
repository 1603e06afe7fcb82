#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "conformance/generator.hpp"
#include "conformance/json.hpp"
#include "conformance/trial.hpp"

// A suite is a file or a folder under suites/:
//
//   void judge(const Json& input, Trial& trial) {
//     const Json expected = oracle(input.at("text"));
//     if (const auto reply = trial.ask("case.upper", input)) {
//       trial.expect_equal(expected, reply->at("text"), "wrong upper case");
//     }
//   }
//
//   void define(Suite& suite) {
//     const Law law{.operations = {"case.upper"}, .judge = judge};
//     const Clause clause{"Unicode 15 section 3.13"};
//     suite.add({"upper/sharp-s", "ß becomes SS", clause}, law, Json{{"text", "ß"}});
//     suite.add({"upper/any-text", "Any text", clause}, law, Generator{draw_text});
//   }
//
//   const SuiteRegistration kSuite("case", "Case mapping", define);
namespace assay::conformance {

// How inputs of one kind are judged and shown. These functions are called from several threads,
// and must depend on nothing but their arguments: a saved input is all that a replay has.
struct Law {
  std::vector<std::string> operations;  // An adapter gets the case if it offers all of these.
  std::function<void(const Json& input, Trial&)> judge;

  std::function<std::string(const Json& input)> show;  // By default, show_json.
  std::function<std::size_t(const Json& input)> size;  // Optional, in `size_unit`.
  std::string size_unit;                               // Plural, such as "quads".
};

struct CaseInfo {
  std::string id;  // Stable, without spaces. The suite's name and a slash are put before it.
  std::string title;
  Clause clause;
  Level level = Level::must;
  bool large = false;  // Too slow for plain Python in a second: runs only under --large.
  double share = 1;    // A property gets this multiple of --cases inputs, and at least one.
  std::string iri;     // A public test's own IRI, for EARL reports.
};

// A fixed case has an input, and a property has a generator.
struct Case {
  CaseInfo info;
  Law law;
  Json input;
  std::optional<Generator> generator;
  bool is_vector = false;
};

// One public test vector. Its input holds the expected answer too, and no path.
struct Vector {
  CaseInfo info;
  Json input;
  std::vector<std::string> operations;  // If not those of the vectors' law.
};

// Is offered every file under each --vectors PATH, in sorted order. Returns nothing for a file that
// is not its own (tell by the name first: this has to be quick), and an error for a broken one.
using VectorReader = std::function<Result<std::vector<Vector>>(const std::string& file)>;

struct Suite {
  void add(CaseInfo info, Law law, Json input);
  void add(CaseInfo info, Law law, Generator generator);
  // One law judges all of a suite's vectors, so that a replay needs no --vectors.
  void vectors(VectorReader reader, Law law);

  std::string name;
  std::string title;
  std::vector<Case> cases;
  VectorReader read_vectors;
  Law vector_law;
};

// `define` runs only when the suite is needed. Keep it quick: a big fixed input is better made by a
// generator with a share of 0.
struct SuiteRegistration {
  SuiteRegistration(std::string_view suite_name, std::string_view suite_title,
                    void (*definition)(Suite&));

  Suite build() const;

  std::string_view name;  // The prefix of its operations.
  std::string_view title;
  void (*define)(Suite&);
};

// Sorted by name.
std::vector<const SuiteRegistration*> registered_suites();

}  // namespace assay::conformance
