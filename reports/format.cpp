#include "reports/format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>

#include "assay/base/text.hpp"

namespace assay::reports {
namespace {

struct Unit {
  double size;
  std::string_view name;
  double shown_below;  // From this many on, the next unit takes over.
};

std::string three_digits(double value) {
  if (value >= 999.5 && value < 1e15) {
    const double step = std::pow(10, std::floor(std::log10(value)) - 2);
    return format_count(static_cast<std::uint64_t>(std::round(value / step) * step));
  }
  if (value >= 0.0995 && value < 999.5) {
    return fmt::format("{:.{}f}", value, int{value < 99.95} + int{value < 9.995});
  }
  return fmt::format("{:.2g}", value);
}

std::string with_unit(double value, std::span<const Unit> units) {
  const auto fits = [value](const Unit& unit) { return value / unit.size < unit.shown_below; };
  const Unit& unit = *std::find_if(units.begin(), units.end() - 1, fits);
  return three_digits(value / unit.size) + " " + std::string(unit.name);
}

std::string name_of(char32_t code_point) {
  switch (code_point) {
    case '\t':
      return "⟨TAB⟩";
    case '\n':
      return "⟨LF⟩";
    case '\r':
      return "⟨CR⟩";
    default:
      return fmt::format("⟨U+{:04X}⟩", static_cast<std::uint32_t>(code_point));
  }
}

// XML forbids the two that end the basic plane, and fonts have nothing for the others.
bool is_noncharacter(char32_t code_point) {
  return (code_point & 0xFFFE) == 0xFFFE || (code_point >= 0xFDD0 && code_point <= 0xFDEF);
}

}  // namespace

std::string format_seconds(double seconds) {
  constexpr std::array<Unit, 6> kUnits = {{{1e-9, "ns", 999.5},
                                           {1e-6, "µs", 999.5},
                                           {1e-3, "ms", 999.5},
                                           {1, "s", 600},
                                           {60, "min", 120},
                                           {3600, "h", 0}}};
  return seconds == 0 ? "0 s" : with_unit(seconds, kUnits);
}

std::string format_bytes(std::uint64_t bytes) {
  constexpr std::array<Unit, 3> kUnits = {{{1e3, "kB", 999.5}, {1e6, "MB", 999.5}, {1e9, "GB", 0}}};
  return bytes < 1000 ? std::to_string(bytes) + " B"
                      : with_unit(static_cast<double>(bytes), kUnits);
}

std::string format_ratio(double ratio) {
  return three_digits(ratio) + "×";
}

std::string format_count(std::uint64_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) {
    digits.insert(end - 3, ",");
  }
  return digits;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  if (noun.ends_with('s')) {
    noun.remove_suffix(1);
  }
  return format_count(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string joined;
  for (const std::string& part : parts) {
    if (!joined.empty() && !part.empty()) {
      joined += separator;
    }
    joined += part;
  }
  return joined;
}

std::size_t position_in(std::vector<std::string>& names, const std::string& name) {
  const auto position = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  if (position == names.size()) {
    names.push_back(name);
  }
  return position;
}

std::optional<double> as_number(std::string_view text) {
  double value = 0;
  const auto [end, problem] = std::from_chars(text.begin(), text.end(), value);
  const bool is_number = problem == std::errc() && end == text.end() && std::isfinite(value);
  return is_number ? std::optional(value) : std::nullopt;
}

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    lines.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

std::string visible(std::string_view line, bool ends_line) {
  const std::size_t end = ends_line ? line.find_last_not_of(' ') + 1 : line.size();
  std::string shown;
  std::size_t offset = 0;
  while (offset < end) {
    const std::size_t start = offset;
    const std::optional<char32_t> code_point = next_code_point(line, offset);
    if (!code_point) {
      shown += fmt::format("⟨0x{:02X}⟩", static_cast<std::uint8_t>(line[offset++]));
      continue;
    }
    const std::string_view character = line.substr(start, offset - start);
    if (is_noncharacter(*code_point) || printable(character) != character) {
      shown += name_of(*code_point);
    } else {
      shown += character;
    }
  }
  for (; offset < line.size(); ++offset) {
    shown += "␣";
  }
  return shown;
}

std::string clip(std::string_view text, std::size_t bytes_max) {
  if (text.size() <= bytes_max) {
    return std::string(text);
  }
  while (bytes_max > 0 && continues_character(text[bytes_max])) {
    --bytes_max;
  }
  return std::string(text.substr(0, bytes_max)) + "…";
}

std::vector<std::string> excerpt(std::string_view text, const Excerpt& limits) {
  const std::vector<std::string_view> lines = lines_of(text);
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min(lines.size(), limits.lines_max); ++i) {
    shown.push_back(visible(clip(lines[i], limits.line_max_bytes)));
  }
  if (lines.size() > shown.size()) {
    shown.push_back("… " + counted(lines.size() - shown.size(), "more line"));
  }
  return shown;
}

}  // namespace assay::reports
