#pragma once

#include <string>
#include <string_view>

namespace assay {

// `text` as the content of an XML or HTML element, or of an attribute in double quotes.
std::string escape_xml(std::string_view text);

}  // namespace assay
