// Functions on strings, and hashes (sections 17.4.3 and 17.4.6).
#define OPENSSL_SUPPRESS_DEPRECATED  // The EVP interface would link all of OpenSSL.
#include <openssl/md5.h>
#include <openssl/sha.h>
#include <strings.h>
#include <unicase.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <cstring>

#include "assay/base/check.hpp"
#include "assay/base/hash.hpp"
#include "assay/rdf/sparql/internal/functions.hpp"
#include "assay/rdf/sparql/internal/regex.hpp"
#include "assay/rdf/sparql/protocol.hpp"

namespace assay::rdf::sparql::internal {
namespace {

bool starts_character(char byte) {
  return (byte & 0xC0) != 0x80;
}

bool is_same_language(std::string_view left, std::string_view right) {
  return left.size() == right.size() &&
         (left.empty() || strncasecmp(left.data(), right.data(), left.size()) == 0);
}

// Section 17.4.3.1.2.
bool are_compatible(const Value& text, const Value& part) {
  return text.is_text() && part.is_text() &&
         (part.type == Type::string || is_same_language(text.language(), part.language()));
}

// memmem takes linear time, which std::string_view::find does not.
std::optional<std::size_t> position(std::string_view text, std::string_view part) {
  if (part.empty()) {
    return 0;
  }
  const void* found = memmem(text.data(), text.size(), part.data(), part.size());
  if (found == nullptr) {
    return std::nullopt;
  }
  return static_cast<const char*>(found) - text.data();
}

Value slice(Value whole, std::size_t offset, std::size_t length = std::string_view::npos) {
  whole.id = 0;
  whole.text = whole.text.substr(offset, length);
  return whole;
}

Value length(Arguments values, Context& /*context*/) {
  const std::string_view text = values[0].text;
  if (!values[0].is_text()) {
    return {};
  }
  return Value::of_number(Number::of(std::count_if(text.begin(), text.end(), starts_character)));
}

// fn:substring, which takes any numbers and rounds them.
Value substring(Arguments values, Context& /*context*/) {
  if (!values[0].is_text() || values[1].type != Type::number ||
      values.back().type != Type::number) {
    return {};
  }
  const auto rounded = [](const Value& value) {
    return std::floor(value.number.as_double() + 0.5);
  };
  const double first = rounded(values[1]);
  const double end = values.size() == 3 ? first + rounded(values[2]) : HUGE_VAL;
  std::string kept;
  double place = 0;
  for (const char byte : values[0].text) {
    place += starts_character(byte) ? 1 : 0;
    if (place >= first && place < end) {
      kept += byte;
    }
  }
  return Value::of_string(std::move(kept), values[0].language());
}

template <auto Convert>
Value change_case(Arguments values, Context& /*context*/) {
  const Value& value = values[0];
  if (!value.is_text() || value.text.empty()) {
    return value.is_text() ? value : Value{};
  }
  std::size_t size = 0;
  const std::unique_ptr<std::uint8_t, void (*)(void*)> changed(
      Convert(unsigned_data(value.text), value.text.size(), nullptr, nullptr, nullptr, &size),
      std::free);
  ASSAY_CHECK(changed != nullptr);
  return Value::of_string({changed.get(), changed.get() + size}, value.language());
}

Value starts(Arguments values, Context& /*context*/) {
  return are_compatible(values[0], values[1])
             ? Value::of_boolean(values[0].text.starts_with(values[1].text))
             : Value{};
}

Value ends(Arguments values, Context& /*context*/) {
  return are_compatible(values[0], values[1])
             ? Value::of_boolean(values[0].text.ends_with(values[1].text))
             : Value{};
}

Value contains(Arguments values, Context& /*context*/) {
  return are_compatible(values[0], values[1])
             ? Value::of_boolean(position(values[0].text, values[1].text).has_value())
             : Value{};
}

template <bool IsBefore>
Value beside(Arguments values, Context& /*context*/) {
  if (!are_compatible(values[0], values[1])) {
    return {};
  }
  const std::optional<std::size_t> offset = position(values[0].text, values[1].text);
  if (!offset) {
    return Value::of_string("");
  }
  return IsBefore ? slice(values[0], 0, *offset)
                  : slice(values[0], *offset + values[1].text.size());
}

Value encode_for_uri(Arguments values, Context& /*context*/) {
  return values[0].is_text() ? Value::of_string(percent_encode(values[0].text)) : Value{};
}

Value concat(Arguments values, Context& context) {
  std::string text;
  std::string_view language = values.empty() ? "" : values[0].language();
  for (const Value& value : values) {
    if (!value.is_text() || !context.allows_text(text.size() + value.text.size())) {
      return {};
    }
    text += value.text;
    language = is_same_language(language, value.language()) ? language : "";
  }
  return Value::of_string(std::move(text), language);
}

// The basic filtering of RFC 4647, section 3.3.1.
Value language_matches(Arguments values, Context& /*context*/) {
  if (values[0].type != Type::string || values[1].type != Type::string) {
    return {};
  }
  const std::string_view tag = values[0].text;
  const std::string_view range = values[1].text;
  if (range == "*") {
    return Value::of_boolean(!tag.empty());
  }
  return Value::of_boolean(is_same_language(tag.substr(0, range.size()), range) &&
                           (tag.size() == range.size() || tag[range.size()] == '-'));
}

// The arguments are a text, a pattern, and so on, with any flags at `flags_index`.
const Regex* regex_of(Arguments values, std::size_t flags_index, Context& context) {
  const auto is_simple = [](const Value& value) { return value.type == Type::string; };
  if (!values[0].is_text() || !std::all_of(values.begin() + 1, values.end(), is_simple)) {
    return nullptr;
  }
  return context.regex(values[1].text, flags_index < values.size() ? values[flags_index].text : "");
}

Value matches(Arguments values, Context& context) {
  const Regex* regex = regex_of(values, 2, context);
  return regex != nullptr ? Value::of_boolean(regex->is_found_in(values[0].text, context))
                          : Value{};
}

Value replace(Arguments values, Context& context) {
  const Regex* regex = regex_of(values, 3, context);
  std::optional<std::string> text =
      regex != nullptr ? regex->replace(values[0].text, values[2].text, context) : std::nullopt;
  return text ? Value::of_string(std::move(*text), values[0].language()) : Value{};
}

template <class State, std::size_t Size, auto Start, auto Update, auto Finish>
std::array<std::uint8_t, Size> old_digest(ByteView bytes) {
  State state;
  std::array<std::uint8_t, Size> digest{};
  Start(&state);
  Update(&state, bytes.data(), bytes.size());
  Finish(digest.data(), &state);
  return digest;
}

template <auto Digest>
Value hash(Arguments values, Context& /*context*/) {
  return values[0].type == Type::string ? Value::of_string(to_hex(as_bytes(Digest(values[0].text))))
                                        : Value{};
}

constexpr auto kFunctions = std::to_array<Function>({
    {"STRLEN", 1, 1, length},
    {"SUBSTR", 2, 3, substring},
    {"UCASE", 1, 1, change_case<u8_toupper>},
    {"LCASE", 1, 1, change_case<u8_tolower>},
    {"STRSTARTS", 2, 2, starts},
    {"STRENDS", 2, 2, ends},
    {"CONTAINS", 2, 2, contains},
    {"STRBEFORE", 2, 2, beside<true>},
    {"STRAFTER", 2, 2, beside<false>},
    {"ENCODE_FOR_URI", 1, 1, encode_for_uri},
    {"CONCAT", 0, SIZE_MAX, concat},
    {"LANGMATCHES", 2, 2, language_matches},
    {"REGEX", 2, 3, matches},
    {"REPLACE", 3, 4, replace},
    {"MD5", 1, 1, hash<old_digest<MD5_CTX, MD5_DIGEST_LENGTH, MD5_Init, MD5_Update, MD5_Final>>},
    {"SHA1", 1, 1,
     hash<old_digest<SHA_CTX, SHA_DIGEST_LENGTH, SHA1_Init, SHA1_Update, SHA1_Final>>},
    {"SHA256", 1, 1, hash<sha256>},
    {"SHA384", 1, 1, hash<sha384>},
    {"SHA512", 1, 1, hash<sha512>},
});

}  // namespace

std::span<const Function> string_functions() {
  return kFunctions;
}

}  // namespace assay::rdf::sparql::internal
