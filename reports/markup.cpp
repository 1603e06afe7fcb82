#include "reports/markup.hpp"

#include "reports/format.hpp"

namespace assay::reports {
namespace {

void append_escaped(std::string& out, std::string_view line) {
  for (const char character : line) {
    switch (character) {
      case '&':
        out += "&amp;";
        break;
      case '<':
        out += "&lt;";
        break;
      case '>':
        out += "&gt;";
        break;
      case '"':
        out += "&quot;";
        break;
      default:
        out += character;
    }
  }
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string out;
  std::string_view separator;
  for (const std::string_view line : lines_of(text)) {
    out += separator;
    append_escaped(out, visible(line, false));
    separator = "\n";
  }
  return out;
}

}  // namespace assay::reports
