#include "assay/base/internal/json_failure.hpp"

#include <absl/strings/str_replace.h>

#include <algorithm>
#include <string>

#include "assay/base/text.hpp"

namespace assay {
namespace {

constexpr std::size_t kCauseMaxBytes = 200;

std::string cause_in(std::string_view what) {
  what = what.substr(0, what.find("; last read"));
  for (const std::string_view lead : {"] ", " - "}) {
    if (const std::size_t at = what.find(lead); at != std::string_view::npos) {
      what.remove_prefix(at + lead.size());
    }
  }
  // A semicolon would pass for the start of advice.
  return absl::StrReplaceAll(printable(what.substr(0, kCauseMaxBytes)), {{"; ", ", "}});
}

}  // namespace

Failure not_json(std::string_view what, std::string_view text, std::size_t bytes_read) {
  Error error = {.code = Errc::bad_syntax, .message = "not JSON: " + cause_in(what)};
  if (bytes_read > 0) {
    const TextPosition position = position_of(text, std::min(bytes_read - 1, text.size()));
    error.line = position.line;
    error.column = position.column;
  }
  return fail(std::move(error));
}

}  // namespace assay
