#pragma once

#include <compare>
#include <map>
#include <string>
#include <string_view>
#include <vector>

// RDF 1.1 datasets as the oracles hold them: plain strings, and nothing from impl/rdf.
namespace assay::conformance::oracle {

inline const std::string kRdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
inline const std::string kXsd = "http://www.w3.org/2001/XMLSchema#";

struct Term {
  enum class Kind { default_graph, iri, blank, literal };

  static Term iri(std::string text);
  static Term blank(std::string label);
  static Term literal(std::string lexical_form, const std::string& type = "");
  static Term tagged(std::string lexical_form, std::string tag);

  bool is_blank() const { return kind == Kind::blank; }
  bool is_literal() const { return kind == Kind::literal; }
  auto operator<=>(const Term&) const = default;

  Kind kind = Kind::default_graph;
  std::string value;     // The IRI, the label without "_:", or the lexical form. No escapes.
  std::string datatype;  // Empty for xsd:string and for a literal with a language.
  std::string language;
};

struct Quad {
  Term subject;
  Term predicate;
  Term object;
  Term graph;

  auto operator<=>(const Quad&) const = default;
};

// For loops over a quad's terms: `quad.*position`.
constexpr Term Quad::*kPositions[] = {&Quad::subject, &Quad::predicate, &Quad::object,
                                      &Quad::graph};

using Quads = std::vector<Quad>;
using Labels = std::map<std::string, std::string>;

// Sorted, with no repeats.
Quads distinct(Quads quads);
// In order of first appearance.
std::vector<std::string> blank_labels(const Quads& quads);
// A label that `labels` lacks stays as it is.
Quads relabel(Quads quads, const Labels& labels);
Quads lower_language_tags(Quads quads);

// Whether one renaming of blank nodes makes the two the same set of quads (RDF 1.1 Concepts,
// section 4.1). Language tags are compared as they are written.
bool isomorphic(const Quads& left, const Quads& right);

// The canonical form of RDFC-1.0, appendix A. A quad's line ends with a line feed.
std::string write_term(const Term& term);
std::string write_quad(const Quad& quad);
// In the order and with the labels given.
std::string write_nquads(const Quads& quads);
// The lines in code point order, with no repeats.
std::string write_sorted_nquads(const Quads& quads);

}  // namespace assay::conformance::oracle
