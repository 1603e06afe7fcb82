#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"
#include "assay/ipfs/stream.hpp"

// Files as trees of blocks: https://specs.ipfs.tech/unixfs/
//   ASSAY_ASSIGN(const Cid cid, unixfs_cid("hello world"));  // Qmf412jQ...
namespace assay::ipfs {

// Larger blocks do not travel well between peers ("Block Size Considerations").
constexpr std::size_t kChunkMaxBytes = std::size_t{1} << 20;
// Keeps a node of links under the same size.
constexpr std::size_t kFileLinksMax = 16384;

// A file is cut into chunks of one size, under a balanced tree. The defaults are those of
// `ipfs add`, which IPIP-499 names unixfs-v0-2015.
struct FileLayout {
  // Version 0 wraps each chunk in dag-pb. Version 1 leaves it raw.
  std::uint64_t cid_version = 0;
  std::uint64_t chunk_bytes = 256 << 10;
  std::uint64_t links_max = 174;
};

// IPIP-499's unixfs-v1-2025.
constexpr FileLayout kFileLayout2025{.cid_version = 1, .chunk_bytes = 1 << 20, .links_max = 1024};

// Fails with Errc::invalid for a layout out of range.
Result<void> check_layout(const FileLayout& layout);

// The block lasts until the call returns. An error ends the work and is passed on.
using BlockSink = std::function<Result<void>(const BlockView&)>;

struct UnixFsFile {
  Cid cid;
  std::uint64_t content_bytes = 0;
  std::uint64_t tsize = 0;  // For a link to it.
};

// Gives `sink` each block after its children, and holds one chunk at a time.
Result<UnixFsFile> add_unixfs_file(ByteReader& input, const FileLayout& layout,
                                   const BlockSink& sink);
// The CID alone.
Result<Cid> unixfs_cid(ByteView content, const FileLayout& layout = {});

// What lies past the end of the file is left out.
struct ByteRange {
  std::uint64_t offset = 0;
  std::uint64_t length = std::numeric_limits<std::uint64_t>::max();
};

// Reads a file of any layout and depth. It needs only the blocks that the range touches, and checks
// each one's hash and sizes before it gives `sink` any of its bytes.
Result<void> read_unixfs_file(const BlockSource& source, CidView root, const ByteSink& sink,
                              const ByteRange& range = {});

// Follows "CID/name/name" or "/ipfs/CID/..." through plain and sharded directories.
Result<Cid> resolve_unixfs_path(const BlockSource& source, std::string_view path);

}  // namespace assay::ipfs
