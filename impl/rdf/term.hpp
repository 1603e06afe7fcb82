#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// An RDF 1.1 term is held as its canonical N-Quads spelling (RDFC-1.0, appendix A): `<urn:a>`,
// `_:b0`, `"a\tb"@en`. Equal terms have equal spellings, so comparing, hashing and writing need no
// decoding. The default graph is spelled as the empty string.
namespace assay::rdf {

constexpr std::string_view kXsdString = "http://www.w3.org/2001/XMLSchema#string";
constexpr std::string_view kRdfLangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";

enum class TermKind : std::uint8_t { default_graph, iri, blank, literal };

// Reads the parts of a canonical spelling, which it does not own.
class TermView {
 public:
  explicit TermView(std::string_view spelling) : text_(spelling) {}

  std::string_view text() const { return text_; }

  TermKind kind() const {
    if (text_.empty()) {
      return TermKind::default_graph;
    }
    if (text_.front() == '<') {
      return TermKind::iri;
    }
    return text_.front() == '_' ? TermKind::blank : TermKind::literal;
  }
  bool is_iri() const { return text_.starts_with('<'); }
  bool is_blank() const { return text_.starts_with('_'); }
  bool is_literal() const { return text_.starts_with('"'); }

  // For an IRI: without the angle brackets.
  std::string_view iri() const { return text_.substr(1, text_.size() - 2); }
  // For a blank node: without "_:".
  std::string_view label() const { return text_.substr(2); }

  // For a literal: the lexical form, with escapes undone.
  std::string lexical_form() const;
  // For a literal: the lexical form as canonically escaped, with its quotes. It is valid Turtle.
  std::string_view quoted() const;
  // For a literal: kXsdString if plain, kRdfLangString if it has a language.
  std::string_view datatype() const;
  // For a literal: the language tag in the case that it was given, or empty.
  std::string_view language() const;

 private:
  std::string_view text_;
};

// Whether UTF-8 `text` has a scheme and none of the characters that N-Quads bars from an IRI:
// controls, space and <>"{}|^`\ . N-Quads asks no more, so nor do we.
bool is_absolute_iri(std::string_view text);
// Whether `text` may follow "_:" in N-Quads and Turtle.
bool is_blank_label(std::string_view text);
// Whether `text` may follow "@" in N-Quads and Turtle.
bool is_language_tag(std::string_view text);

// Appends `lexical_form`, which is UTF-8, in quotes and canonically escaped.
void append_quoted(std::string& out, std::string_view lexical_form);

}  // namespace assay::rdf
