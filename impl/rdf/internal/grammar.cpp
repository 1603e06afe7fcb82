#include "assay/rdf/internal/grammar.hpp"

#include <algorithm>
#include <charconv>

#include "assay/base/text.hpp"

namespace assay::rdf::internal {
namespace {

// PN_CHARS_BASE beyond ASCII.
bool is_name_letter(char32_t value) {
  constexpr std::array<std::pair<char32_t, char32_t>, 12> kRanges = {{
      {0xC0, 0xD6},
      {0xD8, 0xF6},
      {0xF8, 0x2FF},
      {0x370, 0x37D},
      {0x37F, 0x1FFF},
      {0x200C, 0x200D},
      {0x2070, 0x218F},
      {0x2C00, 0x2FEF},
      {0x3001, 0xD7FF},
      {0xF900, 0xFDCF},
      {0xFDF0, 0xFFFD},
      {0x10000, 0xEFFFF},
  }};
  return std::ranges::any_of(
      kRanges, [&](const auto& range) { return value >= range.first && value <= range.second; });
}

// What PN_CHARS adds beyond ASCII.
bool is_name_mark(char32_t value) {
  return value == 0xB7 || (value >= 0x300 && value <= 0x36F) || value == 0x203F || value == 0x2040;
}

}  // namespace

// The grammar of RDF 1.1 lists ':' among these characters, but its test suite refuses it, as do
// Turtle and RDF 1.2.
std::size_t blank_label_length(std::string_view text) {
  std::size_t length = 0;  // Trailing dots are not part of the label.
  for (std::size_t offset = 0; offset < text.size();) {
    const char byte = text[offset];
    if (is_letter(byte) || is_digit(byte) || byte == '_' || (byte == '-' && offset > 0)) {
      length = ++offset;
    } else if (byte == '.' && offset > 0) {
      ++offset;
    } else if (static_cast<unsigned char>(byte) < 0x80) {
      break;
    } else {
      const char32_t value = next_code_point(text, offset).value_or(0);
      if (!is_name_letter(value) && (length == 0 || !is_name_mark(value))) {
        break;
      }
      length = offset;
    }
  }
  return length;
}

std::size_t language_tag_length(std::string_view text) {
  const auto is_alphanumeric_at = [&](std::size_t offset) {
    return offset < text.size() && (is_letter(text[offset]) || is_digit(text[offset]));
  };
  std::size_t length = 0;
  while (length < text.size() && is_letter(text[length])) {
    ++length;
  }
  while (length > 0 && is_alphanumeric_at(length + 1) && text[length] == '-') {
    do {
      ++length;
    } while (is_alphanumeric_at(length));
  }
  return length;
}

bool has_scheme(std::string_view text) {
  if (text.empty() || !is_letter(text.front())) {
    return false;
  }
  for (const char byte : text) {
    if (!is_letter(byte) && !is_digit(byte) && byte != '+' && byte != '-' && byte != '.') {
      return byte == ':';
    }
  }
  return false;
}

std::optional<char> unescape_letter(char letter) {
  constexpr std::string_view kLetters = "tbnrf\"'\\";
  constexpr std::string_view kMeanings = "\t\b\n\r\f\"'\\";
  const std::size_t index = kLetters.find(letter);
  return index == std::string_view::npos ? std::nullopt : std::optional(kMeanings[index]);
}

std::optional<char32_t> parse_hex(std::string_view digits) {
  std::uint32_t value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, problem] = std::from_chars(digits.data(), end, value, 16);
  return problem == std::errc{} && stop == end ? std::optional<char32_t>(value) : std::nullopt;
}

}  // namespace assay::rdf::internal
