#include "assay/base/text.hpp"

#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace assay {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kCodePointMax = 0x10FFFF;
constexpr char32_t kHighSurrogates = 0xD800;
constexpr char32_t kLowSurrogates = 0xDC00;
constexpr char32_t kSurrogatesEnd = 0xE000;

bool is_scalar_value(char32_t value) {
  return value <= kCodePointMax && (value < kHighSurrogates || value >= kSurrogatesEnd);
}

bool is_continuation(char byte) {
  return (static_cast<std::uint8_t>(byte) & 0xC0) == 0x80;
}

struct WideEncoding {
  std::string_view name;
  std::string_view mark;
  std::size_t unit_bytes;
  bool big_endian;

  char32_t unit_at(ByteView bytes, std::size_t offset) const {
    char32_t unit = 0;
    for (std::size_t i = 0; i < unit_bytes; ++i) {
      const std::size_t index = big_endian ? i : unit_bytes - 1 - i;
      unit = (unit << 8) | static_cast<std::uint8_t>(bytes[offset + index]);
    }
    return unit;
  }

  // Every format that we read starts in ASCII, which gives away a file that has no mark.
  bool starts_in_ascii(ByteView bytes) const {
    const auto is_ascii_at = [&](std::size_t offset) {
      const char32_t unit = unit_at(bytes, offset);
      return unit != 0 && unit < 0x80;
    };
    return bytes.size() >= 2 * unit_bytes && is_ascii_at(0) && is_ascii_at(unit_bytes);
  }
};

// UTF-32 comes first because its little-endian mark begins with UTF-16's.
constexpr std::array<WideEncoding, 4> kWideEncodings = {{
    {"UTF-32", "\xFF\xFE\0\0"sv, 4, false},
    {"UTF-32", "\0\0\xFE\xFF"sv, 4, true},
    {"UTF-16", "\xFF\xFE", 2, false},
    {"UTF-16", "\xFE\xFF", 2, true},
}};

Failure fail_at(std::string_view text, std::size_t offset, std::string message) {
  const TextPosition position = position_of(text, offset);
  return fail(Errc::bad_syntax, std::move(message), position.line, position.column);
}

Result<std::string> decode_wide(ByteView bytes, const WideEncoding& encoding) {
  std::string text;
  text.reserve(bytes.size() / encoding.unit_bytes);
  std::size_t offset = 0;
  while (offset + encoding.unit_bytes <= bytes.size()) {
    char32_t value = encoding.unit_at(bytes, offset);
    offset += encoding.unit_bytes;
    const bool opens_pair = value >= kHighSurrogates && value < kLowSurrogates;
    if (opens_pair && encoding.unit_bytes == 2 && offset + 2 <= bytes.size()) {
      const char32_t low = encoding.unit_at(bytes, offset);
      if (low >= kLowSurrogates && low < kSurrogatesEnd) {
        value = 0x10000 + ((value - kHighSurrogates) << 10) + (low - kLowSurrogates);
        offset += 2;
      }
    }
    if (!is_scalar_value(value)) {
      return fail_at(
          text, text.size(),
          fmt::format("0x{:X} is not a character in {}", std::uint32_t{value}, encoding.name));
    }
    append_utf8(text, value);
  }
  if (offset != bytes.size()) {
    return fail_at(text, text.size(),
                   fmt::format("the file ends inside a {} character", encoding.name));
  }
  return text;
}

bool is_invisible(char32_t value) {
  constexpr std::array<std::pair<char32_t, char32_t>, 10> kRanges = {{
      {0x00, 0x1F},      // C0 controls
      {0x7F, 0xA0},      // DEL, C1 controls, no-break space
      {0xAD, 0xAD},      // soft hyphen
      {0x61C, 0x61C},    // Arabic letter mark
      {0x2000, 0x200F},  // spaces, joiners, direction marks
      {0x2028, 0x202F},  // separators, direction overrides
      {0x205F, 0x206F},  // invisible operators, direction isolates
      {0x3000, 0x3000},  // ideographic space
      {0xFEFF, 0xFEFF},  // byte-order mark
      {0xFFF9, 0xFFFF},  // specials and non-characters
  }};
  return std::ranges::any_of(
      kRanges, [&](const auto& range) { return value >= range.first && value <= range.second; });
}

std::string escape(char32_t value) {
  switch (value) {
    case '\n':
      return "\\n";
    case '\r':
      return "\\r";
    case '\t':
      return "\\t";
    default:
      return fmt::format("\\u{{{:X}}}", std::uint32_t{value});
  }
}

}  // namespace

Result<std::string> decode_text(Bytes bytes) {
  for (const WideEncoding& encoding : kWideEncodings) {
    if (bytes.starts_with(encoding.mark)) {
      return decode_wide(ByteView(bytes).substr(encoding.mark.size()), encoding);
    }
    if (encoding.starts_in_ascii(bytes)) {
      return decode_wide(bytes, encoding);
    }
  }
  constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
  while (bytes.starts_with(kUtf8Mark)) {
    bytes.erase(0, kUtf8Mark.size());
  }
  ASSAY_TRY(check_utf8(bytes));
  return bytes;
}

bool is_utf8(ByteView bytes) {
  return simdjson::validate_utf8(bytes.data(), bytes.size());
}

Result<void> check_utf8(ByteView bytes) {
  if (is_utf8(bytes)) {
    return {};
  }
  std::size_t offset = 0;
  while (next_code_point(bytes, offset)) {
  }
  return fail_at(bytes, offset,
                 fmt::format("byte 0x{:02X} is not UTF-8; if the file is in a legacy code page, "
                             "save it as UTF-8",
                             static_cast<std::uint8_t>(bytes[offset])));
}

std::optional<char32_t> next_code_point(std::string_view text, std::size_t& offset) {
  if (offset >= text.size()) {
    return std::nullopt;
  }
  const auto lead = static_cast<std::uint8_t>(text[offset]);
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) {
    ++offset;
    return lead;
  }
  if (length == 1 || length > 4 || offset + length > text.size()) {
    return std::nullopt;
  }
  char32_t value = lead & (0x7FU >> length);
  for (const char byte : text.substr(offset + 1, length - 1)) {
    if (!is_continuation(byte)) {
      return std::nullopt;
    }
    value = (value << 6) | (static_cast<std::uint8_t>(byte) & 0x3F);
  }
  constexpr std::array<char32_t, 5> kSmallestOfLength = {0, 0, 0x80, 0x800, 0x10000};
  if (value < kSmallestOfLength[length] || !is_scalar_value(value)) {
    return std::nullopt;
  }
  offset += length;
  return value;
}

void append_utf8(std::string& text, char32_t code_point) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  const int continuations = 1 + int{code_point >= 0x800} + int{code_point >= 0x10000};
  const unsigned lead_bits = 0xFF80U >> continuations;
  text += static_cast<char>(lead_bits | (code_point >> (6 * continuations)));
  for (int i = continuations - 1; i >= 0; --i) {
    text += static_cast<char>(0x80 | ((code_point >> (6 * i)) & 0x3F));
  }
}

TextPosition position_of(std::string_view text, std::size_t offset) {
  TextPosition position;
  for (std::size_t i = 0; i < std::min(offset, text.size()); ++i) {
    const bool ends_line = text[i] == '\n' || (text[i] == '\r' && text.substr(i, 2) != "\r\n");
    if (ends_line) {
      position = {.line = position.line + 1, .column = 1};
    } else if (!is_continuation(text[i])) {
      ++position.column;
    }
  }
  return position;
}

std::string printable(std::string_view text) {
  std::string shown;
  std::size_t offset = 0;
  while (offset < text.size()) {
    const std::optional<char32_t> value = next_code_point(text, offset);
    if (!value) {
      shown += fmt::format("\\x{:02X}", static_cast<std::uint8_t>(text[offset++]));
    } else if (is_invisible(*value)) {
      shown += escape(*value);
    } else {
      append_utf8(shown, *value);
    }
  }
  return shown;
}

std::string printable_lines(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of("\t\n"), text.size());
    std::string_view part = text.substr(0, end);
    // A lone carriage return could hide the line so far, and before a line feed it adds nothing.
    if (part.ends_with('\r') && text.substr(end).starts_with('\n')) {
      part.remove_suffix(1);
    }
    shown.append(printable(part)).append(text.substr(end, 1));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return shown;
}

std::string quote(std::string_view text) {
  constexpr std::size_t kShownMaxBytes = 160;
  if (text.size() <= kShownMaxBytes) {
    return "'" + printable(text) + "'";
  }
  std::size_t cut = kShownMaxBytes;
  while (cut > kShownMaxBytes - 3 && is_continuation(text[cut])) {
    --cut;
  }
  return "'" + printable(text.substr(0, cut)) + "...'";
}

std::string shell_quote(std::string_view text) {
  constexpr std::string_view kPlain =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+./:@,";
  if (!text.empty() && text.find_first_not_of(kPlain) == std::string_view::npos) {
    return std::string(text);
  }
  std::string word = "'";
  for (const char character : text) {
    word += character == '\'' ? "'\\''" : std::string(1, character);
  }
  return word + "'";
}

}  // namespace assay
