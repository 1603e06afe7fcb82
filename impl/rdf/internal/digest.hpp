#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "assay/rdf/canonical.hpp"

namespace assay::rdf::internal {

// A digest of either algorithm, as big-endian words padded with zeros, so that digests compare as
// their hexadecimal spellings do.
using Digest = std::array<std::uint64_t, 6>;

Digest digest_of(std::string_view text, HashAlgorithm algorithm);
void append_hex(std::string& out, const Digest& digest, HashAlgorithm algorithm);

}  // namespace assay::rdf::internal
