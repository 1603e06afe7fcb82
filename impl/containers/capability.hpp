#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay::containers {

// A block's reference, a key or a convergence secret.
using Digest = std::array<std::uint8_t, 32>;

// `bytes` must have the size of a Digest.
Digest to_digest(ByteView bytes);
// BLAKE2b-256, by which ERIS names a block.
Digest blake2b(ByteView bytes);

// RFC 4648 in upper case, unpadded. Only text that encodes back to itself is read.
std::string to_base32(ByteView bytes);
std::optional<Bytes> from_base32(std::string_view text);

constexpr std::size_t kSmallBlockBytes = 1 << 10;
constexpr std::size_t kLargeBlockBytes = 32 << 10;

// An ERIS read capability: whoever has it can find, check and decrypt the content's blocks.
// Its URN has one spelling. ERIS 0.2 (urn:erisx2:), which the DMC paper uses, is read too.
class Capability {
 public:
  static constexpr std::size_t kBytes = 66;

  Capability() = default;
  Capability(std::size_t block_bytes, std::uint8_t level, const Digest& reference,
             const Digest& key);
  static Result<Capability> parse(std::string_view urn);
  static Result<Capability> from_bytes(ByteView bytes);

  std::string urn() const;
  ByteView bytes() const { return as_bytes(bytes_); }

  // Whether it is of ERIS 0.2.
  bool is_draft() const { return bytes_[0] <= 1; }
  std::size_t block_bytes() const;
  std::uint8_t level() const { return bytes_[1]; }
  Digest reference() const { return to_digest(bytes().substr(2, 32)); }
  Digest key() const { return to_digest(bytes().substr(34)); }

  // Not the order of the URNs: Base32's highest digits come first in ASCII.
  auto operator<=>(const Capability&) const = default;

 private:
  std::array<std::uint8_t, kBytes> bytes_{};
};

}  // namespace assay::containers
