#include "assay/ipfs/timestamp.hpp"

#include <absl/strings/ascii.h>
#include <absl/time/time.h>

#include <algorithm>

#include "assay/base/text.hpp"

namespace assay::ipfs {
namespace {

// In `pattern`, 0 stands for any digit.
bool matches(std::string_view text, std::string_view pattern) {
  return std::ranges::equal(text, pattern, [](char actual, char wanted) {
    return wanted == '0' ? absl::ascii_isdigit(actual) : absl::ascii_toupper(actual) == wanted;
  });
}

// Abseil checks the values of the fields, but takes more forms than the RFC's grammar has.
bool has_rfc3339_form(std::string_view text) {
  constexpr std::string_view kDateAndTime = "0000-00-00T00:00:00";
  if (!matches(text.substr(0, kDateAndTime.size()), kDateAndTime)) {
    return false;
  }
  text.remove_prefix(kDateAndTime.size());
  if (matches(text.substr(0, 2), ".0")) {
    text.remove_prefix(std::min(text.find_first_not_of("0123456789", 1), text.size()));
  }
  return matches(text, "Z") || matches(text, "+00:00") || matches(text, "-00:00");
}

}  // namespace

std::string to_rfc3339(Timestamp time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E9SZ",
                          absl::FromUnixNanos(time.time_since_epoch().count()),
                          absl::UTCTimeZone());
}

Result<Timestamp> from_rfc3339(std::string_view text) {
  absl::Time time;
  if (!has_rfc3339_form(text) ||
      !absl::ParseTime(absl::RFC3339_full, {text.data(), text.size()}, &time, nullptr)) {
    return fail(Errc::bad_syntax, quote(text) + " is not an RFC 3339 time");
  }
  return Timestamp(std::chrono::nanoseconds(absl::ToUnixNanos(time)));
}

}  // namespace assay::ipfs
