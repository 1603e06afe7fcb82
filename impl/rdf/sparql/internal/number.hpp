#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"

// The numbers of XML Schema, under the operators of XPath (Functions and Operators, section 6).
namespace assay::rdf::sparql::internal {

constexpr std::string_view kXsdFloat = "http://www.w3.org/2001/XMLSchema#float";
constexpr int kDecimalDigitsMax = 36;

// units / 10^scale, with at most kDecimalDigitsMax digits in `units`.
struct Decimal {
  __int128_t units = 0;
  int scale = 0;
};

std::strong_ordering compare(Decimal left, Decimal right);

// In the order of promotion.
enum class Numeric : std::uint8_t { integer, decimal, float32, float64 };

std::string_view datatype_of(Numeric type);

struct Number {
  Decimal exact;        // For an integer or a decimal.
  double floating = 0;  // For the others.
  Numeric type = Numeric::integer;
  // The lexical form, if it has more digits than `exact` holds. Such a number can be compared but
  // not computed with.
  std::string_view long_form;

  static Number of(__int128_t integer) { return {.exact = {integer}}; }
  bool is_exact() const { return type <= Numeric::decimal; }
  double as_double() const;
  bool is_zero_or_nan() const;
};

// By XML Schema's lexical rules. The number may refer to `text`.
std::optional<Number> parse_number(std::string_view text, Numeric type);

// The canonical form of XML Schema 1.0: 2, 2.0, 2.0E0.
std::string canonical_form(const Number& number);
// As XPath casts it to a string: 2, 2, 2.
std::string display_form(const Number& number);

std::partial_ordering compare(const Number& left, const Number& right);

// These fail with Errc::invalid where XPath raises an error, and with Errc::limit_exceeded if a
// whole part needs too many digits. Digits of a fraction that do not fit are dropped.
Result<Number> convert(const Number& number, Numeric type);
Result<Number> calculate(char operation, const Number& left, const Number& right);
enum class Adjustment { negate, absolute, floor, ceiling, round };
Result<Number> adjust(Adjustment adjustment, Number number);

}  // namespace assay::rdf::sparql::internal
