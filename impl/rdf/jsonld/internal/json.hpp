#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/base/text.hpp"

namespace assay::rdf::jsonld {

// A map keeps its keys in code point order, so every algorithm runs as if `ordered` were set.
using Json = nlohmann::json;

// Reads RFC 8259 JSON. Of two equal keys the later wins. Errors have a line and a column.
Result<Json> parse_json(std::string_view text, std::size_t nesting_depth_max);

// For people to read. It ends with a line feed.
std::string indented_json(const Json& value);

// The JSON Canonicalization Scheme, RFC 8785.
std::string canonical_json(const Json& value);

// Where `part` stands in `text`, if it is `root` or lies within it. `root` was parsed from `text`.
// This searches the whole document, so that values need not carry positions until an error.
std::optional<TextPosition> locate(const Json& part, const Json& root, std::string_view text);

// The entry of a map, or null if it has none or is not a map.
const Json* find(const Json& map, std::string_view key);
bool has(const Json& map, std::string_view key);

// Whether `value` is this string.
bool equals(const Json& value, std::string_view text);

// `value` must be a string.
const std::string& text_of(const Json& value);

// A map of one entry.
Json map_of(std::string_view key, Json value);

// An array as it is, null as an empty array, and anything else as an array of one.
Json to_array(Json value);

// The standard's "add value" with "as array" set.
void add_values(Json& map, const std::string& key, Json values);

// The items of an array, or any other value alone. Either way it points into `value`.
class Items {
 public:
  explicit Items(const Json& value);
  const Json* begin() const { return begin_; }
  const Json* end() const { return end_; }

 private:
  const Json* begin_;
  const Json* end_;
};

// A value as a message shows it.
std::string describe(const Json& value);

}  // namespace assay::rdf::jsonld
