#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "assay/base/bytes.hpp"

// Unsigned LEB128 integers. Protobuf and the multiformats write them alike but read them by
// different rules.
namespace assay {

constexpr std::size_t kVarintMaxBytes = 10;

constexpr std::size_t varint_size(std::uint64_t value) {
  return (std::bit_width(value | 1) + 6) / 7;
}

// `out` must have room for varint_size(value). Returns the end of what it wrote.
inline char* write_varint(char* out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) {
    *out++ = static_cast<char>(value | 0x80);
  }
  *out++ = static_cast<char>(value);
  return out;
}

inline void append_varint(Bytes& out, std::uint64_t value) {
  std::array<char, kVarintMaxBytes> buffer;
  out.append(buffer.data(), write_varint(buffer.data(), value));
}

// Takes a varint off the front of `input` by protobuf's rule: any 64-bit value, padded or not.
// Leaves `input` alone if there is none.
inline std::optional<std::uint64_t> take_protobuf_varint(ByteView& input) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < input.size(); ++i) {
    const auto byte = static_cast<std::uint8_t>(input[i]);
    if (i == kVarintMaxBytes - 1 && byte > 1) {
      break;
    }
    value |= std::uint64_t{byte & 0x7FU} << (7 * i);
    if (byte < 0x80) {
      input.remove_prefix(i + 1);
      return value;
    }
  }
  return std::nullopt;
}

// The same by the rule of multiformats/unsigned-varint: minimal, and at most 9 bytes.
inline std::optional<std::uint64_t> take_varint(ByteView& input) {
  ByteView rest = input;
  const auto value = take_protobuf_varint(rest);
  const std::size_t size = input.size() - rest.size();
  if (!value || size == kVarintMaxBytes || (size > 1 && input[size - 1] == 0)) {
    return std::nullopt;
  }
  input = rest;
  return value;
}

}  // namespace assay
