#include "reports/schema/conformance.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>

namespace assay::reports {
namespace {

using Json = nlohmann::json;

// In the order of their enumerators.
constexpr std::array<std::string_view, 4> kVerdicts = {"pass", "fail", "differs", "skipped"};
constexpr std::array<std::string_view, 2> kLevels = {"MUST", "SHOULD"};
constexpr std::array<std::string_view, 8> kFailureKinds = {
    "none",          "wrong_answer", "wrongly_rejected", "wrongly_accepted",
    "adapter_error", "crash",        "timeout",          "broken_reply"};

// nlohmann-json's own enum macro would read an unknown verdict as a pass.
template <class Enum, std::size_t Count>
void read_enum(const Json& json, const std::array<std::string_view, Count>& names, Enum& value) {
  const auto found = std::ranges::find(names, json.get<std::string>());
  if (found == names.end()) {
    throw Json::other_error::create(501, "unknown value " + json.dump(), &json);
  }
  value = static_cast<Enum>(found - names.begin());
}

}  // namespace

std::string_view to_string(Verdict verdict) {
  return kVerdicts.at(static_cast<std::size_t>(verdict));
}

std::string_view to_string(Level level) {
  return kLevels.at(static_cast<std::size_t>(level));
}

std::string_view to_string(FailureKind kind) {
  return kFailureKinds.at(static_cast<std::size_t>(kind));
}

std::string describe(const Clause& clause) {
  return clause.ruling ? "Assay's ruling: " + clause.citation : clause.citation;
}

bool fails_the_run(const CaseOutcome& outcome) {
  if (outcome.known) {
    return outcome.verdict == Verdict::pass || outcome.verdict == Verdict::differs;
  }
  return outcome.verdict == Verdict::fail;
}

void to_json(Json& json, Verdict verdict) {
  json = to_string(verdict);
}

void from_json(const Json& json, Verdict& verdict) {
  read_enum(json, kVerdicts, verdict);
}

void to_json(Json& json, Level level) {
  json = to_string(level);
}

void from_json(const Json& json, Level& level) {
  read_enum(json, kLevels, level);
}

void to_json(Json& json, FailureKind kind) {
  json = to_string(kind);
}

void from_json(const Json& json, FailureKind& kind) {
  read_enum(json, kFailureKinds, kind);
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Clause, citation, url, ruling)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Implementation, name, version, command, reference,
                                                operations, skipped_reason, install_command)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Suite, name, title)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Answer, implementation, verdict, text)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Counterexample, group, verdict, kind, reason,
                                                clause, occurrences, input, expected, actual,
                                                requests, adapter_stderr, size, original_size,
                                                size_unit, file, replay, answers)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(CaseOutcome, implementation, verdict, kind, reason,
                                                inputs, failed_inputs, known, known_reason, seconds,
                                                counterexamples)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Case, id, suite, title, level, clause, generated,
                                                outcomes, iri)

void to_json(Json& json, const ConformanceRun& run) {
  json["seed"] = run.seed;
  json["inputs_per_property"] = run.inputs_per_property;
  json["interrupted"] = run.interrupted;
  json["seconds"] = run.seconds;
  json["implementations"] = run.implementations;
  json["suites"] = run.suites;
  json["cases"] = run.cases;
}

void from_json(const Json& json, ConformanceRun& run) {
  run.seed = json.value("seed", std::uint64_t{0});
  run.inputs_per_property = json.value("inputs_per_property", std::uint64_t{0});
  run.interrupted = json.value("interrupted", false);
  run.seconds = json.value("seconds", 0.0);
  json.at("implementations").get_to(run.implementations);
  json.at("suites").get_to(run.suites);
  json.at("cases").get_to(run.cases);
}

}  // namespace assay::reports
