#include "assay/prototypes/internal/object_writer.hpp"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "assay/base/text.hpp"
#include "assay/prototypes/internal/layout.hpp"
#include "assay/prototypes/knowledge_base.hpp"

namespace assay::proto {
namespace {

// The number after `number` when 1 to `last` are sorted as text: 1, 10, 11, 2 and so on.
std::size_t next_in_text_order(std::size_t number, std::size_t last) {
  if (number * 10 <= last) {
    return number * 10;
  }
  while (number % 10 == 9 || number == last) {
    number /= 10;
  }
  return number + 1;
}

// The first eight bytes, as a number that orders as they do.
std::uint64_t leading_bytes(ByteView bytes) {
  std::uint64_t number = 0;
  for (std::size_t index = 0; index < sizeof(number); ++index) {
    number = number << 8 | (index < bytes.size() ? static_cast<std::uint8_t>(bytes[index]) : 0);
  }
  return number;
}

// A knowledge base has thousands of members, scattered in memory. Their leading bytes are fetched
// once, and nearly always decide.
void sort_by_binary_cid(std::vector<const Object*>& refs) {
  using Keyed = std::pair<std::uint64_t, const Object*>;
  absl::InlinedVector<Keyed, 8> keyed;
  for (const Object* ref : refs) {
    keyed.emplace_back(leading_bytes(ref->cid.bytes()), ref);
  }
  std::sort(keyed.begin(), keyed.end(), [](const Keyed& one, const Keyed& other) {
    return one.first != other.first ? one.first < other.first
                                    : one.second->cid.bytes() < other.second->cid.bytes();
  });
  std::ranges::transform(keyed, refs.begin(), &Keyed::second);
}

}  // namespace

const Object& ObjectWriter::p0() {
  if (!p0_) {
    const Object add = change_set({}, layout::kAddMarker);
    const Object remove = change_set({}, layout::kRemoveMarker);
    link(layout::kAddLink, add);
    link(layout::kRemoveLink, remove);
    p0_ = finish(kP0Iri);
  }
  return *p0_;
}

Object ObjectWriter::all_marker() {
  return finish(layout::kAllMarker);
}

Object ObjectWriter::tunnel(const MutablePath& path) {
  if (path.peer != tunnel_peer_) {
    tunnel_peer_ = path.peer;
    tunnel_prefix_ = path.to_string();
    tunnel_prefix_.resize(tunnel_prefix_.rfind('/') + 1);
  }
  return finish(tunnel_prefix_ + std::to_string(path.slot));
}

Object ObjectWriter::numbered(std::vector<const Object*>& refs, std::string_view data) {
  sort_by_binary_cid(refs);
  const auto same_cid = [](const Object* one, const Object* other) {
    return one->cid == other->cid;
  };
  refs.erase(std::unique(refs.begin(), refs.end(), same_cid), refs.end());
  link_numbered(refs.size(), [&](std::size_t index) { return refs[index]; });
  return finish(data);
}

Object ObjectWriter::change_set(std::span<const NamedObject> properties, std::string_view marker) {
  if (properties.empty()) {
    auto& empty_set = marker == layout::kAddMarker ? empty_add_set_ : empty_remove_set_;
    if (!empty_set) {
      empty_set = finish(marker);
    }
    return *empty_set;
  }
  for (const NamedObject& property : properties) {
    link(property.name, *property.object);
  }
  return finish(marker);
}

Object ObjectWriter::expression(std::string_view iri, const Object& add, const Object& base,
                                const Object& remove) {
  link(layout::kAddLink, add);
  link(layout::kBaseLink, base);
  link(layout::kRemoveLink, remove);
  return finish(iri);
}

Object ObjectWriter::empty_expression(std::string_view iri) {
  const Object& base = p0();
  return expression(iri, *empty_add_set_, base, *empty_remove_set_);
}

Object ObjectWriter::directory(const Directory& directory) {
  const auto is_vacant = [](const Object& slot) { return slot.cid == vacant_slot().cid; };
  if (std::ranges::any_of(directory.slots, is_vacant)) {
    finish(std::nullopt);
  }
  link_numbered(directory.slots.size(), [&](std::size_t index) { return &directory.slots[index]; });
  const Object slots = finish(std::nullopt);

  std::map<std::string, const Object*> by_link_name;
  for (const auto& [name, object] : directory.knowledge_bases) {
    by_link_name.emplace(encode_name(name), &object);
  }
  for (const auto& [name, object] : by_link_name) {
    link(name, *object);
  }
  const Object knowledge_bases = finish(std::nullopt);

  link(layout::kKnowledgeBasesLink, knowledge_bases);
  link(layout::kSlotsLink, slots);
  return finish(std::nullopt);
}

template <class ObjectAt>
void ObjectWriter::link_numbered(std::size_t count, ObjectAt object_at) {
  std::size_t number = 1;
  for (std::size_t written = 0; written < count; ++written) {
    link(std::to_string(number), *object_at(number - 1));
    number = next_in_text_order(number, count);
  }
}

Object ObjectWriter::finish(const std::optional<ByteView>& data) {
  const ByteView bytes = encoder_.finish(data);
  const Result<ipfs::BlockView> block = ipfs::BlockView::hash_v0(bytes);
  if (block) {
    change_.put(*block);
    return {.cid = block->cid(), .tsize = std::min(encoder_.tsize(), layout::kTsizeMax)};
  }
  if (outcome_) {
    outcome_ = fail(
        Errc::limit_exceeded,
        fmt::format("{} would be a block of {} bytes, and the limit is {} (about 43,000 links)",
                    data ? "the object " + quote(*data) : "the directory", bytes.size(),
                    ipfs::kBlockMaxBytes));
  }
  return vacant_slot();
}

}  // namespace assay::proto
