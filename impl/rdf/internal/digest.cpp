#include "assay/rdf/internal/digest.hpp"

#include <endian.h>

#include <bit>
#include <cstring>

#include "assay/base/hash.hpp"

namespace assay::rdf::internal {
namespace {

template <std::size_t Size>
Digest to_words(const std::array<std::uint8_t, Size>& bytes) {
  Digest digest{};
  std::memcpy(digest.data(), bytes.data(), Size);
  for (std::uint64_t& word : digest) {
    word = be64toh(word);
  }
  return digest;
}

// The sixteen hexadecimal digits of `word`, worked out at once.
auto hex_digits(std::uint64_t word) {
  using Words [[gnu::vector_size(16)]] = std::uint64_t;
  using Digits [[gnu::vector_size(16)]] = std::int8_t;
  constexpr std::uint64_t kLowHalves = 0x0F0F0F0F0F0F0F0F;
  const Words high = {htobe64(word >> 4 & kLowHalves)};
  const Words low = {htobe64(word & kLowHalves)};
  const Digits values =
      __builtin_shufflevector(std::bit_cast<Digits>(high), std::bit_cast<Digits>(low), 0, 16, 1, 17,
                              2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  return values + '0' + ((values > 9) & ('a' - '0' - 10));
}

}  // namespace

Digest digest_of(std::string_view text, HashAlgorithm algorithm) {
  return algorithm == HashAlgorithm::sha256 ? to_words(sha256(text)) : to_words(sha384(text));
}

void append_hex(std::string& out, const Digest& digest, HashAlgorithm algorithm) {
  const std::size_t word_count = algorithm == HashAlgorithm::sha256 ? 4 : 6;
  std::array<char, 16 * std::tuple_size_v<Digest>> text;
  for (std::size_t index = 0; index < word_count; ++index) {
    const auto digits = hex_digits(digest[index]);
    std::memcpy(text.data() + 16 * index, &digits, sizeof(digits));
  }
  out.append(text.data(), 16 * word_count);
}

}  // namespace assay::rdf::internal
