#include "assay/base/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>

#include "assay/base/descriptor.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"

namespace assay {
namespace {

bool means_stdin(const std::string& path) {
  return path.empty() || path == "-";
}

Failure too_large(std::size_t max_bytes) {
  return fail(Errc::limit_exceeded, fmt::format("larger than the limit of {} bytes", max_bytes));
}

Result<Bytes> read_all(int descriptor, std::size_t max_bytes) {
  constexpr std::size_t kChunkBytes = std::size_t{1} << 16;
  Bytes content;
  struct stat status {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
    if (static_cast<std::size_t>(status.st_size) > max_bytes) {
      return too_large(max_bytes);
    }
    content.reserve(status.st_size + kChunkBytes);
  }
  while (content.size() <= max_bytes) {
    const std::size_t size = content.size();
    content.resize(size + kChunkBytes);
    const ssize_t count = read(descriptor, content.data() + size, kChunkBytes);
    if (count < 0 && errno != EINTR) {
      return system_failure("read");
    }
    content.resize(size + std::max<ssize_t>(count, 0));
    if (count == 0) {
      return content;
    }
  }
  return too_large(max_bytes);
}

Result<Bytes> read_path(const std::string& path, std::size_t max_bytes) {
  if (means_stdin(path)) {
    return read_all(STDIN_FILENO, max_bytes);
  }
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) {
    return system_failure("open");
  }
  return read_all(file.get(), max_bytes);
}

Result<void> write_then_rename(const std::string& draft, const std::filesystem::path& target,
                               ByteView content, unsigned mode) {
  const Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode));
  if (!file) {
    return system_failure("create");
  }
  if (struct stat replaced{}; stat(target.c_str(), &replaced) == 0) {
    fchmod(file.get(), replaced.st_mode & ACCESSPERMS);
  }
  ASSAY_TRY(write_all(file.get(), content));
  if (fsync(file.get()) != 0 || rename(draft.c_str(), target.c_str()) != 0) {
    return system_failure("write");
  }
  const Descriptor folder(open(target.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder && fsync(folder.get()) != 0) {
    return system_failure("write");
  }
  return {};
}

Result<void> write_path(const std::string& path, ByteView content, unsigned mode) {
  // A device or a pipe must be written to, not replaced.
  if (struct stat status{}; stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    const Descriptor device(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    return device ? write_all(device.get(), content) : system_failure("open");
  }
  std::error_code cause;
  const auto target =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, cause), cause);
  if (!cause) {
    std::filesystem::create_directories(target.parent_path(), cause);
  }
  if (cause) {
    return fail(Errc::io, "cannot create its folder: " + system_cause(cause.value()));
  }
  static std::atomic<unsigned> drafts = 0;
  const std::string draft = target.parent_path() / fmt::format(".draft-{}-{}", getpid(), drafts++);
  Result<void> written = write_then_rename(draft, target, content, mode);
  if (!written) {
    unlink(draft.c_str());
  }
  return written;
}

}  // namespace

std::string input_name(const std::string& path) {
  return means_stdin(path) ? "<stdin>" : path;
}

Result<Bytes> read_file(const std::string& path, std::size_t max_bytes) {
  return in_file(input_name(path), read_path(path, max_bytes));
}

Result<std::string> read_text_file(const std::string& path, std::size_t max_bytes) {
  ASSAY_ASSIGN(Bytes bytes, read_file(path, max_bytes));
  return in_file(input_name(path), decode_text(std::move(bytes)));
}

Result<void> write_file(const std::string& path, ByteView content, unsigned mode) {
  return path == "-" ? write_stdout(content) : in_file(path, write_path(path, content, mode));
}

Result<void> write_all(int descriptor, ByteView content) {
  while (!content.empty()) {
    const ssize_t count = write(descriptor, content.data(), content.size());
    if (count < 0 && errno != EINTR) {
      return system_failure("write");
    }
    content.remove_prefix(std::max<ssize_t>(count, 0));
  }
  return {};
}

Result<void> write_stdout(ByteView content) {
  static const bool is_terminal = isatty(STDOUT_FILENO) == 1;
  return in_file("<stdout>", is_terminal ? write_all(STDOUT_FILENO, printable_lines(content))
                                         : write_all(STDOUT_FILENO, content));
}

}  // namespace assay
