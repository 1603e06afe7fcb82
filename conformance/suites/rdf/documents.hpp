#pragma once

#include <string>

#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suites/rdf/terms.hpp"

// Draws documents in the four text syntaxes, production by production.
namespace assay::conformance::rdf_suite {

using oracle::Syntax;

struct Document {
  std::string text;
  std::string base;  // For Turtle and TriG.
  Quads quads;       // What the text means.
};

inline bool has_graphs(Syntax syntax) {
  return syntax == Syntax::nquads || syntax == Syntax::trig;
}
inline bool is_terse(Syntax syntax) {
  return syntax == Syntax::turtle || syntax == Syntax::trig;
}

Document draw_document(Draw& draw, Syntax syntax, Focus focus);

// The same quads in the same order, with characters escaped at random.
std::string respell_nquads(Draw& draw, const Quads& quads);

// A document with one small slip in it. Now and then the slip leaves it valid.
Document draw_damaged_document(Draw& draw, Syntax syntax);

}  // namespace assay::conformance::rdf_suite
