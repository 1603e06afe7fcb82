#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

// Content-addressable RDF. A fragment graph's subjects are one IRI, U, and fragments U#f of it.
// U is left out of the graph's canonical S-expression, and is then the ERIS URN of those bytes.
namespace assay::containers {

// A predicate or an object. Like a Statement, it does not own its text.
struct GraphTerm {
  enum class Kind : std::uint8_t { iri, fragment, literal };

  static GraphTerm iri(std::string_view text) { return {Kind::iri, text}; }
  static GraphTerm literal(std::string_view text, std::string_view datatype) {
    return {Kind::literal, text, datatype};
  }

  Kind kind = Kind::iri;
  std::string_view text;  // The IRI, the lexical form, or f of U#f, which is empty for U itself.
  std::string_view datatype;
  std::string_view language;

  bool operator==(const GraphTerm&) const = default;
};

struct Statement {
  std::string_view fragment;  // Of the subject; empty for U itself.
  GraphTerm predicate;
  GraphTerm object;

  bool operator==(const Statement&) const = default;
};

// Sorts the statements and drops repeats. It normalises and checks nothing.
Bytes write_fragment_graph(std::span<const Statement> statements);

// Accepts only the one spelling that a graph has. The statements point into `bytes`.
Result<std::vector<Statement>> read_fragment_graph(ByteView bytes);

}  // namespace assay::containers
