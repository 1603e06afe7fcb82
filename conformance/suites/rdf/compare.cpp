#include "conformance/suites/rdf/compare.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suites/rdf/terms.hpp"

namespace assay::conformance::rdf_suite {
namespace {

constexpr const char* kConcepts = "https://www.w3.org/TR/rdf11-concepts/";

std::set<Term> ground_terms(const Quads& quads) {
  std::set<Term> terms;
  for (const Quad& quad : quads) {
    for (const auto position : oracle::kPositions) {
      if (const Term& term = quad.*position; term.is_literal() || term.kind == Term::Kind::iri) {
        terms.insert(term);
      }
    }
  }
  return terms;
}

std::vector<Term> only_in(const std::set<Term>& these, const std::set<Term>& others) {
  std::vector<Term> terms;
  std::ranges::set_difference(these, others, std::back_inserter(terms));
  return terms;
}

// Only the datatypes that a syntax treats specially are told apart.
std::string kind_of_literal(const Term& literal) {
  for (const char* name : {"integer", "decimal", "double", "boolean"}) {
    if (literal.datatype == kXsd + name) {
      return std::string("an xsd:") + name;
    }
  }
  if (literal.datatype == kRdf + "JSON") {
    return "a JSON literal";
  }
  return literal.datatype.starts_with("http://www.w3.org/") ? "a typed literal" : "a string";
}

std::string describe_string_change(const std::string& before, const std::string& after) {
  if (std::ranges::count(before, '\\') != std::ranges::count(after, '\\')) {
    return "undoes the escapes of a string wrongly";
  }
  return "changes a string at " + class_at_difference(before, after);
}

// How `lost` may have become `gained`, or nothing.
std::string describe_change(const Term& lost, const Term& gained) {
  if (lost.kind != gained.kind) {
    return "";
  }
  if (!lost.is_literal()) {
    return "gives another IRI";
  }
  if (lost.datatype == gained.datatype && lost.language == gained.language) {
    const std::string kind = kind_of_literal(lost);
    return kind == "a string" ? describe_string_change(lost.value, gained.value)
                              : "gives another lexical form for " + kind;
  }
  if (lost.value == gained.value && lost.language != gained.language) {
    return "gives another language tag";
  }
  return lost.datatype == gained.datatype ? ""
                                          : "gives another datatype for " + kind_of_literal(lost);
}

std::size_t count_graphs(const Quads& quads) {
  std::set<Term> graphs;
  for (const Quad& quad : quads) {
    graphs.insert(quad.graph);
  }
  return graphs.size();
}

}  // namespace

Quads quads_of(const Json& nquads) {
  Result<Quads> quads = oracle::read_nquads(nquads.get_ref<const std::string&>(),
                                            {.generalized = true, .any_iri = true});
  if (!quads) {
    throw std::invalid_argument(quads.error().describe());
  }
  return std::move(*quads);
}

std::size_t count_quads(const Json& input) {
  return oracle::distinct(quads_of(input.at("nquads"))).size();
}

std::optional<Quads> read_answer(Trial& trial, const std::string& nquads) {
  Result<Quads> quads = oracle::read_nquads(nquads, {.generalized = true, .any_iri = true});
  if (!quads) {
    trial.fail({.cause = "writes N-Quads with " + quads.error().message,
                .expected = "N-Quads",
                .actual = nquads,
                .clause = Clause{"RDF 1.1 N-Quads, Grammar",
                                 "https://www.w3.org/TR/n-quads/#sec-grammar"}});
    return std::nullopt;
  }
  return std::move(*quads);
}

std::string class_at_difference(const std::string& expected, const std::string& actual) {
  const std::u32string wanted = code_points(expected);
  const std::u32string given = code_points(actual);
  const auto at = std::ranges::mismatch(wanted, given).in1;
  return at == wanted.end() ? "its end" : std::string(character_class(*at));
}

std::string describe_difference(const Quads& expected, const Quads& actual) {
  const Quads wanted = oracle::distinct(oracle::lower_language_tags(expected));
  const Quads given = oracle::distinct(oracle::lower_language_tags(actual));
  const std::vector<Term> lost = only_in(ground_terms(wanted), ground_terms(given));
  const std::vector<Term> gained = only_in(ground_terms(given), ground_terms(wanted));
  for (const Term& before : lost) {
    // A literal that kept its datatype is the likeliest partner.
    std::vector<Term> partners = gained;
    std::ranges::stable_partition(
        partners, [&](const Term& after) { return after.datatype == before.datatype; });
    for (const Term& after : partners) {
      if (std::string change = describe_change(before, after); !change.empty()) {
        return change;
      }
    }
  }
  if (given.size() != wanted.size()) {
    return given.size() < wanted.size() ? "loses a quad" : "adds a quad";
  }
  if (!gained.empty() || !lost.empty()) {
    return gained.empty() ? "loses a term" : "gives a term that is not in the input";
  }
  const std::size_t nodes_wanted = oracle::blank_labels(wanted).size();
  const std::size_t nodes_given = oracle::blank_labels(given).size();
  if (nodes_given != nodes_wanted) {
    return nodes_given < nodes_wanted ? "merges blank nodes" : "splits a blank node";
  }
  return count_graphs(given) != count_graphs(wanted) ? "puts a triple in another graph"
                                                     : "puts a term in another place";
}

bool same_but_for_tag_case(const Quads& left, const Quads& right) {
  return oracle::isomorphic(oracle::lower_language_tags(left), oracle::lower_language_tags(right));
}

void expect_dataset(Trial& trial, const Quads& expected, const Quads& actual,
                    const std::string& shown) {
  if (oracle::isomorphic(expected, actual)) {
    return;
  }
  Finding finding{.expected = oracle::write_sorted_nquads(expected),
                  .actual = shown.empty() ? oracle::write_sorted_nquads(actual) : shown};
  if (same_but_for_tag_case(expected, actual)) {
    finding.cause = "gives a language tag in another case";
    finding.clause = language_case_clause();
    trial.differs(std::move(finding));
  } else {
    finding.cause = describe_difference(expected, actual);
    trial.fail(std::move(finding));
  }
}

Clause language_case_clause() {
  return {"RDF 1.1 Concepts section 3.3", kConcepts + std::string("#section-Graph-Literal")};
}

}  // namespace assay::conformance::rdf_suite
