#include "assay/rdf/sparql/internal/functions.hpp"

#include <fmt/core.h>

#include <array>
#include <cstdlib>

#include "assay/rdf/iri.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::rdf::sparql::internal {
namespace {

Value verdict(std::optional<bool> truth, bool wanted = true) {
  return truth ? Value::of_boolean(*truth == wanted) : Value{};
}

template <bool Wanted>
Value equality(Arguments values, Context& /*context*/) {
  return verdict(are_equal(values[0], values[1]), Wanted);
}

template <bool (*Holds)(std::partial_ordering)>
Value ordering(Arguments values, Context& /*context*/) {
  const std::optional<std::partial_ordering> order = compare(values[0], values[1]);
  return order ? Value::of_boolean(Holds(*order)) : Value{};
}

Value logical_not(Arguments values, Context& /*context*/) {
  return verdict(effective_truth(values[0]), false);
}

template <Adjustment Kind>
Value adjusted(Arguments values, Context& context) {
  return values[0].type == Type::number ? context.settle(adjust(Kind, values[0].number)) : Value{};
}

template <char Operation>
Value arithmetic(Arguments values, Context& context) {
  if (values.front().type != Type::number || values.back().type != Type::number) {
    return {};
  }
  if (values.size() == 2) {
    return context.settle(calculate(Operation, values[0].number, values[1].number));
  }
  return Operation == '-' ? adjusted<Adjustment::negate>(values, context)
                          : Value::of_number(values[0].number);
}

template <Type Wanted>
Value has_type(Arguments values, Context& /*context*/) {
  return Value::of_boolean(values[0].type == Wanted);
}

Value is_literal(Arguments values, Context& /*context*/) {
  return Value::of_boolean(values[0].is_literal());
}

Value same_term(Arguments values, Context& /*context*/) {
  return Value::of_boolean(are_same_term(values[0], values[1]));
}

Value str(Arguments values, Context& /*context*/) {
  const Value& value = values[0];
  if (value.type == Type::number) {
    return Value::of_string(value.lexical_form());
  }
  if (value.type == Type::blank) {
    return {};
  }
  return {.type = Type::string, .text = value.text, .tag = kXsdString, .storage = value.storage};
}

Value lang(Arguments values, Context& /*context*/) {
  if (!values[0].is_literal()) {
    return {};
  }
  return {.type = Type::string, .text = values[0].language(), .tag = kXsdString};
}

Value datatype(Arguments values, Context& /*context*/) {
  if (!values[0].is_literal()) {
    return {};
  }
  const bool has_language = values[0].type == Type::language_string;
  return {.type = Type::iri, .text = has_language ? kRdfLangString : values[0].tag};
}

Value iri(Arguments values, Context& context) {
  const Value& value = values[0];
  if (value.type != Type::string) {
    return value.type == Type::iri ? value : Value{};
  }
  const std::string resolved =
      context.base().empty() ? std::string(value.text) : resolve_iri(context.base(), value.text);
  return is_absolute_iri(resolved) ? context.make(spell_iri(resolved)) : Value{};
}

Value bnode(Arguments values, Context& context) {
  if (values.empty()) {
    return context.value_of(context.fresh_blank());
  }
  return context.value_of(values[0].type == Type::string ? context.blank_for(values[0].text) : 0);
}

Value strdt(Arguments values, Context& context) {
  if (values[0].type != Type::string || values[1].type != Type::iri ||
      values[1].text == kRdfLangString) {
    return {};
  }
  return context.make(spell_literal(values[0].text, values[1].text));
}

Value strlang(Arguments values, Context& context) {
  if (values[0].type != Type::string || values[1].type != Type::string ||
      !is_language_tag(values[1].text)) {
    return {};
  }
  return context.make(values[0].spelling().append("@").append(values[1].text));
}

// Version 4 (RFC 9562).
std::string random_uuid(Context& context) {
  const std::uint64_t high = context.random();
  const std::uint64_t low = context.random();
  return fmt::format("{:08x}-{:04x}-4{:03x}-{:04x}-{:012x}", high >> 32, (high >> 16) & 0xFFFF,
                     high & 0xFFF, 0x8000 | (low >> 50), low & 0xFFFFFFFFFFFF);
}

Value uuid(Arguments /*values*/, Context& context) {
  return context.make(spell_iri("urn:uuid:" + random_uuid(context)));
}

Value struuid(Arguments /*values*/, Context& context) {
  return Value::of_string(random_uuid(context));
}

Value random_fraction(Arguments /*values*/, Context& context) {
  return Value::of_number({.floating = static_cast<double>(context.random() >> 11) * 0x1p-53,
                           .type = Numeric::float64});
}

Value now(Arguments /*values*/, Context& context) {
  namespace chrono = std::chrono;
  const auto midnight = chrono::floor<chrono::days>(context.now());
  const chrono::year_month_day date(midnight);
  const chrono::hh_mm_ss time(chrono::floor<chrono::milliseconds>(context.now() - midnight));
  return context.make(spell_literal(
      fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                  time.hours().count(), time.minutes().count(), time.seconds().count(),
                  time.subseconds().count()),
      kXsdDateTime));
}

std::optional<DateTime> time_of(const Value& value, bool accepts_date) {
  if (value.type == Type::date_time || (accepts_date && value.type == Type::date)) {
    return parse_date_time(value.text, value.type == Type::date_time);
  }
  return std::nullopt;
}

template <auto Field, bool AcceptsDate>
Value time_field(Arguments values, Context& /*context*/) {
  const std::optional<DateTime> time = time_of(values[0], AcceptsDate);
  return time ? Value::of_number(Number::of((*time).*Field)) : Value{};
}

Value seconds(Arguments values, Context& /*context*/) {
  const std::optional<DateTime> time = time_of(values[0], false);
  return time ? Value::of_number({.exact = time->second, .type = Numeric::decimal}) : Value{};
}

Value zone_duration(Arguments values, Context& context) {
  const std::optional<DateTime> time = time_of(values[0], true);
  if (!time || !time->zone_minutes) {
    return {};
  }
  const int minutes = std::abs(*time->zone_minutes);
  std::string text = *time->zone_minutes < 0 ? "-PT" : "PT";
  text += minutes >= 60 ? fmt::format("{}H", minutes / 60) : "";
  text += minutes % 60 != 0 ? fmt::format("{}M", minutes % 60) : "";
  text += minutes == 0 ? "0S" : "";
  return context.make(spell_literal(text, "http://www.w3.org/2001/XMLSchema#dayTimeDuration"));
}

Value zone_text(Arguments values, Context& /*context*/) {
  const std::optional<DateTime> time = time_of(values[0], true);
  return time ? Value::of_string(std::string(time->zone)) : Value{};
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

Value cast_to_string(Arguments values, Context& context) {
  if (values[0].type == Type::number) {
    return Value::of_string(display_form(values[0].number));
  }
  if (values[0].type == Type::boolean) {
    return Value::of_string(values[0].truth ? "true" : "false");
  }
  return str(values, context);
}

Value cast_to_boolean(Arguments values, Context& /*context*/) {
  const Value& value = values[0];
  if (value.type == Type::boolean || value.type == Type::number) {
    return verdict(effective_truth(value));
  }
  const std::string_view text = value.type == Type::string ? trimmed(value.text) : "";
  const bool is_true = text == "true" || text == "1";
  return is_true || text == "false" || text == "0" ? Value::of_boolean(is_true) : Value{};
}

template <Numeric Target>
Value cast_to_number(Arguments values, Context& context) {
  const Value& value = values[0];
  std::optional<Number> number;
  if (value.type == Type::number) {
    number = value.number;
  } else if (value.type == Type::boolean) {
    number = Number::of(value.truth ? 1 : 0);
  } else if (value.type == Type::string) {
    number = parse_number(trimmed(value.text), Target);
  }
  return number ? context.settle(convert(*number, Target)) : Value{};
}

Value cast_to_date_time(Arguments values, Context& context) {
  std::string text(trimmed(values[0].text));
  if (values[0].type == Type::date) {
    text.insert(text.size() - time_of(values[0], true)->zone.size(), "T00:00:00");
  } else if (values[0].type != Type::string && values[0].type != Type::date_time) {
    return {};
  }
  return parse_date_time(text, true) ? context.make(spell_literal(text, kXsdDateTime)) : Value{};
}

Value cast_to_date(Arguments values, Context& context) {
  std::string text(trimmed(values[0].text));
  if (values[0].type == Type::date_time) {
    const DateTime time = *time_of(values[0], false);
    text = fmt::format("{}{:04}-{:02}-{:02}{}", time.year < 0 ? "-" : "", std::abs(time.year),
                       time.month, time.day, time.zone);
  } else if (values[0].type != Type::string && values[0].type != Type::date) {
    return {};
  }
  return parse_date_time(text, false) ? context.make(spell_literal(text, kXsdDate)) : Value{};
}

constexpr auto kFunctions = std::to_array<Function>({
    {"=", 2, 2, equality<true>},
    {"!=", 2, 2, equality<false>},
    {"<", 2, 2, ordering<std::is_lt>},
    {">", 2, 2, ordering<std::is_gt>},
    {"<=", 2, 2, ordering<std::is_lteq>},
    {">=", 2, 2, ordering<std::is_gteq>},
    {"!", 1, 1, logical_not},
    {"+", 1, 2, arithmetic<'+'>},
    {"-", 1, 2, arithmetic<'-'>},
    {"*", 2, 2, arithmetic<'*'>},
    {"/", 2, 2, arithmetic<'/'>},
    {"ABS", 1, 1, adjusted<Adjustment::absolute>},
    {"CEIL", 1, 1, adjusted<Adjustment::ceiling>},
    {"FLOOR", 1, 1, adjusted<Adjustment::floor>},
    {"ROUND", 1, 1, adjusted<Adjustment::round>},
    {"RAND", 0, 0, random_fraction, true},
    {"ISIRI", 1, 1, has_type<Type::iri>},
    {"ISURI", 1, 1, has_type<Type::iri>},
    {"ISBLANK", 1, 1, has_type<Type::blank>},
    {"ISNUMERIC", 1, 1, has_type<Type::number>},
    {"ISLITERAL", 1, 1, is_literal},
    {"SAMETERM", 2, 2, same_term},
    {"STR", 1, 1, str},
    {"LANG", 1, 1, lang},
    {"DATATYPE", 1, 1, datatype},
    {"IRI", 1, 1, iri},
    {"URI", 1, 1, iri},
    {"BNODE", 0, 1, bnode, true},
    {"STRDT", 2, 2, strdt},
    {"STRLANG", 2, 2, strlang},
    {"UUID", 0, 0, uuid, true},
    {"STRUUID", 0, 0, struuid, true},
    {"NOW", 0, 0, now},
    {"YEAR", 1, 1, time_field<&DateTime::year, true>},
    {"MONTH", 1, 1, time_field<&DateTime::month, true>},
    {"DAY", 1, 1, time_field<&DateTime::day, true>},
    {"HOURS", 1, 1, time_field<&DateTime::hour, false>},
    {"MINUTES", 1, 1, time_field<&DateTime::minute, false>},
    {"SECONDS", 1, 1, seconds},
    {"TIMEZONE", 1, 1, zone_duration},
    {"TZ", 1, 1, zone_text},
    {kXsdString, 1, 1, cast_to_string},
    {kXsdBoolean, 1, 1, cast_to_boolean},
    {kXsdInteger, 1, 1, cast_to_number<Numeric::integer>},
    {kXsdDecimal, 1, 1, cast_to_number<Numeric::decimal>},
    {kXsdFloat, 1, 1, cast_to_number<Numeric::float32>},
    {kXsdDouble, 1, 1, cast_to_number<Numeric::float64>},
    {kXsdDateTime, 1, 1, cast_to_date_time},
    {kXsdDate, 1, 1, cast_to_date},
});

}  // namespace

const Function* find_function(std::string_view name) {
  for (const std::span<const Function> table :
       {std::span<const Function>(kFunctions), string_functions()}) {
    for (const Function& function : table) {
      if (function.name == name) {
        return &function;
      }
    }
  }
  return nullptr;
}

}  // namespace assay::rdf::sparql::internal
