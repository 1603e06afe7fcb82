#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "conformance/generator.hpp"
#include "conformance/oracles/rdf_model.hpp"

// Draws the terms of RDF, for the suites `rdf` and `jsonld`.
namespace assay::conformance::rdf_suite {

using oracle::kRdf;
using oracle::kXsd;
using oracle::Quad;
using oracle::Quads;
using oracle::Term;

// The area in which a property takes risks. It keeps the rest plain, so that a library that
// stumbles in one area is still examined in the others.
enum class Focus { plain, strings, iris, labels, values, layout, structure, everything };

std::u32string code_points(std::string_view text);
std::string utf8(char32_t character);

// A phrase for a cause, such as "a control character".
std::string_view character_class(char32_t character);

// Every IRI is valid by RFC 3987 and every language tag by BCP 47, as a strict reader may demand.
class Terms {
 public:
  Terms(Draw& source, Focus focus) : draw(source), focus_(focus) {}

  // Whether to use the construct `name` here: never outside the focus, nor in about half of all
  // inputs, and otherwise `percent` times in 100.
  bool risk(Focus area, std::string_view name, unsigned percent = 40);

  Focus focus() const { return focus_; }

  // Keeps the draws of `part` to themselves, so that shrinking it leaves the rest as it is.
  template <class Part>
  auto scoped(const Part& part) {
    decltype(part()) result;
    draw.repeat(1, 1, [&] { result = part(); });
    return result;
  }

  std::string text();
  std::string iri();
  std::string base();
  std::string relative_reference();
  std::string language();
  // Fit for a blank node label and, if `as_prefix`, for a prefix.
  std::string name(bool as_prefix);

  Term blank();
  Term node();
  Term predicate();
  Term typed_literal();
  Term literal();
  Term object();
  Quad quad(bool with_graph);

  Draw& draw;
  // Whether an absolute IRI may hold "." and ".." segments. Only the line-based syntaxes leave no
  // doubt that they stay.
  bool dot_segments = false;

 private:
  bool enabled(Focus area, std::string_view name);
  std::string piece_of_text();
  std::string piece_of_iri();
  char32_t name_character(bool first);

  Focus focus_;
  std::vector<std::string> labels_;
};

}  // namespace assay::conformance::rdf_suite
