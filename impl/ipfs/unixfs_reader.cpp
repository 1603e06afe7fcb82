#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "assay/base/internal/protobuf.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "assay/ipfs/internal/block_table.hpp"
#include "assay/ipfs/internal/unixfs_fields.hpp"
#include "assay/ipfs/unixfs.hpp"

namespace assay::ipfs {
namespace {

using internal::UnixFsType;

// "Identity CID Size Limit".
constexpr std::size_t kInlineMaxBytes = 128;

// Points into its block.
struct Node {
  std::optional<UnixFsType> type;
  ByteView data;
  std::uint64_t file_size = 0;
  std::vector<std::uint64_t> block_sizes;
  std::uint64_t fanout = 0;
  std::vector<DagPbLinkView> links;
};

template <class T>
Result<T> in_block(CidView cid, Result<T> result) {
  if (!result) {
    result.error().message = fmt::format("block {}: {}", cid.to_string(), result.error().message);
  }
  return result;
}

void read_field(protozero::pbf_reader& field, Node& node) {
  switch (field.tag_and_type()) {
    case varint_field(internal::kUnixFsType):
      node.type = static_cast<UnixFsType>(field.get_uint64());
      break;
    case bytes_field(internal::kUnixFsData):
      node.data = bytes_of(field);
      break;
    case varint_field(internal::kUnixFsFileSize):
      node.file_size = field.get_uint64();
      break;
    case varint_field(internal::kUnixFsBlockSizes):
      node.block_sizes.push_back(field.get_uint64());
      break;
    case bytes_field(internal::kUnixFsBlockSizes):
      for (const std::uint64_t size : field.get_packed_uint64()) {
        node.block_sizes.push_back(size);
      }
      break;
    case varint_field(internal::kUnixFsFanout):
      node.fanout = field.get_uint64();
      break;
    default:
      field.skip();
  }
}

Result<Node> decode_node(CidView cid, ByteView block) {
  if (is_identity(cid.multihash()) && block.size() > kInlineMaxBytes) {
    return fail(Errc::limit_exceeded,
                fmt::format("UnixFS allows an identity CID {} bytes at most", kInlineMaxBytes));
  }
  if (cid.codec() == Codec::raw) {
    return Node{.type = UnixFsType::file, .data = block, .file_size = block.size()};
  }
  if (cid.codec() != Codec::dag_pb) {
    return fail(Errc::invalid, "it is not UnixFS: its codec is neither raw nor dag-pb");
  }
  DagPbView outer;
  ASSAY_TRY(outer.decode(block));
  Node node{.links = std::move(outer.links)};
  ASSAY_TRY(read_fields(outer.data.value_or(""), "it is not UnixFS: its Data",
                        [&](protozero::pbf_reader& field) { read_field(field, node); }));
  if (!node.type) {
    return fail(Errc::bad_syntax, "it is not UnixFS: its Data has no Type");
  }
  return node;
}

Result<Node> load_node(const BlockSource& source, CidView cid) {
  ASSAY_ASSIGN(const ByteView block, source.get(cid));
  ASSAY_TRY(BlockView::check(cid, block));
  return in_block(cid, decode_node(cid, block));
}

bool is_directory(const Node& node) {
  return node.type == UnixFsType::directory || node.type == UnixFsType::shard;
}

Result<void> check_file_node(const Node& node, std::optional<std::uint64_t> size_in_parent) {
  if (is_directory(node)) {
    return fail(Errc::invalid, "it is a directory, not a file");
  }
  if (node.type == UnixFsType::symlink) {
    return fail(Errc::invalid, "it is a symbolic link to " + quote(node.data));
  }
  if (node.type != UnixFsType::file && node.type != UnixFsType::raw) {
    return fail(Errc::invalid, "it is not a file");
  }
  if (node.block_sizes.size() != node.links.size()) {
    return fail(Errc::invalid, fmt::format("it has {} links but {} block sizes", node.links.size(),
                                           node.block_sizes.size()));
  }
  const auto is_named = [](const DagPbLinkView& link) { return !link.name.value_or("").empty(); };
  if (std::ranges::any_of(node.links, is_named)) {
    return fail(Errc::invalid, "a link to a part of a file has a name");
  }
  std::uint64_t total = node.data.size();
  for (const std::uint64_t size : node.block_sizes) {
    if (__builtin_add_overflow(total, size, &total)) {
      return fail(Errc::invalid, "its block sizes add up to more than 64 bits");
    }
  }
  if (total != node.file_size || total != size_in_parent.value_or(total)) {
    return fail(
        Errc::invalid,
        total != node.file_size
            ? fmt::format("it holds {} bytes, but says {}", total, node.file_size)
            : fmt::format("it holds {} bytes, but its parent says {}", total, *size_in_parent));
  }
  return {};
}

// A subtree that is yet to be read.
struct Part {
  CidView cid;
  std::uint64_t offset;
  std::optional<std::uint64_t> size;
};

// A link's name is its place in the shard, in hex, and then the entry's name; a link with no more
// than its place leads to another shard. Searching them all needs no knowledge of the hash.
Result<std::optional<CidView>> find_in_shards(const BlockSource& source, CidView root,
                                              std::string_view name) {
  internal::IdentifierSet seen;
  for (std::vector<CidView> pending = {root}; !pending.empty();) {
    const CidView cid = pending.back();
    pending.pop_back();
    ASSAY_ASSIGN(const Node shard, load_node(source, cid));
    if (shard.type != UnixFsType::shard || !std::has_single_bit(shard.fanout)) {
      return fail(Errc::invalid, fmt::format("block {} is not a directory shard", cid.to_string()));
    }
    const std::size_t digits = (std::bit_width(shard.fanout - 1) + 3) / 4;
    for (const DagPbLinkView& link : shard.links) {
      const std::string_view label = link.name.value_or("");
      if (label.size() > digits && label.substr(digits) == name) {
        return std::optional(link.cid);
      }
      if (label.size() == digits && seen.insert(link.cid.bytes()).second) {
        pending.push_back(link.cid);
      }
    }
  }
  return std::nullopt;
}

Result<Cid> find_entry(const BlockSource& source, CidView directory, std::string_view name) {
  ASSAY_ASSIGN(const Node node, load_node(source, directory));
  if (!is_directory(node)) {
    return fail(Errc::invalid, fmt::format("{} is not a directory, so it has no entry {}",
                                           directory.to_string(), quote(name)));
  }
  std::optional<CidView> entry;
  if (node.type == UnixFsType::shard) {
    ASSAY_ASSIGN(entry, find_in_shards(source, directory, name));
  } else if (const auto link = std::ranges::find(node.links, name, &DagPbLinkView::name);
             link != node.links.end()) {
    entry = link->cid;
  }
  if (!entry) {
    return fail(Errc::not_found,
                fmt::format("directory {} has no entry {}", directory.to_string(), quote(name)));
  }
  return Cid(*entry);
}

}  // namespace

Result<void> read_unixfs_file(const BlockSource& source, CidView root, const ByteSink& sink,
                              const ByteRange& range) {
  const std::uint64_t end = range.offset + std::min(range.length, UINT64_MAX - range.offset);
  const auto overlap = [&](std::uint64_t offset, std::uint64_t size) -> ByteRange {
    const std::uint64_t first = std::max(offset, range.offset);
    return {first - offset, std::max(first, std::min(offset + size, end)) - first};
  };
  for (std::vector<Part> pending = {{root, 0}}; !pending.empty();) {
    const Part part = pending.back();
    pending.pop_back();
    ASSAY_ASSIGN(const Node node, load_node(source, part.cid));
    ASSAY_TRY(in_block(part.cid, check_file_node(node, part.size)));
    if (const ByteRange wanted = overlap(part.offset, node.data.size()); wanted.length > 0) {
      ASSAY_TRY(sink(node.data.substr(wanted.offset, wanted.length)));
    }
    // Empty parts are never opened, so a graph of shared ones cannot make the work exponential.
    std::uint64_t offset = part.offset + node.file_size;
    for (std::size_t i = node.links.size(); i-- > 0;) {
      offset -= node.block_sizes[i];
      if (overlap(offset, node.block_sizes[i]).length > 0) {
        pending.push_back({node.links[i].cid, offset, node.block_sizes[i]});
      }
    }
  }
  return {};
}

Result<Cid> resolve_unixfs_path(const BlockSource& source, std::string_view path) {
  for (const std::string_view prefix : {"/ipfs/", "ipfs://"}) {
    path.remove_prefix(path.starts_with(prefix) ? prefix.size() : 0);
  }
  const std::string_view root = path.substr(0, path.find('/'));
  ASSAY_ASSIGN(Cid cid, Cid::parse(root));
  const std::vector<std::string> components =
      absl::StrSplit(std::string(path.substr(root.size())), '/', absl::SkipEmpty());
  // "Relative Path Components" are resolved before any block is read.
  std::vector<std::string_view> names;
  for (const std::string& component : components) {
    if (component == ".." && names.empty()) {
      return fail(Errc::invalid, fmt::format("{} leads above its root", quote(path)));
    }
    if (component == "..") {
      names.pop_back();
    } else if (component != ".") {
      names.push_back(component);
    }
  }
  for (const std::string_view name : names) {
    ASSAY_ASSIGN(cid, find_entry(source, cid, name));
  }
  return cid;
}

}  // namespace assay::ipfs
