#pragma once

#include <nlohmann/json.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ontospace/chain/types.hpp"

namespace assay::ontospace::chain {

using Json = nlohmann::ordered_json;

// A syntax error has its line and column.
Result<Json> parse_json(std::string_view text);
// On one line, unless `indent` is given.
std::string write_json(const Json& json, int indent = -1);

// Null unless `json` is an object with that key.
const Json& member(const Json& json, std::string_view key);
// Empty unless `json` is a string.
std::string_view text_of(const Json& json);

// Reads typed values out of JSON that others wrote. A value that is missing or malformed reads as
// zero or empty, and check() names the first such, anywhere in the document.
class Fields {
 public:
  explicit Fields(const Json& json) : json_(&json), flaw_(std::make_shared<std::string>()) {}

  Fields operator[](std::string_view key) const;
  std::vector<Fields> elements() const;
  bool is_present() const { return !json_->is_null(); }

  std::string text() const;
  std::uint64_t integer() const;   // A number, or a string of decimal digits.
  std::uint64_t quantity() const;  // "0x" and hex digits.
  Bytes bytes() const;
  Hash hash() const;
  Address address() const;
  std::vector<Hash> hashes() const;

  // `what` completes "it must be ...".
  void require(bool holds, std::string_view what) const;
  Result<void> check() const;

 private:
  Fields child(const Json& json, std::string path) const;

  const Json* json_;
  std::string path_;
  std::shared_ptr<std::string> flaw_;
};

}  // namespace assay::ontospace::chain
