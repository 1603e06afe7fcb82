#include "assay/rdf/sparql/internal/number.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Wide = __int128_t;

constexpr std::array<Wide, kDecimalDigitsMax + 1> kPowers = [] {
  std::array<Wide, kDecimalDigitsMax + 1> powers{1};
  for (std::size_t index = 1; index < powers.size(); ++index) {
    powers[index] = 10 * powers[index - 1];
  }
  return powers;
}();
constexpr Wide kUnitsLimit = kPowers[kDecimalDigitsMax];
constexpr int kScaleMax = 400;  // Enough for any double.
// XML Schema asks every processor to keep this many.
constexpr int kKeptDigitsMin = 18;

Wide magnitude(Wide value) {
  return value < 0 ? -value : value;
}

bool has_room(Decimal value) {
  return magnitude(value.units) < kUnitsLimit;
}

Decimal finer(Decimal value) {
  return {value.units * 10, value.scale + 1};
}

Decimal coarser(Decimal value) {
  return {value.units / 10, value.scale - 1};
}

Failure too_long() {
  return fail(Errc::limit_exceeded,
              fmt::format("arithmetic on integers and decimals is limited to {} digits; cast to "
                          "xsd:double for more",
                          kDecimalDigitsMax));
}

Result<Decimal> fitted(Decimal value) {
  while (value.scale < 0 && has_room(value)) {
    value = finer(value);
  }
  while (value.scale > 0 &&
         (!has_room(value) || value.scale > kScaleMax || value.units % 10 == 0)) {
    value = coarser(value);
  }
  if (!has_room(value)) {
    return too_long();
  }
  return value;
}

Result<Decimal> add(Decimal left, Decimal right) {
  if (left.scale > right.scale) {
    std::swap(left, right);
  }
  while (left.scale < right.scale) {
    if (has_room(left)) {
      left = finer(left);
    } else {
      right = coarser(right);
    }
  }
  return fitted({left.units + right.units, left.scale});
}

Result<Decimal> multiply(Decimal left, Decimal right) {
  const auto can_spare_a_digit = [](Decimal value) {
    return value.scale > 0 && magnitude(value.units) >= kPowers[kKeptDigitsMin];
  };
  Wide product = 0;
  while (__builtin_mul_overflow(magnitude(left.units), magnitude(right.units), &product)) {
    if (!can_spare_a_digit(left) ||
        (can_spare_a_digit(right) && magnitude(right.units) > magnitude(left.units))) {
      std::swap(left, right);
    }
    if (!can_spare_a_digit(left)) {
      return too_long();
    }
    left = coarser(left);
  }
  return fitted({left.units * right.units, left.scale + right.scale});
}

// Long division, to kKeptDigitsMin places and at least as many significant digits.
Result<Decimal> divide(Decimal left, Decimal right) {
  if (right.units == 0) {
    return fail(Errc::invalid, "division by zero");
  }
  Decimal quotient{left.units / right.units, left.scale - right.scale};
  Wide remainder = left.units % right.units;
  while (remainder != 0 && has_room(quotient) &&
         (quotient.scale < kKeptDigitsMin ||
          magnitude(quotient.units) < kPowers[kKeptDigitsMin - 1])) {
    quotient = finer(quotient);
    quotient.units += remainder * 10 / right.units;
    remainder = remainder * 10 % right.units;
  }
  return fitted(quotient);
}

Decimal floor_of(Decimal value) {
  const bool has_whole_part = value.scale <= kDecimalDigitsMax;
  const Wide whole = has_whole_part ? value.units / kPowers[value.scale] : 0;
  return {compare(Decimal{whole}, value) > 0 ? whole - 1 : whole};
}

// A decimal numeral, less the zeros that change nothing.
struct Digits {
  bool is_negative = false;
  std::string_view whole;
  std::string_view fraction;
};

bool are_digits(std::string_view text) {
  return std::all_of(text.begin(), text.end(),
                     [](char byte) { return byte >= '0' && byte <= '9'; });
}

std::optional<Digits> split(std::string_view text, bool allows_point) {
  Digits digits{.is_negative = text.starts_with('-')};
  text.remove_prefix(digits.is_negative || text.starts_with('+') ? 1 : 0);
  const std::size_t point = allows_point ? text.find('.') : std::string_view::npos;
  std::string_view whole = text.substr(0, point);
  const std::string_view fraction = point == std::string_view::npos ? "" : text.substr(point + 1);
  if ((whole.empty() && fraction.empty()) || !are_digits(whole) || !are_digits(fraction)) {
    return std::nullopt;
  }
  whole.remove_prefix(std::min(whole.find_first_not_of('0'), whole.size()));
  digits.whole = whole;
  digits.fraction = fraction.substr(0, fraction.find_last_not_of('0') + 1);
  return digits;
}

std::string plain_form(Decimal value) {
  const std::string digits = fmt::format("{:0{}}", magnitude(value.units), value.scale + 1);
  const std::size_t point = digits.size() - value.scale;
  return fmt::format("{}{}{}{}", value.units < 0 ? "-" : "", digits.substr(0, point),
                     value.scale > 0 ? "." : "", digits.substr(point));
}

std::strong_ordering compare_numerals(std::string_view left_text, std::string_view right_text) {
  const Digits left = *split(left_text, true);
  const Digits right = *split(right_text, true);
  if (left.is_negative != right.is_negative) {
    return right.is_negative <=> left.is_negative;
  }
  const auto key = [](const Digits& digits) {
    return std::tuple(digits.whole.size(), digits.whole, digits.fraction);
  };
  return left.is_negative ? key(right) <=> key(left) : key(left) <=> key(right);
}

// `text` is a valid numeral.
double read_floating(std::string_view text, Numeric type) {
  text.remove_prefix(text.starts_with('+') ? 1 : 0);
  const char* end = text.data() + text.size();
  float narrow = 0;
  double wide = 0;
  const std::errc problem = type == Numeric::float32 ? std::from_chars(text.data(), end, narrow).ec
                                                     : std::from_chars(text.data(), end, wide).ec;
  if (problem != std::errc{}) {
    const std::size_t exponent = text.find_first_of("eE");
    const bool is_tiny = exponent == std::string_view::npos ? split(text, true)->whole.empty()
                                                            : text[exponent + 1] == '-';
    return std::copysign(is_tiny ? 0.0 : HUGE_VAL, text.starts_with('-') ? -1.0 : 1.0);
  }
  return type == Numeric::float32 ? narrow : wide;
}

std::optional<double> parse_floating(std::string_view text, Numeric type) {
  if (text == "NaN") {
    return std::numeric_limits<double>::quiet_NaN();
  }
  if (text == "INF" || text == "+INF" || text == "-INF") {
    return text == "-INF" ? -HUGE_VAL : HUGE_VAL;
  }
  const std::size_t exponent = text.find_first_of("eE");
  if (!split(text.substr(0, exponent), true) ||
      (exponent != std::string_view::npos && !split(text.substr(exponent + 1), false))) {
    return std::nullopt;
  }
  return read_floating(text, type);
}

// The fewest digits that read back as the same number.
std::string shortest_form(const Number& number, std::chars_format format) {
  std::array<char, kScaleMax> buffer{};
  char* const last = buffer.data() + buffer.size();
  char* const end =
      number.type == Numeric::float32
          ? std::to_chars(buffer.data(), last, static_cast<float>(number.floating), format).ptr
          : std::to_chars(buffer.data(), last, number.floating, format).ptr;
  return {buffer.data(), end};
}

Number floating_number(double value, Numeric type) {
  return {.floating = type == Numeric::float32 ? static_cast<float>(value) : value, .type = type};
}

double promoted(const Number& number, Numeric type) {
  return floating_number(number.as_double(), type).floating;
}

double adjust_floating(Adjustment adjustment, double value) {
  switch (adjustment) {
    case Adjustment::negate:
      return -value;
    case Adjustment::absolute:
      return std::fabs(value);
    case Adjustment::floor:
      return std::floor(value);
    case Adjustment::ceiling:
      return std::ceil(value);
    case Adjustment::round:
      break;
  }
  return value - std::floor(value) >= 0.5 ? std::ceil(value) : std::floor(value);
}

Decimal adjust_exact(Adjustment adjustment, Decimal value) {
  switch (adjustment) {
    case Adjustment::negate:
      return {-value.units, value.scale};
    case Adjustment::absolute:
      return {magnitude(value.units), value.scale};
    case Adjustment::floor:
      return floor_of(value);
    case Adjustment::ceiling:
      return {-floor_of({-value.units, value.scale}).units};
    case Adjustment::round:
      break;
  }
  const Decimal below = floor_of(value);
  return {below.units + (compare(value, {below.units * 10 + 5, 1}) >= 0 ? 1 : 0)};
}

}  // namespace

std::strong_ordering compare(Decimal left, Decimal right) {
  // One that cannot be given the other's scale is the larger in magnitude.
  while (left.scale < right.scale && has_room(left)) {
    left = finer(left);
  }
  while (right.scale < left.scale && has_room(right)) {
    right = finer(right);
  }
  return left.units <=> right.units;
}

std::string_view datatype_of(Numeric type) {
  constexpr std::array<std::string_view, 4> kDatatypes = {kXsdInteger, kXsdDecimal, kXsdFloat,
                                                          kXsdDouble};
  return kDatatypes[static_cast<std::size_t>(type)];
}

double Number::as_double() const {
  if (!is_exact()) {
    return floating;
  }
  // One division of two doubles that are exact rounds correctly.
  constexpr int kExactPowerMax = 22;
  if (long_form.empty() && magnitude(exact.units) < Wide{1} << 53 &&
      exact.scale <= kExactPowerMax) {
    return static_cast<double>(exact.units) / static_cast<double>(kPowers[exact.scale]);
  }
  return read_floating(display_form(*this), Numeric::float64);
}

bool Number::is_zero_or_nan() const {
  return is_exact() ? exact.units == 0 && long_form.empty() : floating == 0 || std::isnan(floating);
}

std::optional<Number> parse_number(std::string_view text, Numeric type) {
  if (type > Numeric::decimal) {
    const std::optional<double> value = parse_floating(text, type);
    return value ? std::optional(Number{.floating = *value, .type = type}) : std::nullopt;
  }
  const std::optional<Digits> digits = split(text, type == Numeric::decimal);
  if (!digits) {
    return std::nullopt;
  }
  Decimal value{.scale =
                    static_cast<int>(std::min<std::size_t>(digits->fraction.size(), kScaleMax))};
  for (const std::string_view part : {digits->whole, digits->fraction}) {
    for (const char digit : part) {
      value.units = value.units * 10 + (digit - '0');
      if (!has_room(value) || value.scale == kScaleMax) {
        return Number{.type = type, .long_form = text};
      }
    }
  }
  value.units = digits->is_negative ? -value.units : value.units;
  return Number{.exact = value, .type = type};
}

std::string canonical_form(const Number& number) {
  if (number.is_exact()) {
    const std::string text = display_form(number);
    const bool lacks_point = number.type == Numeric::decimal && text.find('.') == std::string::npos;
    return lacks_point ? text + ".0" : text;
  }
  if (std::isnan(number.floating)) {
    return "NaN";
  }
  if (std::isinf(number.floating)) {
    return number.floating < 0 ? "-INF" : "INF";
  }
  const std::string text = shortest_form(number, std::chars_format::scientific);
  const std::size_t exponent = text.find('e');
  return fmt::format("{}{}E{}", text.substr(0, exponent),
                     text.find('.') == std::string::npos ? ".0" : "",
                     std::stoi(text.substr(exponent + 1)));
}

std::string display_form(const Number& number) {
  if (!number.long_form.empty()) {
    const Digits digits = *split(number.long_form, true);
    return fmt::format("{}{}{}{}", digits.is_negative ? "-" : "",
                       digits.whole.empty() ? "0" : digits.whole,
                       digits.fraction.empty() ? "" : ".", digits.fraction);
  }
  if (number.is_exact()) {
    return plain_form(number.exact);
  }
  const double size = std::fabs(number.floating);
  const bool is_moderate = size == 0 || (size >= 1e-6 && size < 1e6);
  return is_moderate ? shortest_form(number, std::chars_format::fixed) : canonical_form(number);
}

std::partial_ordering compare(const Number& left, const Number& right) {
  const Numeric type = std::max(left.type, right.type);
  if (type > Numeric::decimal) {
    return promoted(left, type) <=> promoted(right, type);
  }
  if (left.long_form.empty() && right.long_form.empty()) {
    return compare(left.exact, right.exact);
  }
  return compare_numerals(display_form(left), display_form(right));
}

Result<Number> convert(const Number& number, Numeric type) {
  if (type > Numeric::decimal) {
    return floating_number(number.as_double(), type);
  }
  if (!number.is_exact() && !std::isfinite(number.floating)) {
    return fail(Errc::invalid, "not a finite number");
  }
  std::string text =
      number.is_exact() ? display_form(number) : shortest_form(number, std::chars_format::fixed);
  if (type == Numeric::integer) {
    text.resize(std::min(text.find('.'), text.size()));
  }
  const Number converted = *parse_number(text, type);
  if (!converted.long_form.empty()) {
    return too_long();
  }
  return converted;
}

Result<Number> calculate(char operation, const Number& left, const Number& right) {
  const Numeric least = operation == '/' ? Numeric::decimal : Numeric::integer;
  const Numeric type = std::max({left.type, right.type, least});
  const bool is_additive = operation == '+' || operation == '-';
  const int sign = operation == '-' ? -1 : 1;
  if (type > Numeric::decimal) {
    const double first = promoted(left, type);
    const double second = promoted(right, type);
    if (is_additive) {
      return floating_number(first + sign * second, type);
    }
    return floating_number(operation == '*' ? first * second : first / second, type);
  }
  if (!left.long_form.empty() || !right.long_form.empty()) {
    return too_long();
  }
  const auto scale_by = operation == '*' ? multiply : divide;
  ASSAY_ASSIGN(const Decimal value,
               is_additive ? add(left.exact, {sign * right.exact.units, right.exact.scale})
                           : scale_by(left.exact, right.exact));
  return Number{.exact = value, .type = type};
}

Result<Number> adjust(Adjustment adjustment, Number number) {
  if (!number.long_form.empty()) {
    return too_long();
  }
  if (number.is_exact()) {
    number.exact = adjust_exact(adjustment, number.exact);
  } else {
    number.floating = adjust_floating(adjustment, number.floating);
  }
  return number;
}

}  // namespace assay::rdf::sparql::internal
