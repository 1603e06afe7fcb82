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

// The usual ways in which a file that was edited or pasted stops being JSON, or nothing.
std::string_view slip_at(std::string_view text, std::size_t offset) {
  const std::string_view rest = text.substr(offset);
  const std::size_t previous = text.substr(0, offset).find_last_not_of(" \t\r\n");
  const bool follows_comma = previous != std::string_view::npos && text[previous] == ',';
  if (follows_comma && (rest.starts_with(']') || rest.starts_with('}'))) {
    return "a comma follows the last item; remove it";
  }
  if (rest.starts_with("//") || rest.starts_with("/*")) {
    return "JSON has no comments; remove this one";
  }
  return rest.starts_with("```") ? "this is a Markdown fence; remove both fences" : "";
}

}  // namespace

Failure not_json(std::string_view what, std::string_view text, std::size_t bytes_read) {
  if (bytes_read == 0) {
    return fail(Errc::bad_syntax, "not JSON: " + cause_in(what));
  }
  const std::size_t offset = std::min(bytes_read - 1, text.size());
  const TextPosition position = position_of(text, offset);
  const std::string slip(slip_at(text, offset));
  return fail(Errc::bad_syntax, "not JSON: " + (slip.empty() ? cause_in(what) : slip),
              position.line, position.column);
}

}  // namespace assay
