#include "assay/p2p/splitter.hpp"

#include <fmt/core.h>

#include "assay/p2p/internal/framing.hpp"

namespace assay::p2p {
namespace {

enum MajorType : std::uint8_t { kUnsigned, kNegative, kBytes, kText, kArray, kMap, kTag, kSimple };

// Of a first byte's low five bits.
constexpr std::uint8_t kOneByteArgument = 24;
constexpr std::uint8_t kEightByteArgument = 27;
constexpr std::uint8_t kIndefinite = 31;
constexpr std::uint64_t kTwoByteSimpleMin = 32;

bool is_string(std::uint8_t major_type) {
  return major_type == kBytes || major_type == kText;
}

Failure malformed(std::string_view cause) {
  return fail(Errc::bad_syntax, fmt::format("the CBOR is not well-formed: {}", cause));
}

}  // namespace

struct Splitter::Head {
  std::uint8_t major_type = 0;
  bool indefinite = false;
  std::uint64_t argument = 0;
  std::size_t size = 1;

  bool is_break() const { return major_type == kSimple && indefinite; }
  bool has_length() const { return major_type >= kBytes && major_type <= kMap; }
  // Of a definite length.
  std::uint64_t content_bytes() const { return is_string(major_type) ? argument : 0; }
  std::uint64_t content_items() const {
    if (major_type == kArray || major_type == kMap) {
      return major_type == kMap ? 2 * argument : argument;
    }
    return major_type == kTag ? 1 : 0;
  }
};

void append_message(Bytes& out, Framing framing, ByteView message) {
  if (framing == Framing::length_prefixed) {
    append_varint(out, message.size());
  }
  out += message;
}

Result<std::optional<ByteView>> Splitter::take(ByteView& input) {
  if (framing_ == Framing::length_prefixed) {
    return take_frame(input, message_max_bytes_);
  }
  do {
    ASSAY_ASSIGN(const bool advanced, scan_item(input.substr(scanned_bytes_)));
    if (!advanced) {
      return std::nullopt;
    }
  } while (!open_.empty());
  const ByteView message = input.substr(0, std::exchange(scanned_bytes_, 0));
  input.remove_prefix(message.size());
  return message;
}

Result<std::optional<Splitter::Head>> Splitter::read_head(ByteView input) {
  if (input.empty()) {
    return std::nullopt;
  }
  const auto first = static_cast<std::uint8_t>(input.front());
  const std::uint8_t low_bits = first & 0x1F;
  Head head{.major_type = static_cast<std::uint8_t>(first >> 5)};
  if (low_bits < kOneByteArgument) {
    head.argument = low_bits;
    return head;
  }
  if (low_bits > kEightByteArgument) {
    head.indefinite = true;
    if (low_bits != kIndefinite || !(head.has_length() || head.is_break())) {
      return malformed(fmt::format("no item starts with the byte {:#04x}", first));
    }
    return head;
  }
  head.size += std::size_t{1} << (low_bits - kOneByteArgument);
  if (input.size() < head.size) {
    return std::nullopt;
  }
  for (const char byte : input.substr(1, head.size - 1)) {
    head.argument = head.argument << 8 | static_cast<std::uint8_t>(byte);
  }
  if (head.major_type == kSimple && head.size == 2 && head.argument < kTwoByteSimpleMin) {
    return malformed("a simple value below 32 takes two bytes");
  }
  return head;
}

// Moves past one head, and a string's bytes with it, if they are all there.
Result<bool> Splitter::scan_item(ByteView rest) {
  ASSAY_ASSIGN(const std::optional<Head> head, read_head(rest));
  if (!head) {
    return false;
  }
  ASSAY_TRY(check_place(*head));
  const std::size_t size = head->size + head->content_bytes();
  if (rest.size() < size) {
    return false;
  }
  scanned_bytes_ += size;
  if (head->is_break()) {
    open_.pop_back();
    count_item();
  } else if (!head->indefinite && head->content_items() == 0) {
    count_item();
  } else if (open_.size() < kCborDepthMax) {
    open_.push_back({head->major_type, head->indefinite, head->content_items()});
  } else {
    return fail(Errc::limit_exceeded, fmt::format("a message is over {} deep", kCborDepthMax));
  }
  return true;
}

Result<void> Splitter::check_place(const Head& head) const {
  // Each item that a length promises takes a byte at least.
  const std::uint64_t promised_bytes = head.has_length() ? head.argument : 0;
  if (promised_bytes > message_max_bytes_ ||
      scanned_bytes_ + head.size + promised_bytes > message_max_bytes_) {
    return fail(Errc::limit_exceeded,
                fmt::format("a message is over {} bytes", message_max_bytes_));
  }
  const Container parent = open_.empty() ? Container() : open_.back();
  if (head.is_break()) {
    if (!parent.indefinite || (parent.major_type == kMap && parent.items % 2 != 0)) {
      return malformed("a break stands where an item should");
    }
  } else if (is_string(parent.major_type) &&
             (head.major_type != parent.major_type || head.indefinite)) {
    return malformed("a chunk is not a definite string of its string's type");
  }
  return {};
}

// An item that ends its container counts in turn for the one around it.
void Splitter::count_item() {
  while (!open_.empty() && !open_.back().indefinite && --open_.back().items == 0) {
    open_.pop_back();
  }
  if (!open_.empty() && open_.back().indefinite) {
    ++open_.back().items;
  }
}

}  // namespace assay::p2p
