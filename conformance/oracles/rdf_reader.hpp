#pragma once

#include <set>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "conformance/oracles/rdf_model.hpp"

// The RDF 1.1 grammars of N-Triples, N-Quads, Turtle and TriG, transcribed a function a production.
namespace assay::conformance::oracle {

enum class Syntax { ntriples, nquads, turtle, trig };

struct ReadOptions {
  std::string base;          // For Turtle and TriG.
  bool generalized = false;  // For N-Quads: a predicate may be a blank node.
  // Takes an IRI that is relative or holds a barred character, so that a wrong answer can be shown.
  bool any_iri = false;
  // Receives the names of the productions that were matched, and of some of their alternatives.
  std::set<std::string>* productions = nullptr;
};

// Quads come in the order of the text, with repeats. An error has a line and a column, and its
// message names the kind of flaw with nothing of the text in it: "a space in an IRI".
Result<Quads> read_rdf(Syntax syntax, std::string_view text, const ReadOptions& options = {});

inline Result<Quads> read_nquads(std::string_view text, const ReadOptions& options = {}) {
  return read_rdf(Syntax::nquads, text, options);
}

// RFC 3986 section 5.2. As in Turtle, a reference that has a scheme is not touched.
std::string resolve_reference(const std::string& base, const std::string& reference);

}  // namespace assay::conformance::oracle
