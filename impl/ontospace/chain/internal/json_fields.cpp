#include "assay/ontospace/chain/internal/json_fields.hpp"

#include <fmt/core.h>

#include <charconv>

#include "assay/base/internal/json_failure.hpp"
#include "assay/base/text.hpp"

namespace assay::ontospace::chain {
namespace {

// Copying a value recurses on its depth.
constexpr int kDepthMax = 32;

std::optional<std::uint64_t> parse_digits(std::string_view digits, int base) {
  std::uint64_t value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value, base);
  return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

}  // namespace

Result<Json> parse_json(std::string_view text) {
  const auto is_shallow = [](int depth, Json::parse_event_t, Json&) { return depth <= kDepthMax; };
  try {
    return Json::parse(text, is_shallow);
  } catch (const Json::parse_error& error) {
    return not_json(error.what(), text, error.byte);
  } catch (const Json::exception& error) {
    return not_json(error.what());
  }
}

std::string write_json(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

const Json& member(const Json& json, std::string_view key) {
  static const Json kNull;
  const auto found = json.find(std::string(key));
  return found != json.end() ? *found : kNull;
}

std::string_view text_of(const Json& json) {
  return json.is_string() ? std::string_view(json.get_ref<const std::string&>()) : "";
}

Fields Fields::child(const Json& json, std::string path) const {
  Fields made = *this;
  made.json_ = &json;
  made.path_ = std::move(path);
  return made;
}

Fields Fields::operator[](std::string_view key) const {
  return child(member(*json_, key), fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", key));
}

std::vector<Fields> Fields::elements() const {
  require(json_->is_array(), "an array");
  std::vector<Fields> children;
  for (std::size_t i = 0; json_->is_array() && i < json_->size(); ++i) {
    children.push_back(child((*json_)[i], fmt::format("{}[{}]", path_, i)));
  }
  return children;
}

std::string Fields::text() const {
  require(json_->is_string(), "a string");
  return std::string(text_of(*json_));
}

std::uint64_t Fields::integer() const {
  if (json_->is_number_unsigned()) {
    return json_->get<std::uint64_t>();
  }
  const std::optional<std::uint64_t> value = parse_digits(text_of(*json_), 10);
  require(value.has_value(), "a whole number");
  return value.value_or(0);
}

std::uint64_t Fields::quantity() const {
  const std::string_view digits = text_of(*json_);
  const auto value = digits.starts_with("0x") ? parse_digits(digits.substr(2), 16) : std::nullopt;
  require(value.has_value(), "a hex number of at most 64 bits");
  return value.value_or(0);
}

Bytes Fields::bytes() const {
  const std::optional<Bytes> value = from_0x(text_of(*json_));
  require(json_->is_string() && value, "bytes in hex");
  return value.value_or("");
}

Hash Fields::hash() const {
  const std::optional<Hash> value = array_from_0x<Hash>(text_of(*json_));
  require(value.has_value(), "64 hex digits");
  return value.value_or(Hash{});
}

Address Fields::address() const {
  const std::optional<Address> value = array_from_0x<Address>(text_of(*json_));
  require(value.has_value(), "an address of 40 hex digits");
  return value.value_or(Address{});
}

std::vector<Hash> Fields::hashes() const {
  std::vector<Hash> values;
  for (const Fields& element : elements()) {
    values.push_back(element.hash());
  }
  return values;
}

void Fields::require(bool holds, std::string_view what) const {
  if (!holds && flaw_->empty()) {
    const std::string name = path_.empty() ? "the value" : "\"" + path_ + "\"";
    *flaw_ = fmt::format("{} {} {}", name, is_present() ? "must be" : "is missing: it is", what);
  }
}

Result<void> Fields::check() const {
  if (!flaw_->empty()) {
    return fail(Errc::invalid, *flaw_);
  }
  return {};
}

}  // namespace assay::ontospace::chain
