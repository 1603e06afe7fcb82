#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

// The terminals of the N-Quads grammar (RDF 1.1 N-Quads, section 4). Text is valid UTF-8.
namespace assay::rdf::internal {

constexpr bool is_letter(char byte) {
  return static_cast<unsigned char>((byte | 0x20) - 'a') < 26;
}

constexpr bool is_digit(char byte) {
  return static_cast<unsigned char>(byte - '0') < 10;
}

constexpr bool is_barred_from_iri(char32_t value) {
  return value <= ' ' || value == '<' || value == '>' || value == '"' || value == '{' ||
         value == '}' || value == '|' || value == '^' || value == '`' || value == '\\';
}

// Each gives the length of the longest prefix of `text` that is ...
// ... a BLANK_NODE_LABEL without its "_:".
std::size_t blank_label_length(std::string_view text);
// ... a LANGTAG without its "@".
std::size_t language_tag_length(std::string_view text);

// Whether `text` starts with a scheme and its colon (RFC 3986, section 3.1).
bool has_scheme(std::string_view text);

// The character that ECHAR `\letter` stands for.
std::optional<char> unescape_letter(char letter);
// The value of hexadecimal `digits`, of which there are at most 8.
std::optional<char32_t> parse_hex(std::string_view digits);

}  // namespace assay::rdf::internal
