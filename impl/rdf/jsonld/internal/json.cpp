#include "assay/rdf/jsonld/internal/json.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <vector>

#include "assay/base/internal/json_failure.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"

namespace assay::rdf::jsonld {
namespace {

constexpr std::string_view kSpace = " \t\r\n";

Failure fail_at(Errc code, std::string message, std::string_view text, std::size_t offset) {
  const TextPosition position = position_of(text, std::min(offset, text.size()));
  return fail(code, std::move(message), position.line, position.column);
}

// The offset of the quote that closes the string that opens at `at`.
std::size_t end_of_string(std::string_view text, std::size_t at) {
  for (++at; at < text.size() && text[at] != '"'; ++at) {
    at += text[at] == '\\' ? 1 : 0;
  }
  return at;
}

// Refuses what the parser would let by: it takes a NUL for the end, and has no limit on nesting.
Result<void> screen(std::string_view text, std::size_t nesting_depth_max) {
  std::ptrdiff_t depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') {
      at = end_of_string(text, at);
    } else if (c == '\0') {
      return fail_at(Errc::bad_syntax, "not JSON: a NUL character", text, at);
    } else if (c == ']' || c == '}') {
      --depth;
    } else if ((c == '[' || c == '{') && std::cmp_greater(++depth, nesting_depth_max)) {
      return fail_at(Errc::limit_exceeded,
                     fmt::format("JSON is nested more than {} deep", nesting_depth_max), text, at);
    }
  }
  return {};
}

// One step down from a map, by key, or from an array, by index.
struct Step {
  const std::string* key = nullptr;
  std::size_t index = 0;
};

bool find_path(const Json& part, const Json& value, std::vector<Step>& path) {
  if (&part == &value) {
    return true;
  }
  if (!value.is_structured()) {
    return false;
  }
  std::size_t index = 0;
  for (auto child = value.begin(); child != value.end(); ++child) {
    path.push_back({value.is_object() ? &child.key() : nullptr, index++});
    if (find_path(part, *child, path)) {
      return true;
    }
    path.pop_back();
  }
  return false;
}

// The offset of the comma or bracket that follows the value at `at`, in valid JSON.
std::size_t end_of_value(std::string_view text, std::size_t at) {
  for (int depth = 0;; ++at) {
    const char c = text[at];
    const bool closes = c == ']' || c == '}';
    if (depth == 0 && (closes || c == ',')) {
      return at;
    }
    depth += (c == '[' || c == '{' ? 1 : 0) - (closes ? 1 : 0);
    at = c == '"' ? end_of_string(text, at) : at;
  }
}

// The offset of the child that `step` names, in the map or array that opens at `at`.
std::size_t offset_of_child(std::string_view text, std::size_t at, Step step) {
  std::size_t found = at;
  for (std::size_t index = 0; text[at] != ']' && text[at] != '}'; ++index) {
    at = text.find_first_not_of(kSpace, at + 1);
    bool matches = index == step.index;
    if (step.key != nullptr) {
      const std::size_t end = end_of_string(text, at) + 1;
      matches = equals(Json::parse(text.substr(at, end - at)), *step.key);
      at = text.find_first_not_of(kSpace, text.find(':', end) + 1);
    }
    found = matches ? at : found;
    at = end_of_value(text, at);
  }
  return found;
}

// RFC 8785 section 3.2.3 sorts by UTF-16 units, which puts U+E000 to U+FFFF last of all.
bool utf16_less(std::string_view left, std::string_view right) {
  const auto rank = [](unsigned char byte) {
    return byte == 0xEE || byte == 0xEF ? byte + 0x100 : byte;
  };
  return std::ranges::lexicographical_compare(left, right, {}, rank, rank);
}

void write_canonical(const Json& value, std::string& out) {
  if (value.is_array()) {
    out += '[';
    for (const Json& item : value) {
      out += &item == &value.front() ? "" : ",";
      write_canonical(item, out);
    }
    out += ']';
  } else if (value.is_object()) {
    std::vector<std::string_view> keys;
    for (auto entry = value.begin(); entry != value.end(); ++entry) {
      keys.emplace_back(entry.key());
    }
    std::ranges::sort(keys, utf16_less);
    out += '{';
    for (const std::string_view key : keys) {
      out.append(key == keys.front() ? "" : ",").append(Json(key).dump()).append(":");
      write_canonical(*find(value, key), out);
    }
    out += '}';
  } else {
    out += value.is_number() ? ecmascript_number(value.get<double>()) : value.dump();
  }
}

}  // namespace

Result<Json> parse_json(std::string_view text, std::size_t nesting_depth_max) {
  ASSAY_TRY(screen(text, nesting_depth_max));
  try {
    return Json::parse(text);
  } catch (const Json::parse_error& error) {
    return not_json(error.what(), text, error.byte);
  } catch (const Json::out_of_range& error) {
    // The message ends with the number in quotes, and has no position.
    std::string_view number = error.what();
    number = number.substr(number.find('\'') + 1);
    number.remove_suffix(1);
    return fail_at(Errc::limit_exceeded,
                   fmt::format("the number {} is too large for a double", quote(number)), text,
                   text.find(number));
  }
}

std::string indented_json(const Json& value) {
  return value.dump(2) + '\n';
}

std::string canonical_json(const Json& value) {
  std::string out;
  write_canonical(value, out);
  return out;
}

std::optional<TextPosition> locate(const Json& part, const Json& root, std::string_view text) {
  std::vector<Step> path;
  if (!find_path(part, root, path)) {
    return std::nullopt;
  }
  std::size_t at = text.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  for (const Step step : path) {
    at = offset_of_child(text, at, step);
  }
  return position_of(text, at);
}

const Json* find(const Json& map, std::string_view key) {
  const auto entry = map.find(key);
  return entry == map.end() ? nullptr : &*entry;
}

bool has(const Json& map, std::string_view key) {
  return find(map, key) != nullptr;
}

bool equals(const Json& value, std::string_view text) {
  return value.is_string() && text_of(value) == text;
}

const std::string& text_of(const Json& value) {
  return value.get_ref<const std::string&>();
}

Json map_of(std::string_view key, Json value) {
  Json map = Json::object();
  map[std::string(key)] = std::move(value);
  return map;
}

Json to_array(Json value) {
  if (value.is_array()) {
    return value;
  }
  Json array = Json::array();
  if (!value.is_null()) {
    array.push_back(std::move(value));
  }
  return array;
}

void add_values(Json& map, const std::string& key, Json values) {
  Json& entry = map[key];
  entry = to_array(std::move(entry));
  for (Json& value : to_array(std::move(values))) {
    entry.push_back(std::move(value));
  }
}

Items::Items(const Json& value) : begin_(&value), end_(&value + 1) {
  if (value.is_array()) {
    begin_ = value.get_ref<const Json::array_t&>().data();
    end_ = begin_ + value.size();
  }
}

std::string describe(const Json& value) {
  if (value.is_structured()) {
    return value.is_array() ? "an array" : "a map";
  }
  return value.is_string() ? quote(text_of(value)) : value.dump();
}

}  // namespace assay::rdf::jsonld
