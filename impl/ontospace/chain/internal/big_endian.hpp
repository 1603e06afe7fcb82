#pragma once

#include <cstdint>

#include "assay/base/bytes.hpp"

namespace assay::ontospace::chain {

// `size` bytes, with zeros in front if that is more than 8.
inline Bytes to_big_endian(std::uint64_t value, std::size_t size = sizeof(std::uint64_t)) {
  Bytes bytes(size, '\0');
  for (auto byte = bytes.rbegin(); byte != bytes.rend() && value != 0; ++byte, value >>= 8) {
    *byte = static_cast<char>(value);
  }
  return bytes;
}

// UINT64_MAX for any larger number.
inline std::uint64_t from_big_endian(ByteView bytes) {
  std::uint64_t value = 0;
  for (const char byte : bytes) {
    if (value > UINT64_MAX >> 8) {
      return UINT64_MAX;
    }
    value = value << 8 | static_cast<std::uint8_t>(byte);
  }
  return value;
}

}  // namespace assay::ontospace::chain
