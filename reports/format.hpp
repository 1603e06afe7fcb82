#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Numbers and text as every report writes them.
namespace assay::reports {

// Three significant digits: "1.23 ms", "45.6 s", "2.50 min".
std::string format_seconds(double seconds);
// "14.8 MB"
std::string format_bytes(std::uint64_t bytes);
// "0.82×", "23.1×", "1,200×"
std::string format_ratio(double ratio);
// "771,504"
std::string format_count(std::uint64_t count);
// "1 case", "2 cases". `noun` is singular or, like the schema's units, a plural in -s.
std::string counted(std::uint64_t count, std::string_view noun);

// The parts that are not empty, with `separator` between them.
std::string join(const std::vector<std::string>& parts, std::string_view separator);

// Where `name` is among `names`, to which it is added if it is new.
std::size_t position_in(std::vector<std::string>& names, const std::string& name);

// The value of text that is a finite number and nothing else.
std::optional<double> as_number(std::string_view text);

// Splits at LF only. A final LF does not start another line.
std::vector<std::string_view> lines_of(std::string_view text);

// One line of data with what cannot be seen spelled out: ⟨TAB⟩, ⟨CR⟩, ⟨U+200B⟩, and ␣ for a space
// at its end. Backslash escapes would not do, since the formats under test have their own.
std::string visible(std::string_view line, bool ends_line = true);

// At most the first `bytes_max` bytes, cut between characters and then marked with "…".
std::string clip(std::string_view text, std::size_t bytes_max);

// The visible lines of `text`, less what passes the limits; a last line then says how much is left.
struct Excerpt {
  std::size_t lines_max = 40;
  std::size_t line_max_bytes = 2000;
};
std::vector<std::string> excerpt(std::string_view text, const Excerpt& limits = {});

inline bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

}  // namespace assay::reports
