#pragma once

#include <cstddef>
#include <string>

#include "assay/containers/eris.hpp"

namespace assay::containers {

// ERIS blocks in a folder, each in a file named by its reference in Base32. Blocks are encrypted,
// so the folder may be copied to a host that is not trusted. Any number of processes may share it.
class BlockFolder {
 public:
  explicit BlockFolder(std::string folder) : folder_(std::move(folder)) {}

  // Makes the folder if need be, and replaces a damaged copy of the block.
  Result<void> put(const Digest& reference, ByteView block);
  // Makes all that was put durable.
  Result<void> flush() const;
  // As a BlockSource does.
  Result<std::optional<ByteView>> get(const Digest& reference);

 private:
  std::string path_of(const Digest& reference) const;

  std::string folder_;
  std::size_t written_ = 0;
  Bytes buffer_;
};

}  // namespace assay::containers
