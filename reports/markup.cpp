#include "reports/markup.hpp"

#include "assay/base/xml.hpp"
#include "reports/format.hpp"

namespace assay::reports {

std::string escape_markup(std::string_view text) {
  std::string out;
  std::string_view separator;
  for (const std::string_view line : lines_of(text)) {
    out += separator;
    out += escape_xml(visible(line, false));
    separator = "\n";
  }
  return out;
}

}  // namespace assay::reports
