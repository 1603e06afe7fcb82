#pragma once

#include <nlohmann/json.hpp>

#include <cstddef>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"

// Inputs, requests and replies are all JSON values. Whoever includes this header works with them,
// so it brings the whole library; commands and benchmarks use headers that do not. Prefer these
// functions to Json::parse and Json::dump, which every file would have to compile again.
namespace assay::conformance {

using Json = nlohmann::json;

// Copying, comparing and writing a value recurse on its depth.
constexpr std::size_t kJsonDepthMax = 512;

Result<Json> parse_json(std::string_view text);

// One line. Bytes that are not UTF-8 become U+FFFD, so binary data belongs in base64.
std::string dump_json(const Json& value);

// For people and for diffs by lines: a string as it is, an object's multi-line strings under their
// keys, and anything else as JSON with a line for each part that is too long to share one.
std::string show_json(const Json& value);

}  // namespace assay::conformance
