#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

// Self-describing text encodings: https://github.com/multiformats/multibase
namespace assay::ipfs {

// Each value is the base's prefix.
enum class Base : char {
  base2 = '0',
  base8 = '7',
  base10 = '9',
  base16 = 'f',
  base16upper = 'F',
  base32hex = 'v',
  base32hexupper = 'V',
  base32hexpad = 't',
  base32hexpadupper = 'T',
  base32 = 'b',
  base32upper = 'B',
  base32pad = 'c',
  base32padupper = 'C',
  base32z = 'h',
  base36 = 'k',
  base36upper = 'K',
  base58btc = 'z',
  base58flickr = 'Z',
  base64 = 'm',
  base64pad = 'M',
  base64url = 'u',
  base64urlpad = 'U',
};

// Bases 10, 36 and 58 take quadratic time, so longer text in them is refused.
constexpr std::size_t kRadixTextMaxBytes = 16 << 10;

// By its name in the multibase table, which is its name above.
std::optional<Base> base_named(std::string_view name);

std::string to_multibase(Base base, ByteView bytes);
// Takes either case where the base is case-insensitive. Refuses wrong padding, and spare bits
// that are not zero (RFC 4648 section 3.5).
Result<Bytes> from_multibase(std::string_view text);

// The same without the prefix.
std::string to_base(Base base, ByteView bytes);
Result<Bytes> from_base(Base base, std::string_view digits);

}  // namespace assay::ipfs
