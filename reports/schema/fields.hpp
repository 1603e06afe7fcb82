#pragma once

#include <nlohmann/json.hpp>

#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

// JSON conversion for the schema's structs and enums. It is heavy: include it from .cpp files only.
// Reading is lenient in the ways that let the schema grow: an unknown key is ignored, and a missing
// one keeps its default. Anything else throws, and parse_results turns that into an Error.
namespace assay::reports {

template <class Value>
void write_field(nlohmann::json& json, const char* key, const Value& value) {
  json[key] = value;
}

template <class Value>
void write_field(nlohmann::json& json, const char* key, const std::optional<Value>& value) {
  if (value) {
    json[key] = *value;
  }
}

// Calls `read(target, json[key])` unless the key is missing or null. A failure gains the key, so
// that its message gives the whole path to the value.
void visit_field(const nlohmann::json& json, const char* key, void* target,
                 void (*read)(void*, const nlohmann::json&));

template <class Value>
void read_field(const nlohmann::json& json, const char* key, Value& value) {
  visit_field(json, key, &value, [](void* target, const nlohmann::json& field) {
    if constexpr (std::is_unsigned_v<Value> && !std::is_same_v<Value, bool>) {
      if (!field.is_number_unsigned()) {
        throw std::invalid_argument("must be a whole number of 0 or more");
      }
    }
    field.get_to(*static_cast<Value*>(target));
  });
}

template <class Value>
void read_field(const nlohmann::json& json, const char* key, std::optional<Value>& value) {
  if (json.contains(key) && !json[key].is_null()) {
    read_field(json, key, value.emplace());
  }
}

// The position of the string `json` among `names`.
std::size_t read_choice(const nlohmann::json& json, std::initializer_list<std::string_view> names);

}  // namespace assay::reports

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names of types and members.
#define ASSAY_JSON_WRITE(field) ::assay::reports::write_field(json, #field, value.field);
#define ASSAY_JSON_READ(field) ::assay::reports::read_field(json, #field, value.field);

// ASSAY_JSON_FIELDS(Point, x, y) defines to_json and from_json, with the members' names as keys.
#define ASSAY_JSON_FIELDS(Type, ...)                                         \
  void to_json(nlohmann::json& json, const Type& value) {                    \
    json = nlohmann::json::object();                                         \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(ASSAY_JSON_WRITE, __VA_ARGS__)) \
  }                                                                          \
  void from_json(const nlohmann::json& json, Type& value) {                  \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(ASSAY_JSON_READ, __VA_ARGS__))  \
  }                                                                          \
  static_assert(true)

// ASSAY_JSON_ENUM(Colour, "red", "green") does the same for an enum, given its names in order.
#define ASSAY_JSON_ENUM(Type, ...)                                                 \
  void to_json(nlohmann::json& json, const Type& value) {                          \
    const std::initializer_list<std::string_view> names = {__VA_ARGS__};           \
    json = names.begin()[static_cast<std::size_t>(value)];                         \
  }                                                                                \
  void from_json(const nlohmann::json& json, Type& value) {                        \
    value = static_cast<Type>(::assay::reports::read_choice(json, {__VA_ARGS__})); \
  }                                                                                \
  static_assert(true)
// NOLINTEND(bugprone-macro-parentheses)
