#include "assay/containers/draft_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <atomic>
#include <cstdio>
#include <filesystem>

#include "assay/base/internal/system_failure.hpp"

namespace assay::containers {
namespace {

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

}  // namespace

bool DraftFile::is_stream(const std::string& path) {
  struct stat status {};
  return path == "-" || (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode));
}

Result<DraftFile> DraftFile::create(const std::string& path, unsigned mode) {
  static std::atomic<unsigned> drafts = 0;
  DraftFile file;
  file.path_ = path == "-" ? "<stdout>" : path;
  if (path == "-") {
    file.file_.reset(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  } else if (is_stream(path)) {
    file.file_.reset(open(path.c_str(), O_WRONLY | O_CLOEXEC));
  } else {
    if (struct stat replaced{}; stat(path.c_str(), &replaced) == 0) {
      std::error_code ignored;
      file.path_ = std::filesystem::canonical(path, ignored);  // A symbolic link stays one.
      mode &= replaced.st_mode;
    }
    file.draft_ = fmt::format("{}.stream-{}-{}", folder_of(file.path_), getpid(), drafts++);
    unlink(file.draft_.c_str());
    file.file_.reset(open(file.draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  }
  if (!file.file_) {
    return fail(file.failure("create").error());
  }
  return file;
}

DraftFile::~DraftFile() {
  if (file_ && !draft_.empty()) {
    unlink(draft_.c_str());
  }
}

Result<void> DraftFile::failure(std::string_view action) const {
  return in_file<void>(path_, system_failure(action));
}

Result<void> DraftFile::write(ByteView piece) {
  for (std::size_t done = 0; done < piece.size();) {
    const ssize_t count = ::write(file_.get(), piece.data() + done, piece.size() - done);
    if (count < 0 && errno != EINTR) {
      return failure("write");
    }
    done += std::max<ssize_t>(count, 0);
  }
  return {};
}

Result<void> DraftFile::publish(Durability durability) {
  if (draft_.empty()) {
    return {};
  }
  const bool now = durability == Durability::now;
  if ((now && fsync(file_.get()) != 0) || rename(draft_.c_str(), path_.c_str()) != 0) {
    return failure("write");
  }
  draft_.clear();
  return now ? sync_folder() : Result<void>();
}

Result<void> DraftFile::publish_as_new() {
  if (fsync(file_.get()) != 0 || link(draft_.c_str(), path_.c_str()) != 0) {
    return failure("create");
  }
  unlink(std::exchange(draft_, "").c_str());
  return sync_folder();
}

Result<void> DraftFile::sync_folder() const {
  const Descriptor folder(open(folder_of(path_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  return folder && fsync(folder.get()) != 0 ? failure("write") : Result<void>();
}

}  // namespace assay::containers
