#include "assay/prototypes/internal/object_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <ranges>

#include "assay/base/sort_by_bytes.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/knowledge_base.hpp"
#include "assay/prototypes/layout.hpp"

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
    tunnel_prefix_ = slots_path(path.peer);
  }
  return finish(tunnel_prefix_ + std::to_string(path.slot));
}

Object ObjectWriter::numbered(std::vector<const Object*>& refs, std::string_view data) {
  sort_by_bytes(refs, [](const Object* ref) { return ref->cid.bytes(); });
  const auto same_cid = [](const Object* one, const Object* other) {
    return one->cid == other->cid;
  };
  refs.erase(std::unique(refs.begin(), refs.end(), same_cid), refs.end());
  if (std::optional<Object> flat = run_if_it_fits(refs, 1, data)) {
    return std::move(*flat);
  }
  const auto key_at = [&](std::size_t index) { return shards::ref_key(refs[index]->cid); };
  const auto leaf = [&](std::size_t begin, std::size_t end) {
    return end - begin > shards::kLeafLinksMax
               ? std::nullopt
               : run_if_it_fits(std::span(refs).subspan(begin, end - begin), 1, shards::kMarker);
  };
  return split({key_at, leaf}, 0, refs.size(), data);
}

Object ObjectWriter::change_set(std::span<const NamedObject> properties, std::string_view marker) {
  if (properties.empty()) {
    auto& empty_set = marker == layout::kAddMarker ? empty_add_set_ : empty_remove_set_;
    if (!empty_set) {
      empty_set = finish(marker);
    }
    return *empty_set;
  }
  return named(properties, marker);
}

Object ObjectWriter::named(std::span<const NamedObject> links,
                           const std::optional<ByteView>& data) {
  if (std::optional<Object> flat = named_if_it_fits(links, data)) {
    return std::move(*flat);
  }
  std::vector<std::pair<std::string, std::size_t>> keyed;  // With each link's place.
  keyed.reserve(links.size());
  for (const NamedObject& each : links) {
    keyed.emplace_back(shards::name_key(each.name), keyed.size());
  }
  std::ranges::sort(keyed);
  const auto key_at = [&](std::size_t index) { return keyed[index].first; };
  const auto leaf = [&](std::size_t begin, std::size_t end) -> std::optional<Object> {
    if (end - begin > shards::kLeafLinksMax) {
      return std::nullopt;
    }
    std::vector<NamedObject> part;
    for (std::size_t index = begin; index < end; ++index) {
      part.push_back(links[keyed[index].second]);
    }
    std::ranges::sort(part, {}, &NamedObject::name);
    return named_if_it_fits(part, shards::kMarker);
  };
  return split({key_at, leaf}, 0, links.size(), data);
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

Result<Object> ObjectWriter::directory(Directory& directory) {
  ASSAY_ASSIGN(const Object slots, directory.slots.write(change_, *this));
  std::map<std::string, const Object*> by_link_name;
  for (const auto& [name, object] : directory.knowledge_bases) {
    by_link_name.emplace(encode_name(name), &object);
  }
  std::vector<NamedObject> names;
  names.reserve(by_link_name.size());
  for (const auto& [name, object] : by_link_name) {
    names.push_back({name, object});
  }
  link(layout::kKnowledgeBasesLink, named(names, std::nullopt));
  link(layout::kSlotsLink, slots);
  Object root = finish(std::nullopt);
  ASSAY_TRY(outcome_);
  return root;
}

std::optional<Object> ObjectWriter::run_if_it_fits(std::span<const Object* const> targets,
                                                   std::uint64_t first,
                                                   const std::optional<ByteView>& data) {
  constexpr std::size_t kPrefetchDistance = 8;
  if (targets.size() > shards::kFlatLinksMax) {
    return std::nullopt;
  }
  std::uint64_t number = first;
  for (std::size_t written = 0; written < targets.size(); ++written) {
    __builtin_prefetch(targets[std::min(number - first + kPrefetchDistance, targets.size() - 1)]);
    std::array<char, 20> digits;
    link({digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr},
         *targets[number - first]);
    // A run that starts later is a page of slots, whose numbers are all equally long.
    number = first == 1 ? next_in_text_order(number, targets.size()) : number + 1;
  }
  return finish_if_it_fits(data);
}

Object ObjectWriter::split(const Keyed& list, std::size_t begin, std::size_t end,
                           const std::optional<ByteView>& data) {
  if (end - begin < 2) {
    return refuse(data);
  }
  const std::string first_key = list.key_at(begin);
  const std::string last_key = list.key_at(end - 1);
  const std::size_t digits = std::ranges::mismatch(first_key, last_key).in1 - first_key.begin() + 1;
  std::vector<std::pair<std::string, Object>> children;
  while (begin < end) {
    const std::string prefix = list.key_at(begin).substr(0, digits);
    const std::size_t stop = *std::ranges::partition_point(
        std::views::iota(begin, end),
        [&](std::size_t index) { return list.key_at(index).starts_with(prefix); });
    std::optional<Object> leaf = list.leaf(begin, stop);
    children.emplace_back(std::string(shards::kLinkPrefix) + prefix,
                          leaf ? std::move(*leaf) : split(list, begin, stop, shards::kMarker));
    begin = stop;
  }
  for (const auto& [name, child] : children) {
    link(name, child);
  }
  return finish(data);
}

std::optional<Object> ObjectWriter::named_if_it_fits(std::span<const NamedObject> links,
                                                     const std::optional<ByteView>& data) {
  for (const NamedObject& each : links) {
    link(each.name, *each.object);
  }
  return finish_if_it_fits(data);
}

std::optional<Object> ObjectWriter::finish_if_it_fits(const std::optional<ByteView>& data) {
  const Result<ipfs::BlockView> block = ipfs::BlockView::hash_v0(encoder_.finish(data));
  if (!block) {
    return std::nullopt;
  }
  change_.put(*block);
  return Object{.cid = block->cid(), .tsize = std::min(encoder_.tsize(), layout::kTsizeMax)};
}

Object ObjectWriter::finish(const std::optional<ByteView>& data) {
  std::optional<Object> object = finish_if_it_fits(data);
  return object ? std::move(*object) : refuse(data);
}

Object ObjectWriter::refuse(const std::optional<ByteView>& data) {
  if (outcome_) {
    outcome_ = fail(
        Errc::limit_exceeded,
        fmt::format("{} holds text that is too long for a block of {} bytes",
                    data ? "the object " + quote(*data) : "the directory", ipfs::kBlockMaxBytes));
  }
  return vacant_slot();
}

}  // namespace assay::proto
