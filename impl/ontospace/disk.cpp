#include "assay/ontospace/disk.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <mutex>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/internal/system_failure.hpp"

namespace assay::ontospace {
namespace {

namespace fs = std::filesystem;

// Its presence marks the folder as an Ontonode's, even before there is an identity file.
constexpr std::string_view kLockFile = "ontonode.lock";
// How write_file names what it has not finished.
constexpr std::string_view kDraftPrefix = ".draft-";

class MemoryDisk : public Disk {
 public:
  Result<Bytes> read(const std::string& path) const override {
    const std::lock_guard lock(mutex_);
    const auto file = files_.find(path);
    if (file == files_.end()) {
      return in_file(path, Result<Bytes>(fail(Errc::not_found, "no such file")));
    }
    return file->second;
  }

  Result<std::vector<std::string>> list(const std::string& folder) const override {
    const std::lock_guard lock(mutex_);
    const std::string prefix = folder + "/";
    std::vector<std::string> paths;
    for (auto file = files_.lower_bound(prefix);
         file != files_.end() && file->first.starts_with(prefix); ++file) {
      paths.push_back(file->first);
    }
    return paths;
  }

  Result<void> write(const std::string& path, ByteView content) override {
    const std::lock_guard lock(mutex_);
    files_[path] = content;
    return {};
  }

  Result<void> remove(const std::string& path) override {
    const std::lock_guard lock(mutex_);
    files_.erase(path);
    return {};
  }

 private:
  mutable std::mutex mutex_;
  std::map<std::string, Bytes> files_;
};

Failure file_failure(const fs::path& path, const std::string& action,
                     std::error_code cause = {errno, std::generic_category()}) {
  return fail(
      {.code = Errc::io, .message = action + ": " + system_cause(cause.value()), .file = path});
}

Result<void> flush_folder(const fs::path& folder) {
  const Descriptor opened(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!opened || fsync(opened.get()) != 0) {
    return file_failure(folder, "cannot write");
  }
  return {};
}

class FolderDisk : public Disk {
 public:
  FolderDisk(fs::path root, Descriptor lock) : root_(std::move(root)), lock_(std::move(lock)) {}

  Result<Bytes> read(const std::string& path) const override { return read_file(root_ / path); }

  Result<std::vector<std::string>> list(const std::string& folder) const override {
    std::vector<std::string> paths;
    std::error_code cause;
    for (fs::directory_iterator file(root_ / folder, cause); !cause && file != end(file);
         file.increment(cause)) {
      if (const std::string name = file->path().filename(); !name.starts_with('.')) {
        paths.push_back(fs::path(folder) / name);
      }
    }
    if (cause && cause != std::errc::no_such_file_or_directory) {
      return file_failure(root_ / folder, "cannot list", cause);
    }
    std::ranges::sort(paths);
    return paths;
  }

  Result<void> write(const std::string& path, ByteView content) override {
    std::error_code ignored;
    if (fs::create_directory((root_ / path).parent_path(), ignored)) {
      ASSAY_TRY(flush_folder(root_));
    }
    return write_file(root_ / path, content);
  }

  Result<void> remove(const std::string& path) override {
    if (unlink((root_ / path).c_str()) != 0 && errno != ENOENT) {
      return file_failure(root_ / path, "cannot remove");
    }
    return flush_folder((root_ / path).parent_path());
  }

 private:
  fs::path root_;
  Descriptor lock_;
};

// What a killed process was writing. Failing to remove one only wastes space.
void remove_drafts(const fs::path& root) {
  std::error_code cause;
  for (fs::recursive_directory_iterator file(root, cause); !cause && file != end(file);
       file.increment(cause)) {
    if (file->path().filename().string().starts_with(kDraftPrefix)) {
      unlink(file->path().c_str());
    }
  }
}

}  // namespace

std::unique_ptr<Disk> make_memory_disk() {
  return std::make_unique<MemoryDisk>();
}

Result<std::unique_ptr<Disk>> open_folder_disk(const std::string& folder) {
  const fs::path root = folder;
  std::error_code cause;
  fs::create_directories(root, cause);
  if (cause) {
    return file_failure(root, "cannot make the folder", cause);
  }
  // Backups often leave lock files out.
  const bool is_store =
      fs::exists(root / kLockFile, cause) || fs::is_regular_file(root / kIdentityFile, cause);
  if (!is_store && !fs::is_empty(root, cause)) {
    return fail({.message = "not an Ontonode's store; name one, or an empty folder", .file = root});
  }
  Descriptor lock(open((root / kLockFile).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (!lock) {
    return file_failure(root, "cannot open");
  }
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
    return fail({.code = Errc::io,
                 .message = "another node is using this store; stop it, or name another store",
                 .file = root});
  }
  remove_drafts(root);
  return std::make_unique<FolderDisk>(root, std::move(lock));
}

}  // namespace assay::ontospace
