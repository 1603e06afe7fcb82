#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/check.hpp"

namespace assay::ontospace::chain {

// Solidity's bytes32, and the same type as Sha256Digest.
using Hash = std::array<std::uint8_t, 32>;
// An account or a contract. A node's id is its address.
using Address = std::array<std::uint8_t, 20>;
using BlockNumber = std::uint64_t;

// `bytes` must be as long as Array.
template <class Array>
Array to_array(ByteView bytes) {
  Array array;
  ASSAY_CHECK(bytes.size() == array.size());
  std::memcpy(array.data(), bytes.data(), array.size());
  return array;
}

// "0x" and lower-case hex, as Ethereum writes bytes.
inline std::string to_0x(ByteView bytes) {
  return "0x" + to_hex(bytes);
}
template <std::size_t Size>
std::string to_0x(const std::array<std::uint8_t, Size>& array) {
  return to_0x(as_bytes(array));
}

// Reads hex in either case, with or without "0x".
inline std::optional<Bytes> from_0x(std::string_view text) {
  return from_hex(text.starts_with("0x") ? text.substr(2) : text);
}
template <class Array>
std::optional<Array> array_from_0x(std::string_view text) {
  const std::optional<Bytes> bytes = from_0x(text);
  if (!bytes || bytes->size() != Array().size()) {
    return std::nullopt;
  }
  return to_array<Array>(*bytes);
}

}  // namespace assay::ontospace::chain
