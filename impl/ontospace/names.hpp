#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

#include "assay/base/hash.hpp"
#include "assay/base/result.hpp"

namespace assay::ontospace {

constexpr std::string_view kVersionNamePrefix = "did:ihash:";

// did:ihash:IHASH:TIME, which names one version of a graph on a sidechain.
struct VersionName {
  Sha256Digest ihash{};
  std::uint64_t time_ms = 0;  // Unix time, from 1 to 2^63 - 1.

  // Takes only what to_string writes: lower-case hex, no leading zero, nothing after the time.
  static Result<VersionName> parse(std::string_view text);
  std::string to_string() const;

  auto operator<=>(const VersionName&) const = default;
};

// The name that a graph is uploaded under is an absolute IRI of at most 2,048 bytes, and does not
// start as a version's name does.
Result<void> check_graph_name(std::string_view name);

}  // namespace assay::ontospace
