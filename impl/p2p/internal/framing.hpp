#pragma once

#include <optional>
#include <string>

#include "assay/base/result.hpp"
#include "assay/base/varint.hpp"

// Every layer of the wire reads alike: it takes what is complete off the front of a view, and its
// caller keeps the rest until more arrives.
namespace assay::p2p {

inline void append_big_endian(Bytes& out, std::uint32_t value, std::size_t size) {
  while (size-- > 0) {
    out += static_cast<char>(value >> (8 * size));
  }
}

inline std::uint32_t read_big_endian(ByteView bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes) {
    value = value << 8 | static_cast<std::uint8_t>(byte);
  }
  return value;
}

// A frame is a body with its length before it, as a varint.
inline void append_frame(Bytes& out, ByteView body) {
  append_varint(out, body.size());
  out += body;
}

// Nothing if the number is not all there yet.
inline Result<std::optional<std::uint64_t>> take_number(ByteView& input) {
  const std::optional<std::uint64_t> number = take_protobuf_varint(input);
  if (!number && input.size() >= kVarintMaxBytes) {
    return fail(Errc::bad_syntax, "a varint is over 64 bits");
  }
  return number;
}

// Nothing if the frame is not all there yet. One that is too long fails on its length alone.
inline Result<std::optional<ByteView>> take_frame(ByteView& input, std::size_t max_bytes) {
  ByteView rest = input;
  ASSAY_ASSIGN(const std::optional<std::uint64_t> size, take_number(rest));
  if (size > max_bytes) {
    return fail(Errc::limit_exceeded, "a message is over " + std::to_string(max_bytes) + " bytes");
  }
  if (!size || *size > rest.size()) {
    return std::nullopt;
  }
  input = rest.substr(*size);
  return rest.substr(0, *size);
}

// Cuts `buffer` down to `rest`, which is its end. An idle connection keeps no large allocation.
inline void keep_rest(Bytes& buffer, ByteView rest) {
  if (rest.size() < buffer.size()) {
    Bytes(rest).swap(buffer);
  }
}

}  // namespace assay::p2p
