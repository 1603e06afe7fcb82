#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay {

// Turns a user's file into valid UTF-8 with no byte-order mark. Reads UTF-8, and UTF-16 or UTF-32
// in either byte order, marked or not. Anything else, such as a legacy code page, is an error with
// its position. Line ends are kept: readers accept LF, CRLF and CR.
Result<std::string> decode_text(Bytes bytes);

bool is_utf8(ByteView bytes);

// Fails with the line and column of the first byte that is not UTF-8.
Result<void> check_utf8(ByteView bytes);

// Reads the scalar value at `offset` and moves past it; leaves `offset` alone if it is not UTF-8.
std::optional<char32_t> next_code_point(std::string_view text, std::size_t& offset);

// `code_point` must be a Unicode scalar value.
void append_utf8(std::string& text, char32_t code_point);

// Both count from 1; the column counts code points.
struct TextPosition {
  std::size_t line = 1;
  std::size_t column = 1;
};
TextPosition position_of(std::string_view text, std::size_t offset);

// `text` made safe for a terminal: control, invisible and bidirectional characters become \u{..}
// (\n, \r and \t for those three) and bytes that are not UTF-8 become \x.. .
std::string printable(std::string_view text);

// The same for text of several lines: tabs and line feeds stay, and CRLF becomes a line feed.
std::string printable_lines(std::string_view text);

// printable(text) in single quotes, cut short if long: the way to show input in a message.
std::string quote(std::string_view text);

// `text` as one word for sh, quoted only if it has to be.
std::string shell_quote(std::string_view text);

}  // namespace assay
