// to_earl: conformance outcomes in the form that W3C implementation reports are collated from.

#include <fmt/core.h>

#include <cctype>
#include <map>

#include "reports/format.hpp"
#include "reports/render.hpp"

namespace assay::reports {
namespace {

constexpr std::string_view kPrefixes = R"(@prefix dc: <http://purl.org/dc/terms/> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix earl: <http://www.w3.org/ns/earl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .

)";

std::string literal(std::string_view text) {
  std::string out = "\"";
  for (const char character : visible(text, false)) {
    out += character == '"' || character == '\\' ? "\\" : "";
    out += character;
  }
  return out + "\"";
}

// Percent-encodes all but letters, digits and `kept`.
std::string encoded(std::string_view text, std::string_view kept) {
  std::string out;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    const bool stays = std::isalnum(byte) != 0 || kept.find(character) != std::string_view::npos;
    out += stays ? std::string(1, character) : fmt::format("%{:02X}", byte);
  }
  return out;
}

// A public test keeps its own IRI, so that its assertion can be collated with other people's.
std::string iri_of(const Case& test) {
  if (test.iri.starts_with("http://") || test.iri.starts_with("https://")) {
    return "<" + encoded(test.iri, "-._~:/?#@!$&'()*+,;=%") + ">";
  }
  return "<urn:assay:case:" + encoded(test.id, "-._/") + ">";
}

// What `differs` conforms to the standard, which is all that EARL asks.
std::string_view outcome_of(Verdict verdict) {
  if (verdict == Verdict::skipped) {
    return "untested";
  }
  return verdict == Verdict::fail ? "failed" : "passed";
}

std::string software(const std::string& node, std::string_view role, const std::string& name,
                     const std::string& version) {
  return fmt::format(
      "{} a earl:{}, earl:Software, doap:Project ;\n"
      "  doap:name {} ;\n  doap:release [ doap:revision {} ] .\n\n",
      node, role, literal(name), literal(version));
}

std::string assertion(const std::string& subject, const Case& test, const CaseOutcome& outcome,
                      const std::string& date) {
  const std::string reason =
      outcome.verdict == Verdict::differs ? "differs: " + outcome.reason : outcome.reason;
  return fmt::format(
      "[] a earl:Assertion ;\n  earl:assertedBy _:assay ;\n  earl:subject {} ;\n"
      "  earl:test {} ;\n  earl:mode earl:automatic ;\n"
      "  earl:result [ a earl:TestResult ; earl:outcome earl:{}{}{} ] .\n\n",
      subject, iri_of(test), outcome_of(outcome.verdict),
      date.empty() ? "" : " ; dc:date " + literal(date) + "^^xsd:dateTime",
      reason.empty() ? "" : " ; earl:info " + literal(reason));
}

}  // namespace

std::string to_earl(const Results& results) {
  std::string turtle(kPrefixes);
  if (!results.conformance) {
    return turtle;
  }
  Run run = results.runs.empty() ? Run() : results.runs.front();
  turtle += software("_:assay", "Assertor", "Assay", run.versions["assay"]);
  std::map<std::string, std::string> subjects;
  for (const Implementation& implementation : results.conformance->implementations) {
    const std::string node = fmt::format("_:subject{}", subjects.size());
    subjects.emplace(implementation.name, node);
    turtle += software(node, "TestSubject", implementation.name, implementation.version);
  }
  for (const Case& test : results.conformance->cases) {
    turtle += fmt::format("{} a earl:TestCase ;\n  dc:title {} ;\n  dc:source {} .\n\n",
                          iri_of(test), literal(test.title), literal(describe(test.clause)));
    for (const CaseOutcome& outcome : test.outcomes) {
      if (const auto subject = subjects.find(outcome.implementation); subject != subjects.end()) {
        turtle += assertion(subject->second, test, outcome, run.started);
      }
    }
  }
  return turtle;
}

}  // namespace assay::reports
