#include "assay/ontospace/names.hpp"

#include <fmt/core.h>

#include <charconv>
#include <limits>

#include "assay/base/text.hpp"
#include "assay/ontospace/chain/ledger.hpp"
#include "assay/rdf/term.hpp"

namespace assay::ontospace {

Result<VersionName> VersionName::parse(std::string_view text) {
  constexpr std::size_t kHexDigits = 64;
  constexpr std::size_t kTimeOffset = kVersionNamePrefix.size() + kHexDigits + 1;
  if (text.size() > kTimeOffset) {
    const std::optional<Bytes> hash = from_hex(text.substr(kVersionNamePrefix.size(), kHexDigits));
    VersionName name;
    std::from_chars(text.data() + kTimeOffset, text.data() + text.size(), name.time_ms);
    if (hash && name.time_ms >= 1 && name.time_ms <= std::numeric_limits<std::int64_t>::max()) {
      name.ihash = chain::to_array<Sha256Digest>(*hash);
      // A name has one spelling, so this settles the prefix, case, zeros and trailing text.
      if (name.to_string() == text) {
        return name;
      }
    }
  }
  return fail(Errc::bad_syntax,
              fmt::format("{} is not a version name; write did:ihash:, 64 lower-case hex digits, a "
                          "colon and a time in milliseconds with no leading zero",
                          quote(text)));
}

std::string VersionName::to_string() const {
  return fmt::format("{}{}:{}", kVersionNamePrefix, to_hex(as_bytes(ihash)), time_ms);
}

Result<void> check_graph_name(std::string_view name) {
  if (name.size() > chain::kNameMaxBytes) {
    return fail(Errc::invalid, fmt::format("the graph's name has {} bytes; the limit is {}",
                                           name.size(), chain::kNameMaxBytes));
  }
  if (!is_utf8(name) || !rdf::is_absolute_iri(name)) {
    return fail(Errc::invalid, fmt::format("the graph's name {} is not an absolute IRI, such as "
                                           "http://example.org/people",
                                           quote(name)));
  }
  if (name.starts_with(kVersionNamePrefix)) {
    return fail(Errc::invalid, "names that start with did:ihash: are kept for versions");
  }
  return {};
}

}  // namespace assay::ontospace
