#include "assay/containers/block_folder.hpp"

#include <fcntl.h>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/containers/draft_file.hpp"

namespace assay::containers {
namespace {

// Past this many files, one wait for the whole file system is quicker than a wait for each.
constexpr std::size_t kSyncedSinglyMax = 32;

}  // namespace

std::string BlockFolder::path_of(const Digest& reference) const {
  return folder_ + "/" + to_base32(as_bytes(reference));
}

Result<void> BlockFolder::put(const Digest& reference, ByteView block) {
  if (get(reference).value_or(std::nullopt) == block) {
    return {};
  }
  if (++written_ <= kSyncedSinglyMax) {
    return write_file(path_of(reference), block);
  }
  ASSAY_ASSIGN(DraftFile file, DraftFile::create(path_of(reference)));
  ASSAY_TRY(file.write(block));
  return file.publish(DraftFile::Durability::later);
}

Result<void> BlockFolder::flush() const {
  if (written_ <= kSyncedSinglyMax) {
    return {};
  }
  const Descriptor folder(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder || syncfs(folder.get()) != 0) {
    return in_file<void>(folder_, system_failure("write"));
  }
  return {};
}

Result<std::optional<ByteView>> BlockFolder::get(const Digest& reference) {
  const std::string path = path_of(reference);
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file && errno == ENOENT) {
    return std::nullopt;
  }
  buffer_.resize(kLargeBlockBytes + 1);  // Enough to tell that a file is too long.
  const ssize_t size = file ? read(file.get(), buffer_.data(), buffer_.size()) : -1;
  if (size < 0) {
    return in_file<std::optional<ByteView>>(path, system_failure("read"));
  }
  return std::optional(ByteView(buffer_.data(), size));
}

}  // namespace assay::containers
