#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace assay {

// A hash for tables keyed by users' text. It is inline because readers call it for every word. Its
// key is an address, which differs from run to run so that colliding input cannot be prepared: no
// output may depend on it.
inline std::uint32_t quick_hash(std::string_view text) {
  const auto word_at = [text](std::size_t offset) {
    std::uint64_t word = 0;
    std::memcpy(&word, text.data() + offset, sizeof(word));
    return word;
  };
  const auto folded_product = [](std::uint64_t left, std::uint64_t right) {
    const __uint128_t product = static_cast<__uint128_t>(left) * right;
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
  };
  static constexpr char kAnchor = 0;
  const std::uint64_t key = reinterpret_cast<std::uintptr_t>(&kAnchor) * 0x9E3779B97F4A7C15;
  const std::size_t size = text.size();
  std::uint64_t state = std::rotl(key, 29) + size;
  std::uint64_t first = 0;
  std::uint64_t second = 0;
  if (size >= 8) {
    for (std::size_t offset = 0; offset + 16 < size; offset += 16) {
      state = folded_product(word_at(offset) ^ key, word_at(offset + 8) ^ state);
    }
    first = word_at(size < 16 ? 0 : size - 16);
    second = word_at(size - 8);
  } else {
    for (const char byte : text) {
      first = (first << 8) | static_cast<unsigned char>(byte);
    }
  }
  state = folded_product(first ^ key, second ^ state);
  return static_cast<std::uint32_t>(folded_product(state, 0xD6E8FEB86659FD93 + 2 * size));
}

}  // namespace assay
