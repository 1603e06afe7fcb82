#include "assay/rdf/internal/digest.hpp"

#include <endian.h>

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

// The eight hexadecimal digits of `value`, one to a byte, the most significant in the highest.
std::uint64_t hex_digits(std::uint32_t value) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  std::uint64_t digits = value;
  digits = (digits | digits << 16) & 0x0000FFFF0000FFFF;
  digits = (digits | digits << 8) & 0x00FF00FF00FF00FF;
  digits = (digits | digits << 4) & 0x0F0F0F0F0F0F0F0F;
  const std::uint64_t letters = ((digits + 6 * kEachByte) >> 4) & kEachByte;
  return digits + '0' * kEachByte + ('a' - '0' - 10) * letters;
}

}  // namespace

Digest digest_of(std::string_view text, HashAlgorithm algorithm) {
  return algorithm == HashAlgorithm::sha256 ? to_words(sha256(text)) : to_words(sha384(text));
}

void append_hex(std::string& out, const Digest& digest, HashAlgorithm algorithm) {
  const std::size_t word_count = algorithm == HashAlgorithm::sha256 ? 4 : 6;
  std::array<std::uint64_t, 12> text;
  for (std::size_t index = 0; index < word_count; ++index) {
    text[2 * index] = htobe64(hex_digits(digest[index] >> 32));
    text[2 * index + 1] = htobe64(hex_digits(static_cast<std::uint32_t>(digest[index])));
  }
  out.append(reinterpret_cast<const char*>(text.data()), 16 * word_count);
}

}  // namespace assay::rdf::internal
