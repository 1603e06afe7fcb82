#include "simulation/csv.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>

namespace assay::simulation {
namespace {

// Leaves `text` at the separator or line end that follows the cell.
std::string take_cell(std::string_view& text, char separator) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  std::string cell;
  const bool has_quotes = text.starts_with('"');
  bool is_quoted = false;
  for (; !text.empty() && (is_quoted || (text[0] != separator && text[0] != '\n'));
       text.remove_prefix(1)) {
    if (is_quoted && text.starts_with("\"\"")) {
      cell += '"';
      text.remove_prefix(1);
    } else if (has_quotes && text[0] == '"') {
      is_quoted = !is_quoted;
    } else {
      cell += text[0];
    }
  }
  absl::StripAsciiWhitespace(&cell);
  return cell;
}

std::vector<std::string> take_row(std::string_view& text, char separator) {
  std::vector<std::string> cells = {take_cell(text, separator)};
  while (text.starts_with(separator)) {
    text.remove_prefix(1);
    cells.push_back(take_cell(text, separator));
  }
  text.remove_prefix(text.empty() ? 0 : 1);
  while (!cells.empty() && cells.back().empty()) {
    cells.pop_back();
  }
  return cells;
}

}  // namespace

std::vector<CsvRow> split_csv(std::string_view text, char separator) {
  const std::string plain =
      absl::StrReplaceAll(std::string(text), {{"\r\n", "\n"}, {"\r", "\n"}, {"\u00A0", " "}});
  std::vector<CsvRow> rows;
  std::size_t line = 1;
  for (std::string_view rest = plain; !rest.empty();) {
    const std::string_view before = rest;
    CsvRow row{line, take_row(rest, separator)};
    line += std::ranges::count(before.substr(0, before.size() - rest.size()), '\n');
    if (!row.cells.empty() && !row.cells.front().starts_with('#')) {
      rows.push_back(std::move(row));
    }
  }
  return rows;
}

}  // namespace assay::simulation
