#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "assay/rdf/sparql/internal/number.hpp"
#include "assay/rdf/sparql/source.hpp"

namespace assay::rdf::sparql::internal {

constexpr std::string_view kXsdNamespace = "http://www.w3.org/2001/XMLSchema#";
constexpr std::string_view kXsdDateTime = "http://www.w3.org/2001/XMLSchema#dateTime";
constexpr std::string_view kXsdDate = "http://www.w3.org/2001/XMLSchema#date";

std::string spell_iri(std::string_view iri);
std::string spell_literal(std::string_view lexical_form, std::string_view datatype);

// An xsd:dateTime, or the start of an xsd:date.
struct DateTime {
  std::int64_t year = 0;
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  Decimal second;
  std::optional<int> zone_minutes;
  std::string_view zone;  // As written.

  // Seconds since a fixed time. With no zone, it is read as UTC.
  Decimal instant() const;
};

std::optional<DateTime> parse_date_time(std::string_view text, bool has_time);

// In the order of ORDER BY (section 15.1), which leaves that of the kinds of literal to us.
enum class Type : std::uint8_t {
  error,  // Or unbound.
  blank,
  iri,
  boolean,
  number,
  date_time,
  date,
  string,
  language_string,
  ill_formed,  // A boolean or a number by its datatype only.
  other,
};

// What an expression evaluates to. It may refer to the spelling of a term.
struct Value {
  Type type = Type::error;
  bool truth = false;  // For a boolean; for a date, whether it has a zone.
  TermId id = 0;       // Zero if it was computed.
  // The lexical form, IRI or label. Empty for a computed number.
  std::string_view text;
  std::string_view tag;  // The language of a language string; the datatype of any other literal.
  Number number;         // For a date or a time, its instant.
  std::shared_ptr<const std::string> storage;

  static Value of_term(TermId id, std::string_view spelling);
  static Value of_boolean(bool truth);
  static Value of_number(const Number& number);
  // `language` must outlive the value.
  static Value of_string(std::string text, std::string_view language = "");

  bool is_error() const { return type == Type::error; }
  bool is_literal() const { return type > Type::iri; }
  bool is_text() const { return type == Type::string || type == Type::language_string; }
  std::string_view language() const { return type == Type::language_string ? tag : ""; }
  std::string lexical_form() const;
  std::string spelling() const;
};

// Each of these gives nothing where the standard raises a type error.
// Section 17.2.2.
std::optional<bool> effective_truth(const Value& value);
// Section 17.3, and xsd:date as XML Schema orders it.
std::optional<bool> are_equal(const Value& left, const Value& right);
std::optional<std::partial_ordering> compare(const Value& left, const Value& right);

bool are_same_term(const Value& left, const Value& right);
// A total order that agrees with compare().
bool sorts_before(const Value& left, const Value& right);

}  // namespace assay::rdf::sparql::internal
