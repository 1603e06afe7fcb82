#include "assay/base/internal/lmdb_files.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "assay/base/descriptor.hpp"
#include "assay/base/internal/system_failure.hpp"

namespace assay {
namespace {

// The least page size: a database may come from another machine.
constexpr off_t kFirstPagesBytes = off_t{2} * 4096;
// Generous, since the layout is LMDB's own: a header, and a cache line for each reader.
constexpr std::size_t kLockHeaderBytes = 256;
constexpr std::size_t kReaderSlotBytes = 64;

}  // namespace

bool is_unfinished_database(const std::string& path) {
  struct stat file {};
  return stat(path.c_str(), &file) != 0 || file.st_size < kFirstPagesBytes;
}

Result<void> reserve_lock_file(const std::string& database_path, std::size_t readers_max) {
  const Descriptor file(
      open((database_path + "-lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  const auto bytes = static_cast<off_t>(kLockHeaderBytes + readers_max * kReaderSlotBytes);
  // Any other failure is LMDB's to report, or comes from a file system that cannot reserve.
  if (file && fallocate(file.get(), FALLOC_FL_KEEP_SIZE, 0, bytes) != 0 &&
      (errno == ENOSPC || errno == EDQUOT)) {
    return system_failure("make a lock file");
  }
  return {};
}

}  // namespace assay
