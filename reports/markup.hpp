#pragma once

#include <string>
#include <string_view>

namespace assay::reports {

// `text` as the content or quoted attribute of an HTML or XML element. Line feeds are kept, and
// whatever else cannot be seen is spelled out, since XML cannot even hold most control characters.
std::string escape_markup(std::string_view text);

}  // namespace assay::reports
