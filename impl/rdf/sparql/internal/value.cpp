#include "assay/rdf/sparql/internal/value.hpp"

#include <absl/strings/match.h>

#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Wide = __int128_t;

constexpr int kZoneMaxMinutes = 14 * 60;
// The calendar repeats after this long, which lets std::chrono serve for any year.
constexpr int kCycleYears = 400;
constexpr int kCycleDays = 146097;

struct IntegerType {
  std::string_view name;
  std::optional<Wide> least;
  std::optional<Wide> greatest;
};

constexpr std::array<IntegerType, 13> kIntegerTypes = {{
    {"integer", {}, {}},
    {"int", INT32_MIN, INT32_MAX},
    {"long", INT64_MIN, INT64_MAX},
    {"short", INT16_MIN, INT16_MAX},
    {"byte", INT8_MIN, INT8_MAX},
    {"nonNegativeInteger", 0, {}},
    {"positiveInteger", 1, {}},
    {"nonPositiveInteger", {}, 0},
    {"negativeInteger", {}, -1},
    {"unsignedLong", 0, UINT64_MAX},
    {"unsignedInt", 0, UINT32_MAX},
    {"unsignedShort", 0, UINT16_MAX},
    {"unsignedByte", 0, UINT8_MAX},
}};

bool is_within(const Number& number, const IntegerType& type) {
  return (!type.least || compare(number, Number::of(*type.least)) >= 0) &&
         (!type.greatest || compare(number, Number::of(*type.greatest)) <= 0);
}

void set_number(Value& value, const std::optional<Number>& number) {
  value.type = number ? Type::number : Type::ill_formed;
  value.number = number.value_or(Number{});
}

// Reads value.text as the XML Schema type `name`, if that is one that we know.
void interpret(Value& value, std::string_view name) {
  for (const IntegerType& type : kIntegerTypes) {
    if (name == type.name) {
      const std::optional<Number> number = parse_number(value.text, Numeric::integer);
      set_number(value, number && is_within(*number, type) ? number : std::nullopt);
      return;
    }
  }
  for (const Numeric type : {Numeric::decimal, Numeric::float32, Numeric::float64}) {
    if (value.tag == datatype_of(type)) {
      set_number(value, parse_number(value.text, type));
      return;
    }
  }
  if (name == "boolean") {
    value.truth = value.text == "true" || value.text == "1";
    const bool is_valid = value.truth || value.text == "false" || value.text == "0";
    value.type = is_valid ? Type::boolean : Type::ill_formed;
  } else if (name == "dateTime" || name == "dateTimeStamp" || name == "date") {
    if (const std::optional<DateTime> time = parse_date_time(value.text, name != "date")) {
      value.type = name == "date" ? Type::date : Type::date_time;
      value.truth = time->zone_minutes.has_value();
      value.number.exact = time->instant();
    }
  }
}

std::chrono::year_month_day in_first_cycles(const DateTime& time) {
  return std::chrono::year(static_cast<int>(time.year % kCycleYears)) / time.month / time.day;
}

// Takes `separator` and two digits from the front of `text`.
bool take_field(std::string_view& text, char separator, int& field) {
  const auto is_digit_at = [&](std::size_t index) {
    return text[index] >= '0' && text[index] <= '9';
  };
  if (text.size() < 3 || text[0] != separator || !is_digit_at(1) || !is_digit_at(2)) {
    return false;
  }
  field = 10 * (text[1] - '0') + (text[2] - '0');
  text.remove_prefix(3);
  return true;
}

bool take_date(std::string_view& text, DateTime& time) {
  constexpr std::size_t kYearDigitsMax = 10;
  const std::size_t sign = text.starts_with('-') ? 1 : 0;
  const char* end = std::from_chars(text.data(), text.data() + text.size(), time.year).ptr;
  const auto length = static_cast<std::size_t>(end - text.data());
  if (length < sign + 4 || length > sign + kYearDigitsMax ||
      (length > sign + 4 && text[sign] == '0')) {
    return false;
  }
  text.remove_prefix(length);
  return take_field(text, '-', time.month) && take_field(text, '-', time.day) &&
         in_first_cycles(time).ok();
}

bool take_time(std::string_view& text, DateTime& time) {
  int second = 0;
  if (!take_field(text, 'T', time.hour) || !take_field(text, ':', time.minute) ||
      !take_field(text, ':', second)) {
    return false;
  }
  time.second = {second};
  if (text.starts_with('.')) {
    constexpr std::size_t kFractionDigitsMax = 18;
    const std::string_view digits = text.substr(1, text.find_first_not_of("0123456789", 1) - 1);
    if (digits.empty()) {
      return false;
    }
    const std::string_view kept = digits.substr(0, kFractionDigitsMax);
    for (const char digit : kept.substr(0, kept.find_last_not_of('0') + 1)) {
      time.second = {time.second.units * 10 + (digit - '0'), time.second.scale + 1};
    }
    text.remove_prefix(1 + digits.size());
  }
  if (time.hour == 24 && time.minute == 0 && time.second.units == 0) {
    const std::chrono::year_month_day today = in_first_cycles(time);
    const std::chrono::year_month_day next = std::chrono::sys_days(today) + std::chrono::days(1);
    time.year += (next.year() - today.year()).count();
    time.month = static_cast<int>(static_cast<unsigned>(next.month()));
    time.day = static_cast<int>(static_cast<unsigned>(next.day()));
    time.hour = 0;
  }
  return time.hour < 24 && time.minute < 60 && second < 60;
}

bool read_zone(std::string_view text, DateTime& time) {
  time.zone = text;
  if (text.empty()) {
    return true;
  }
  const bool is_behind = text.starts_with('-');
  int hours = 0;
  int minutes = 0;
  if (text != "Z" && (!take_field(text, is_behind ? '-' : '+', hours) ||
                      !take_field(text, ':', minutes) || !text.empty())) {
    return false;
  }
  time.zone_minutes = (is_behind ? -1 : 1) * (60 * hours + minutes);
  return minutes < 60 && 60 * hours + minutes <= kZoneMaxMinutes;
}

// XML Schema, section 3.2.7.4: a date with no zone may be in any.
std::optional<std::partial_ordering> compare_dates(const Value& left, const Value& right) {
  const Wide difference = left.number.exact.units - right.number.exact.units;
  constexpr Wide kDoubtSeconds = 60 * kZoneMaxMinutes;
  if (left.truth != right.truth && difference >= -kDoubtSeconds && difference <= kDoubtSeconds) {
    return std::nullopt;
  }
  return difference <=> 0;
}

// Promotion is not transitive, so numbers sort by their nearest doubles first.
bool number_sorts_before(const Number& left, const Number& right) {
  if (left.is_exact() && right.is_exact()) {
    return compare(left, right) < 0;
  }
  const auto key = [](const Number& number) {
    const double near = number.as_double();
    return std::tuple(!std::isnan(near), std::isnan(near) ? 0 : near, number.is_exact());
  };
  return key(left) < key(right);
}

}  // namespace

std::string spell_iri(std::string_view iri) {
  return std::string("<").append(iri).append(">");
}

std::string spell_literal(std::string_view lexical_form, std::string_view datatype) {
  std::string spelling;
  append_quoted(spelling, lexical_form);
  if (datatype != kXsdString) {
    spelling.append("^^<").append(datatype).push_back('>');
  }
  return spelling;
}

Decimal DateTime::instant() const {
  const Wide days = std::chrono::sys_days(in_first_cycles(*this)).time_since_epoch().count() +
                    Wide{year / kCycleYears} * kCycleDays;
  Wide units = ((days * 24 + hour) * 60 + minute - zone_minutes.value_or(0)) * 60;
  for (int place = 0; place < second.scale; ++place) {
    units *= 10;
  }
  return {units + second.units, second.scale};
}

std::optional<DateTime> parse_date_time(std::string_view text, bool has_time) {
  DateTime time;
  if (take_date(text, time) && (!has_time || take_time(text, time)) && read_zone(text, time)) {
    return time;
  }
  return std::nullopt;
}

Value Value::of_term(TermId id, std::string_view spelling) {
  const TermView term(spelling);
  if (term.is_iri()) {
    return {.type = Type::iri, .id = id, .text = term.iri()};
  }
  if (!term.is_literal()) {
    return term.is_blank() ? Value{.type = Type::blank, .id = id, .text = term.label()} : Value{};
  }
  const std::string_view quoted = term.quoted();
  const std::string_view suffix = spelling.substr(quoted.size());
  Value value{.type = Type::string, .id = id, .text = quoted.substr(1, quoted.size() - 2)};
  if (value.text.find('\\') != std::string_view::npos) {
    value.storage = std::make_shared<const std::string>(term.lexical_form());
    value.text = *value.storage;
  }
  if (suffix.empty()) {
    value.tag = kXsdString;
  } else if (suffix.starts_with('@')) {
    value.type = Type::language_string;
    value.tag = suffix.substr(1);
  } else {
    value.type = Type::other;
    value.tag = TermView(suffix.substr(2)).iri();
    if (value.tag.starts_with(kXsdNamespace)) {
      interpret(value, value.tag.substr(kXsdNamespace.size()));
    }
  }
  return value;
}

Value Value::of_boolean(bool truth) {
  return {
      .type = Type::boolean, .truth = truth, .text = truth ? "true" : "false", .tag = kXsdBoolean};
}

Value Value::of_number(const Number& number) {
  return {.type = Type::number, .tag = datatype_of(number.type), .number = number};
}

Value Value::of_string(std::string text, std::string_view language) {
  Value value{.type = language.empty() ? Type::string : Type::language_string,
              .tag = language.empty() ? kXsdString : language,
              .storage = std::make_shared<const std::string>(std::move(text))};
  value.text = *value.storage;
  return value;
}

std::string Value::lexical_form() const {
  return type == Type::number && text.empty() ? canonical_form(number) : std::string(text);
}

std::string Value::spelling() const {
  switch (type) {
    case Type::iri:
      return spell_iri(text);
    case Type::blank:
      return std::string("_:").append(text);
    case Type::language_string:
      return spell_literal(text, kXsdString).append("@").append(tag);
    default:
      return spell_literal(lexical_form(), tag);
  }
}

std::optional<bool> effective_truth(const Value& value) {
  switch (value.type) {
    case Type::boolean:
      return value.truth;
    case Type::number:
      return !value.number.is_zero_or_nan();
    case Type::string:
    case Type::language_string:
      return !value.text.empty();
    case Type::ill_formed:
      return false;
    default:
      return std::nullopt;
  }
}

bool are_same_term(const Value& left, const Value& right) {
  if (left.type != right.type) {
    return false;
  }
  if (left.type == Type::language_string) {
    return left.text == right.text &&
           absl::EqualsIgnoreCase(std::string(left.tag), std::string(right.tag));
  }
  if (left.type == Type::number) {
    return left.tag == right.tag && left.lexical_form() == right.lexical_form();
  }
  return left.text == right.text && left.tag == right.tag;
}

std::optional<bool> are_equal(const Value& left, const Value& right) {
  if (left.is_error() || right.is_error()) {
    return std::nullopt;
  }
  if (left.type == right.type && left.type >= Type::boolean && left.type <= Type::string) {
    const std::optional<std::partial_ordering> order = compare(left, right);
    return order ? std::optional(*order == 0) : std::nullopt;
  }
  if (are_same_term(left, right)) {
    return true;
  }
  // Two literals might have the same value if we cannot tell the value of one (section 17.4.1.7).
  const auto is_typed = [](const Value& value) {
    return value.is_literal() && value.type != Type::language_string;
  };
  if (is_typed(left) && is_typed(right) && std::max(left.type, right.type) >= Type::ill_formed) {
    return std::nullopt;
  }
  return false;
}

std::optional<std::partial_ordering> compare(const Value& left, const Value& right) {
  switch (left.type == right.type ? left.type : Type::error) {
    case Type::boolean:
      return left.truth <=> right.truth;
    case Type::number:
      return compare(left.number, right.number);
    case Type::date_time:
      return compare(left.number.exact, right.number.exact);
    case Type::date:
      return compare_dates(left, right);
    case Type::string:
      return left.text <=> right.text;
    default:
      return std::nullopt;
  }
}

bool sorts_before(const Value& left, const Value& right) {
  if (left.type != right.type) {
    return left.type < right.type;
  }
  switch (left.type) {
    case Type::boolean:
      return !left.truth && right.truth;
    case Type::number:
      return number_sorts_before(left.number, right.number);
    case Type::date_time:
    case Type::date:
      return compare(left.number.exact, right.number.exact) < 0;
    default:
      const int order = left.text.compare(right.text);
      return order != 0 ? order < 0 : left.tag < right.tag;
  }
}

}  // namespace assay::rdf::sparql::internal
