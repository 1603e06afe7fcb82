#include "assay/containers/capability.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "assay/base/check.hpp"
#include "assay/base/text.hpp"
#include "assay/containers/internal/cipher.hpp"
#include "assay/ipfs/multibase.hpp"

namespace assay::containers {
namespace {

std::string_view prefix_of(bool draft) {
  return draft ? "urn:erisx2:" : "urn:eris:";
}

}  // namespace

Digest to_digest(ByteView bytes) {
  Digest digest;
  ASSAY_CHECK(bytes.size() == digest.size());
  std::memcpy(digest.data(), bytes.data(), digest.size());
  return digest;
}

Digest blake2b(ByteView bytes) {
  return internal::hash(bytes, nullptr);
}

std::string to_base32(ByteView bytes) {
  return ipfs::to_base(ipfs::Base::base32upper, bytes);
}

std::optional<Bytes> from_base32(std::string_view text) {
  if (std::ranges::any_of(text, [](char digit) { return digit > 'Z'; })) {
    return std::nullopt;
  }
  Result<Bytes> bytes = ipfs::from_base(ipfs::Base::base32upper, text);
  return bytes ? std::optional(std::move(*bytes)) : std::nullopt;
}

Capability::Capability(std::size_t block_bytes, std::uint8_t level, const Digest& reference,
                       const Digest& key) {
  ASSAY_CHECK(block_bytes == kSmallBlockBytes || block_bytes == kLargeBlockBytes);
  bytes_[0] = std::countr_zero(block_bytes);
  bytes_[1] = level;
  std::ranges::copy(key, std::ranges::copy(reference, bytes_.begin() + 2).out);
}

Result<Capability> Capability::parse(std::string_view urn) {
  const auto refuse = [urn](std::string_view cause) {
    return fail(Errc::bad_syntax, fmt::format("{} is not an ERIS URN: {}", quote(urn), cause));
  };
  const bool draft = urn.starts_with(prefix_of(true));
  if (!urn.starts_with(prefix_of(draft))) {
    return refuse("it must begin with urn:eris:");
  }
  const std::optional<Bytes> bytes = from_base32(urn.substr(prefix_of(draft).size()));
  if (!bytes || bytes->size() != kBytes) {
    return refuse("106 digits of canonical upper-case Base32 must follow the prefix");
  }
  Result<Capability> capability = from_bytes(*bytes);
  if (!capability || capability->is_draft() != draft) {
    return refuse("its block size is neither 1 KiB nor 32 KiB");
  }
  return capability;
}

Result<Capability> Capability::from_bytes(ByteView bytes) {
  constexpr ByteView kSizeCodes("\x00\x01\x0a\x0f", 4);
  if (bytes.size() != kBytes || kSizeCodes.find(bytes.front()) == ByteView::npos) {
    return fail(Errc::bad_syntax, "not an ERIS read capability");
  }
  Capability capability;
  std::memcpy(capability.bytes_.data(), bytes.data(), kBytes);
  return capability;
}

std::string Capability::urn() const {
  return std::string(prefix_of(is_draft())) + to_base32(bytes());
}

std::size_t Capability::block_bytes() const {
  if (is_draft()) {
    return bytes_[0] == 0 ? kSmallBlockBytes : kLargeBlockBytes;
  }
  return std::size_t{1} << bytes_[0];
}

}  // namespace assay::containers
