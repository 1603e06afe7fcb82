#include "assay/ipfs/dag_pb.hpp"

#include <algorithm>
#include <cassert>
#include <limits>

#include "assay/base/varint.hpp"

namespace assay::ipfs {
namespace {

// A protobuf key is the field's number times 8, plus 2 for bytes or 0 for a varint.
constexpr char kDataKey = 0x0A;
constexpr char kLinksKey = 0x12;
constexpr char kHashKey = 0x0A;
constexpr char kNameKey = 0x12;
constexpr char kTsizeKey = 0x18;

Failure malformed(std::string_view cause) {
  return fail(Errc::bad_syntax, "malformed dag-pb: " + std::string(cause));
}

// Moves past the next key if it is `key`.
inline bool take_key(ByteView& input, char key) {
  if (input.starts_with(key)) {
    input.remove_prefix(1);
    return true;
  }
  ByteView rest = input;
  if (take_protobuf_varint(rest) != static_cast<std::uint64_t>(key)) {
    return false;
  }
  input = rest;
  return true;
}

inline bool take_bytes(ByteView& input, ByteView& bytes) {
  const auto size = take_protobuf_varint(input);
  if (!size || *size > input.size()) {
    return false;
  }
  bytes = ByteView(input.data(), *size);
  input.remove_prefix(*size);
  return true;
}

Result<void> decode_link(ByteView input, std::vector<DagPbLinkView>& links) {
  ByteView field;
  if (!take_key(input, kHashKey) || !take_bytes(input, field)) {
    return malformed("a link does not begin with a Hash");
  }
  const auto cid = CidView::from_bytes(field);
  if (!cid) {
    return malformed("a link's Hash is not a CID: " + cid.error().message);
  }
  DagPbLinkView& link = links.emplace_back(*cid);
  if (take_key(input, kNameKey)) {
    if (!take_bytes(input, field)) {
      return malformed("a link's Name is cut short");
    }
    link.name = field;
  }
  if (take_key(input, kTsizeKey)) {
    link.tsize = take_protobuf_varint(input);
    if (!link.tsize) {
      return malformed("a link's Tsize is not a 64-bit varint");
    }
  }
  if (!input.empty()) {
    return malformed("a link has an unknown, repeated or misplaced field");
  }
  return {};
}

std::size_t field_size(std::size_t content_size) {
  return 1 + varint_size(content_size) + content_size;
}

[[gnu::always_inline]] inline char* write_field(char* out, char key, ByteView content) {
  *out++ = key;
  out = write_varint(out, content.size());
  return out + content.copy(out, content.size());
}

std::uint64_t saturating_sum(std::uint64_t left, std::uint64_t right) {
  return left + std::min(right, std::numeric_limits<std::uint64_t>::max() - left);
}

std::string_view sort_key(const DagPbLink& link) {
  return link.name ? std::string_view(*link.name) : std::string_view();
}

}  // namespace

Result<void> DagPbView::decode(ByteView block) {
  links.clear();
  data.reset();
  // Data may come first or last, as blocks exist in both forms, but not among the links.
  bool links_ended = false;
  while (!block.empty()) {
    ByteView field;
    const bool is_link = take_key(block, kLinksKey);
    if (!is_link && !take_key(block, kDataKey)) {
      return malformed("a field is neither Links nor Data");
    }
    if (!take_bytes(block, field)) {
      return malformed("a field is cut short");
    }
    if (is_link ? links_ended : data.has_value()) {
      return malformed(is_link ? "Data lies between links" : "Data is repeated");
    }
    if (is_link) {
      ASSAY_TRY(decode_link(field, links));
    } else {
      data = field;
      links_ended = !links.empty();
    }
  }
  return {};
}

const DagPbLinkView* DagPbView::find(std::string_view name) const {
  const auto found =
      std::ranges::find_if(links, [&](const DagPbLinkView& link) { return link.name == name; });
  return found == links.end() ? nullptr : &*found;
}

char* DagPbEncoder::extend(std::size_t size) {
  if (size_ + size > buffer_.size()) {
    buffer_.resize(std::max(size_ + size, 2 * buffer_.size()));
  }
  return buffer_.data() + std::exchange(size_, size_ + size);
}

void DagPbEncoder::add_link(CidView cid, const std::optional<std::string_view>& name,
                            const std::optional<std::uint64_t>& tsize) {
  // Debug builds only: reading back bytes that were just written stalls the processor.
  assert(ByteView(buffer_.data() + last_name_offset_, last_name_size_) <= name.value_or(""));
  const std::size_t size = field_size(cid.bytes().size()) + (name ? field_size(name->size()) : 0) +
                           (tsize ? 1 + varint_size(*tsize) : 0);
  char* out = extend(field_size(size));
  *out++ = kLinksKey;
  out = write_varint(out, size);
  // Told the size of nearly every CID, the compiler copies it without a call.
  constexpr std::size_t kV0Bytes = 34;
  out = cid.bytes().size() == kV0Bytes ? write_field(out, kHashKey, {cid.bytes().data(), kV0Bytes})
                                       : write_field(out, kHashKey, cid.bytes());
  if (name) {
    out = write_field(out, kNameKey, *name);
    last_name_size_ = name->size();
    last_name_offset_ = out - buffer_.data() - name->size();
  }
  if (tsize) {
    *out++ = kTsizeKey;
    write_varint(out, *tsize);
    links_tsize_ = saturating_sum(links_tsize_, *tsize);
  }
}

ByteView DagPbEncoder::finish(const std::optional<ByteView>& data) {
  if (data) {
    write_field(extend(field_size(data->size())), kDataKey, *data);
  }
  finished_tsize_ = saturating_sum(std::exchange(links_tsize_, 0), size_);
  last_name_size_ = 0;
  return {buffer_.data(), std::exchange(size_, 0)};
}

Result<DagPbNode> DagPbNode::decode(ByteView block) {
  DagPbView view;
  ASSAY_TRY(view.decode(block));
  DagPbNode node{.data = std::optional<Bytes>(view.data)};
  node.links.reserve(view.links.size());
  for (const DagPbLinkView& link : view.links) {
    node.links.push_back({Cid(link.cid), std::optional<std::string>(link.name), link.tsize});
  }
  return node;
}

Result<Bytes> DagPbNode::encode() const {
  if (!std::ranges::is_sorted(links, {}, sort_key)) {
    return fail(Errc::invalid, "dag-pb links must be sorted by the bytes of their names");
  }
  DagPbEncoder encoder;
  for (const DagPbLink& link : links) {
    encoder.add_link(link.cid, link.name, link.tsize);
  }
  return Bytes(encoder.finish(data));
}

void DagPbNode::sort_links() {
  std::ranges::stable_sort(links, {}, sort_key);
}

}  // namespace assay::ipfs
