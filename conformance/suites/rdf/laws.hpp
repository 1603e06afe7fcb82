#pragma once

#include <string>

#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suite.hpp"

// The parts of the suite `rdf`.
namespace assay::conformance::rdf_suite {

struct SyntaxInfo {
  oracle::Syntax syntax;
  std::string name;   // As in the operations' names.
  std::string title;  // As in the names of the W3C's test types, but for hyphens.
  Clause grammar;
  Clause parsing;
};

const std::vector<SyntaxInfo>& syntaxes();

// The grammars do not say what a reader must do with other text.
Clause rejection_ruling(const SyntaxInfo& info);

Clause canonicalization_clause();
Clause poison_clause();

void add_canonicalization_cases(Suite& suite);
void add_vectors(Suite& suite);

// Asks for the canonical form of `args`. Returns nothing if the trial has its verdict already, as
// it has after a refusal that a work limit may explain.
std::optional<Json> ask_canonical(Trial& trial, const Json& args);
// Gives the verdict on `answer`, which is not `expected`: another reading, a tie or a fault.
void explain_canonical(Trial& trial, const Json& args, const std::string& expected,
                       const std::string& answer);
// For a dataset that no implementation of the algorithm can finish.
std::optional<Response> request_poison(Trial& trial, const Json& args);

// Fails unless `operation` rejects `args`, whose text is `text`. Discards text that is valid.
void judge_invalid_text(Trial& trial, const std::string& operation, const Json& args,
                        oracle::Syntax syntax, const std::string& text);

}  // namespace assay::conformance::rdf_suite
