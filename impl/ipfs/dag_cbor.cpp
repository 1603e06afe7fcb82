#include "assay/ipfs/dag_cbor.hpp"

#include <bit>

namespace assay::ipfs {
namespace {

constexpr std::uint64_t kLinkTag = 42;
// The low five bits of an item's first byte (RFC 8949 section 3).
constexpr unsigned kFalse = 20;
constexpr unsigned kNull = 22;
constexpr unsigned kOneByteFollows = 24;
constexpr unsigned kEightBytesFollow = 27;

Failure malformed(std::string_view cause) {
  return fail(Errc::bad_syntax, "malformed dag-cbor: " + std::string(cause));
}

bool is_allowed(CborKind kind, unsigned info) {
  const bool is_other_simple = info < kFalse || (info > kNull && info <= kOneByteFollows);
  return info <= kEightBytesFollow && (kind != CborKind::simple || !is_other_simple);
}

}  // namespace

Result<CborItem> CborReader::next_untagged() {
  if (input_.empty()) {
    return malformed("it is cut short");
  }
  const auto first = static_cast<std::uint8_t>(input_.front());
  input_.remove_prefix(1);
  const unsigned info = first & 0x1FU;
  CborItem item{static_cast<CborKind>(first >> 5), info};
  if (!is_allowed(item.kind, info)) {
    return malformed("it has an indefinite length or an unknown simple value");
  }
  if (info >= kOneByteFollows) {
    const std::size_t width = std::size_t{1} << (info - kOneByteFollows);
    if (input_.size() < width) {
      return malformed("it is cut short");
    }
    item.number = 0;
    for (const char byte : input_.substr(0, width)) {
      item.number = (item.number << 8) | static_cast<std::uint8_t>(byte);
    }
    input_.remove_prefix(width);
  }
  // Every element takes a byte at least, so this bounds counts as well as lengths.
  if (item.kind >= CborKind::bytes && item.kind <= CborKind::map && item.number > input_.size()) {
    return malformed("it is cut short");
  }
  if (item.kind == CborKind::bytes || item.kind == CborKind::text) {
    item.content = input_.substr(0, item.number);
    input_.remove_prefix(item.number);
  }
  return item;
}

Result<CborItem> CborReader::next() {
  ASSAY_ASSIGN(CborItem item, next_untagged());
  if (item.kind != CborKind::link) {
    return item;
  }
  if (item.number != kLinkTag) {
    return malformed("it has a tag other than 42");
  }
  ASSAY_ASSIGN(const CborItem tagged, next_untagged());
  if (tagged.kind != CborKind::bytes || !tagged.content.starts_with('\0')) {
    return malformed("a link is not a byte string that begins with a zero");
  }
  item.content = tagged.content.substr(1);
  if (const auto cid = CidView::from_bytes(item.content); !cid) {
    return malformed("a link is not a CID: " + cid.error().message);
  }
  return item;
}

Result<CborItem> CborReader::expect(CborKind kind, std::string_view what) {
  ASSAY_ASSIGN(const CborItem item, next());
  if (item.kind != kind) {
    return fail(Errc::bad_syntax, std::string(what) + " has the wrong CBOR type");
  }
  return item;
}

Result<void> CborReader::skip_value(std::vector<CidView>* links) {
  for (std::uint64_t pending = 1; pending > 0; --pending) {
    ASSAY_ASSIGN(const CborItem item, next());
    if (item.kind == CborKind::array) {
      pending += item.number;
    } else if (item.kind == CborKind::map) {
      pending += 2 * item.number;
    } else if (item.kind == CborKind::link && links != nullptr) {
      links->push_back(*CidView::from_bytes(item.content));
    }
  }
  return {};
}

void append_cbor_head(Bytes& out, CborKind kind, std::uint64_t number) {
  const unsigned major = static_cast<unsigned>(kind) << 5;
  if (number < kOneByteFollows) {
    out.push_back(static_cast<char>(major | number));
    return;
  }
  const unsigned width = std::bit_ceil(static_cast<unsigned>(std::bit_width(number) + 7) / 8);
  out.push_back(static_cast<char>(major | (kOneByteFollows + std::countr_zero(width))));
  for (unsigned i = width; i-- > 0;) {
    out.push_back(static_cast<char>(number >> (8 * i)));
  }
}

void append_cbor_string(Bytes& out, CborKind kind, ByteView content) {
  append_cbor_head(out, kind, content.size());
  out += content;
}

void append_cbor_link(Bytes& out, CidView cid) {
  append_cbor_head(out, CborKind::link, kLinkTag);
  append_cbor_string(out, CborKind::bytes, Bytes(1, '\0').append(cid.bytes()));
}

}  // namespace assay::ipfs
