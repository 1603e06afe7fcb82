#include <fmt/core.h>

#include <span>
#include <vector>

#include "assay/base/internal/protobuf.hpp"
#include "assay/base/parallel.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "assay/ipfs/internal/unixfs_fields.hpp"
#include "assay/ipfs/unixfs.hpp"

namespace assay::ipfs {
namespace {

class TreeBuilder {
 public:
  TreeBuilder(const FileLayout& layout, const BlockSink& sink) : layout_(layout), sink_(sink) {}

  Result<UnixFsFile> write_leaf(ByteView chunk) {
    return layout_.cid_version == 0 ? write_node(chunk, {}) : write_raw(chunk);
  }

  Result<void> add_leaf(Result<UnixFsFile> leaf) {
    return leaf ? push(0, std::move(*leaf)) : fail(std::move(leaf.error()));
  }

  // A lone child still gets a parent, so that all leaves lie at one depth.
  Result<UnixFsFile> finish() {
    for (std::size_t level = 0; level + 1 < levels_.size() || levels_[level].size() > 1; ++level) {
      ASSAY_TRY(close(level));
    }
    return levels_.back().front();
  }

 private:
  Result<void> push(std::size_t level, UnixFsFile part) {
    if (level == levels_.size()) {
      levels_.emplace_back();
    } else if (levels_[level].size() == layout_.links_max) {
      ASSAY_TRY(close(level));
    }
    levels_[level].push_back(std::move(part));
    return {};
  }

  Result<void> close(std::size_t level) {
    ASSAY_ASSIGN(UnixFsFile parent, write_node({}, levels_[level]));
    levels_[level].clear();
    return push(level + 1, std::move(parent));
  }

  Result<UnixFsFile> write_raw(ByteView chunk) {
    ASSAY_ASSIGN(const BlockView block, BlockView::hash_v1(Codec::raw, chunk));
    ASSAY_TRY(sink_(block));
    return UnixFsFile{block.cid(), chunk.size(), chunk.size()};
  }

  Result<UnixFsFile> write_node(ByteView chunk, std::span<const UnixFsFile> children) {
    std::uint64_t content_bytes = chunk.size();
    for (const UnixFsFile& child : children) {
      // The specification would rather have no name, but the CIDs in its vectors need an empty one.
      encoder_.add_link(child.cid, "", child.tsize);
      content_bytes += child.content_bytes;
    }
    message_.clear();
    protozero::pbf_writer writer(message_);
    writer.add_uint64(internal::kUnixFsType,
                      static_cast<std::uint64_t>(internal::UnixFsType::file));
    if (!chunk.empty()) {
      writer.add_bytes(internal::kUnixFsData, chunk.data(), chunk.size());
    }
    writer.add_uint64(internal::kUnixFsFileSize, content_bytes);
    for (const UnixFsFile& child : children) {
      writer.add_uint64(internal::kUnixFsBlockSizes, child.content_bytes);
    }
    const ByteView bytes = encoder_.finish(message_);
    ASSAY_ASSIGN(const BlockView block, layout_.cid_version == 0
                                            ? BlockView::hash_v0(bytes)
                                            : BlockView::hash_v1(Codec::dag_pb, bytes));
    ASSAY_TRY(sink_(block));
    return UnixFsFile{block.cid(), content_bytes, encoder_.tsize()};
  }

  const FileLayout& layout_;
  const BlockSink& sink_;
  // The parts that have no parent yet, leaves first.
  std::vector<std::vector<UnixFsFile>> levels_;
  DagPbEncoder encoder_;
  Bytes message_;
};

}  // namespace

Result<void> check_layout(const FileLayout& layout) {
  if (layout.cid_version > 1) {
    return fail(Errc::invalid,
                fmt::format("the CID version is 0 or 1, not {}", layout.cid_version));
  }
  if (layout.chunk_bytes == 0 || layout.chunk_bytes > kChunkMaxBytes) {
    return fail(Errc::invalid, fmt::format("a chunk has 1 to {} bytes, not {}", kChunkMaxBytes,
                                           layout.chunk_bytes));
  }
  if (layout.links_max < 2 || layout.links_max > kFileLinksMax) {
    return fail(Errc::invalid, fmt::format("a node has room for 2 to {} links, not {}",
                                           kFileLinksMax, layout.links_max));
  }
  return {};
}

Result<UnixFsFile> add_unixfs_file(ByteReader& input, const FileLayout& layout,
                                   const BlockSink& sink) {
  ASSAY_TRY(check_layout(layout));
  TreeBuilder tree(layout, sink);
  // An empty file is one empty chunk.
  ASSAY_ASSIGN(ByteView chunk, input.take(layout.chunk_bytes));
  do {
    ASSAY_TRY(tree.add_leaf(tree.write_leaf(chunk)));
    ASSAY_ASSIGN(chunk, input.take(layout.chunk_bytes));
  } while (!chunk.empty());
  return tree.finish();
}

Result<Cid> unixfs_cid(ByteView content, const FileLayout& layout) {
  constexpr std::size_t kSliceBytes = std::size_t{1} << 20;
  ASSAY_TRY(check_layout(layout));
  const BlockSink discard = [](const BlockView& /*block*/) { return Result<void>(); };
  const std::size_t chunk_bytes = layout.chunk_bytes;
  // An empty file is one empty chunk.
  std::vector<Result<UnixFsFile>> leaves(content.empty() ? 1
                                                         : (content.size() - 1) / chunk_bytes + 1);
  const auto hash_leaves = [&](std::size_t begin, std::size_t end) {
    TreeBuilder hasher(layout, discard);
    for (std::size_t index = begin; index < end; ++index) {
      leaves[index] = hasher.write_leaf(content.substr(index * chunk_bytes, chunk_bytes));
    }
  };
  for_each_slice(leaves.size(), std::max<std::size_t>(1, kSliceBytes / chunk_bytes), hash_leaves);
  TreeBuilder tree(layout, discard);
  for (Result<UnixFsFile>& leaf : leaves) {
    ASSAY_TRY(tree.add_leaf(std::move(leaf)));
  }
  ASSAY_ASSIGN(UnixFsFile file, tree.finish());
  return std::move(file.cid);
}

}  // namespace assay::ipfs
