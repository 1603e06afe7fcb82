#include "assay/ipfs/car_selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "assay/base/internal/protobuf.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/car.hpp"
#include "assay/ipfs/dag.hpp"
#include "assay/ipfs/internal/unixfs_fields.hpp"
#include "assay/ipfs/unixfs.hpp"

namespace assay::ipfs {
namespace {

using internal::UnixFsType;

// More than UnixFS allows, and little enough to bound their nesting.
constexpr std::size_t kInlineCidMaxBytes = 256;

struct Entity {
  std::optional<UnixFsType> type;  // None unless it is UnixFS in dag-pb.
  std::uint64_t file_size = 0;
  std::uint64_t fanout = 0;
  DagPbView node;
};

Entity read_entity(CidView cid, ByteView data) {
  Entity entity;
  if (cid.codec() != Codec::dag_pb || !entity.node.decode(data)) {
    return {};
  }
  const auto read_field = [&entity](protozero::pbf_reader& field) {
    switch (field.tag_and_type()) {
      case varint_field(internal::kUnixFsType):
        entity.type = static_cast<UnixFsType>(field.get_uint64());
        break;
      case varint_field(internal::kUnixFsFileSize):
        entity.file_size = field.get_uint64();
        break;
      case varint_field(internal::kUnixFsFanout):
        entity.fanout = field.get_uint64();
        break;
      default:
        field.skip();
    }
  };
  if (!read_fields(entity.node.data.value_or(""), "Data", read_field)) {
    entity.type.reset();
  }
  return entity;
}

ByteRange within(const CarSelection::Range& range, std::uint64_t file_size) {
  const auto size = static_cast<std::int64_t>(std::min<std::uint64_t>(file_size, INT64_MAX));
  const std::int64_t first = std::max<std::int64_t>(range.from + (range.from < 0 ? size : 0), 0);
  const std::int64_t last = std::min(range.to + (range.to < 0 ? size : 0), size - 1);
  return {static_cast<std::uint64_t>(first),
          static_cast<std::uint64_t>(last < first ? 0 : last - first + 1)};
}

Failure no_link(const Cid& parent, const std::string& name) {
  return fail(Errc::not_found, fmt::format("{} has no link {}", parent.to_string(), quote(name)));
}

// A link's name starts with its place in the shard. One with no more leads to a further shard.
std::string_view entry_name(const Entity& shard, const DagPbLinkView& link) {
  const std::string_view name = link.name.value_or("");
  return name.substr(std::min(name.size(), fmt::format("{:X}", shard.fanout - 1).size()));
}

// The shards from a directory's root down to the one at hand.
using Trail = std::vector<Cid>;

// Depth first, until `visit` returns true.
Result<void> walk_shards(const BlockSource& blocks, const Cid& root,
                         const std::function<Result<bool>(const Trail&, const Entity&)>& visit) {
  std::set<Cid> seen;
  Trail trail;
  for (std::vector<std::pair<Cid, std::size_t>> pending = {{root, 0}}; !pending.empty();) {
    const auto [cid, depth] = pending.back();
    pending.pop_back();
    trail.resize(depth);
    trail.push_back(cid);
    ASSAY_ASSIGN(const ByteView data, blocks.get(cid));
    const Entity shard = read_entity(cid, data);
    ASSAY_ASSIGN(const bool is_done, visit(trail, shard));
    if (is_done) {
      break;
    }
    for (auto link = shard.node.links.rbegin(); link != shard.node.links.rend(); ++link) {
      if (entry_name(shard, *link).empty() && seen.emplace(link->cid).second) {
        pending.emplace_back(link->cid, depth + 1);
      }
    }
  }
  return {};
}

// As a source, it writes each block that is read from it. So whatever the UnixFS reader needs to
// read a range is what a client gets to do the same.
class CarWriter final : private BlockSource {
 public:
  CarWriter(const BlockSource& blocks, ByteSink sink) : blocks_(blocks), sink_(std::move(sink)) {}

  Result<Cid> write_path(const CarSelection& selection) {
    Cid cid = selection.root;
    for (const std::string& name : selection.path) {
      ASSAY_ASSIGN(cid, follow(Cid(cid), name));
    }
    ASSAY_TRY(write(cid));
    return cid;
  }

  Result<void> write_graph(const Cid& root) const {
    const auto visit = [this](CidView cid, ByteView data) { return emit(cid, data); };
    return DagWalk(blocks_, visit).walk(root);
  }

  Result<void> write_entity(const Cid& cid, const CarSelection::Range& range) {
    ASSAY_ASSIGN(const Entity entity, write(cid));
    if (entity.type == UnixFsType::shard) {
      return write_shards(cid);
    }
    if (entity.type != UnixFsType::file && entity.type != UnixFsType::raw) {
      return {};
    }
    return read_unixfs_file(
        *this, cid, [this](ByteView /*content*/) { return outcome_; },
        within(range, entity.file_size));
  }

 private:
  std::optional<ByteView> find_multihash(ByteView multihash) const override {
    const auto linked = linked_.find(multihash);
    if (linked != linked_.end() && outcome_) {
      if (const Result<Entity> written = write(linked->second); !written) {
        outcome_ = fail(written.error());
      }
    }
    return outcome_ ? blocks_.find_multihash(multihash) : std::nullopt;
  }

  Result<void> emit(CidView cid, ByteView data) const {
    if (is_identity(cid.multihash()) || !written_.emplace(cid).second) {
      return {};
    }
    ASSAY_TRY(BlockView::check(cid, data));
    Bytes section;
    append_car_block(section, cid, data);
    return sink_(section);
  }

  // The result lasts as long as `cid` does.
  Result<Entity> write(const Cid& cid) const {
    ASSAY_ASSIGN(const ByteView data, blocks_.get(cid));
    ASSAY_TRY(emit(cid, data));
    Entity entity = read_entity(cid, data);
    note_links(entity);
    return entity;
  }

  // A block inside an identity CID is never asked of a source, but its children are.
  void note_links(const Entity& entity) const {
    for (const DagPbLinkView& link : entity.node.links) {
      const bool is_new = linked_.emplace(link.cid.multihash(), link.cid).second;
      if (is_new && is_identity(link.cid.multihash()) &&
          link.cid.bytes().size() <= kInlineCidMaxBytes) {
        note_links(read_entity(link.cid, blocks_.find(link.cid).value_or("")));
      }
    }
  }

  Result<Cid> follow(const Cid& parent, const std::string& name) {
    ASSAY_ASSIGN(const Entity entity, write(parent));
    if (entity.type == UnixFsType::shard) {
      return follow_shards(parent, name);
    }
    if (parent.codec() != Codec::dag_pb && parent.codec() != Codec::raw) {
      return fail(Errc::unsupported, "paths lead only through dag-pb blocks");
    }
    const DagPbLinkView* link = entity.node.find(name);
    return link != nullptr ? Result<Cid>(Cid(link->cid)) : no_link(parent, name);
  }

  Result<void> write_shards(const Cid& root) {
    return walk_shards(blocks_, root, [this](const Trail& trail, const Entity&) -> Result<bool> {
      ASSAY_TRY(write(trail.back()));
      return false;
    });
  }

  // Only the shards that lead to the entry are written.
  Result<Cid> follow_shards(const Cid& root, const std::string& name) {
    std::optional<Cid> entry;
    const auto look = [&](const Trail& trail, const Entity& shard) -> Result<bool> {
      const auto link = std::ranges::find_if(shard.node.links, [&](const auto& candidate) {
        return entry_name(shard, candidate) == name;
      });
      if (link == shard.node.links.end()) {
        return false;
      }
      entry.emplace(link->cid);
      for (const Cid& cid : trail) {
        ASSAY_TRY(write(cid));
      }
      return true;
    };
    ASSAY_TRY(walk_shards(blocks_, root, look));
    return entry ? Result<Cid>(*entry) : no_link(root, name);
  }

  const BlockSource& blocks_;
  ByteSink sink_;
  // A source is read through const methods.
  mutable std::map<Bytes, Cid, std::less<>> linked_;  // By multihash.
  mutable std::set<Cid> written_;
  mutable Result<void> outcome_;
};

}  // namespace

Result<void> check_path(const BlockSource& blocks, const CarSelection& selection) {
  CarWriter writer(blocks, [](ByteView /*section*/) { return Result<void>(); });
  ASSAY_TRY(writer.write_path(selection));
  return {};
}

Result<void> write_car(const BlockSource& blocks, const CarSelection& selection,
                       const ByteSink& sink) {
  Bytes header;
  append_car_header(header, {&selection.root, 1});
  ASSAY_TRY(sink(header));
  CarWriter writer(blocks, sink);
  ASSAY_ASSIGN(const Cid end, writer.write_path(selection));
  if (selection.scope == CarSelection::Scope::block) {
    return {};
  }
  return selection.scope == CarSelection::Scope::all ? writer.write_graph(end)
                                                     : writer.write_entity(end, selection.bytes);
}

}  // namespace assay::ipfs
