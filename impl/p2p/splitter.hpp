#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay::p2p {

enum class Framing : std::uint8_t {
  length_prefixed,  // A varint, then that many bytes.
  cbor,             // Data items back to back, with nothing between them (RFC 8742).
};

void append_message(Bytes& out, Framing framing, ByteView message);

// Finds the messages in a stream, wherever that is cut. It reads each byte once.
//
//   buffer += arrived;
//   ByteView input = buffer;
//   while (const std::optional<ByteView> message = splitter.take(input).value()) { ... }
//   buffer = Bytes(input);
class Splitter {
 public:
  static constexpr std::size_t kCborDepthMax = 256;

  Splitter(Framing framing, std::size_t message_max_bytes)
      : framing_(framing), message_max_bytes_(message_max_bytes) {}

  // Takes one message off the front of `input`, or nothing if it is not all there: the next call's
  // input must then start with the same bytes. Fails, for good, with Errc::bad_syntax on CBOR that
  // is not well-formed (RFC 8949, appendix F), and with Errc::limit_exceeded as soon as a message
  // is seen to be too long or too deep.
  Result<std::optional<ByteView>> take(ByteView& input);

 private:
  struct Head;

  // An array, a map, a tag or a string in chunks, whose end has not come.
  struct Container {
    std::uint8_t major_type = 0;
    bool indefinite = false;
    std::uint64_t items = 0;  // Those still to come; if indefinite, those that have come.
  };

  static Result<std::optional<Head>> read_head(ByteView input);
  Result<bool> scan_item(ByteView rest);
  Result<void> check_place(const Head& head) const;
  void count_item();

  Framing framing_;
  std::size_t message_max_bytes_;
  std::size_t scanned_bytes_ = 0;
  std::vector<Container> open_;
};

}  // namespace assay::p2p
