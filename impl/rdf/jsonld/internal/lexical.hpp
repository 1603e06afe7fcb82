#pragma once

#include <optional>
#include <string>
#include <string_view>

// The forms of keywords, identifiers, language tags and numbers.
namespace assay::rdf::jsonld {

bool is_keyword(std::string_view text);

// "@" and letters: a keyword, or reserved for one.
bool has_keyword_form(std::string_view text);

inline bool is_blank_identifier(std::string_view text) {
  return text.starts_with("_:");
}

// What context processing and expansion take for an IRI: a scheme, and no white space. The full
// grammar applies only when triples are made.
bool has_iri_form(std::string_view text);

// Well-formed by BCP 47 section 2.2.9.
bool is_well_formed_language(std::string_view text);

// The canonical xsd:double of section 8.6, rounded to 15 digits after the point: "9.7E-1".
std::string canonical_double(double number);

// The canonical xsd:integer of a whole number below 10^21.
std::string canonical_integer(double number);

// ECMAScript's Number::toString, as RFC 8785 section 3.2.2.3 requires.
std::string ecmascript_number(double number);

// The value of an xsd:double's lexical form, unless the form is invalid or the value not finite.
std::optional<double> parse_double(std::string_view lexical);

}  // namespace assay::rdf::jsonld
