#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace assay {

// Binary data. These are the string types so that bytes and text pass between us, protobuf, LMDB
// and JSON without casts or copies; the names tell the reader that the content need not be text.
using Bytes = std::string;
using ByteView = std::string_view;

template <std::size_t Size>
ByteView as_bytes(const std::array<std::uint8_t, Size>& array) {
  return {reinterpret_cast<const char*>(array.data()), Size};
}

// For C libraries.
inline const std::uint8_t* unsigned_data(ByteView bytes) {
  return reinterpret_cast<const std::uint8_t*>(bytes.data());
}

// Writes lower case; reads either case.
std::string to_hex(ByteView bytes);
std::optional<Bytes> from_hex(std::string_view text);

// RFC 4648 section 4. Writes padding; reads with or without it.
std::string to_base64(ByteView bytes);
std::optional<Bytes> from_base64(std::string_view text);

}  // namespace assay
