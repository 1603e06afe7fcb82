#pragma once

#include <cstdint>

// The protobuf message in a UnixFS node's Data.
namespace assay::ipfs::internal {

enum UnixFsField : std::uint32_t {
  kUnixFsType = 1,
  kUnixFsData = 2,
  kUnixFsFileSize = 3,
  kUnixFsBlockSizes = 4,
  kUnixFsFanout = 6,
};

enum class UnixFsType : std::uint64_t { raw, directory, file, metadata, symlink, shard };

}  // namespace assay::ipfs::internal
