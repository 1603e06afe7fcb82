#include "assay/base/xml.hpp"

#include <absl/strings/str_replace.h>

namespace assay {

std::string escape_xml(std::string_view text) {
  // A parser would turn a bare CR into LF.
  return absl::StrReplaceAll(
      {text.data(), text.size()},
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"\r", "&#13;"}});
}

}  // namespace assay
