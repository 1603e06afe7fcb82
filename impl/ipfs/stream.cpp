#include "assay/ipfs/stream.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "assay/base/file.hpp"
#include "assay/base/internal/system_failure.hpp"

namespace assay::ipfs {

ByteSink append_to(Bytes& out) {
  return [&out](ByteView piece) -> Result<void> {
    out += piece;
    return {};
  };
}

Result<ByteReader> ByteReader::open(const std::string& path) {
  ByteReader reader({});
  reader.file_.reset(path.empty() || path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                 : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!reader.file_) {
    const Failure failure = system_failure("open");
    return in_file<ByteReader>(input_name(path), failure);
  }
  return reader;
}

Result<void> ByteReader::fill(std::size_t size) {
  constexpr std::size_t kReadMinBytes = 256 << 10;
  std::memmove(buffer_.data(), buffer_.data() + start_, end_ - start_);
  end_ -= std::exchange(start_, 0);
  buffer_.resize(std::max({buffer_.size(), size, kReadMinBytes}));
  while (file_ && end_ < size) {
    const ssize_t count = read(file_.get(), buffer_.data() + end_, buffer_.size() - end_);
    if (count > 0) {
      end_ += count;
    } else if (count == 0) {
      file_.reset();
    } else if (errno != EINTR) {
      return system_failure("read");
    }
  }
  return {};
}

Result<ByteView> ByteReader::peek(std::size_t size) {
  if (file_ && end_ - start_ < size) {
    ASSAY_TRY(fill(size));
  }
  const ByteView held = buffer_.empty() ? memory_ : buffer_;
  return held.substr(start_, std::min(size, end_ - start_));
}

Result<ByteView> ByteReader::take(std::size_t size) {
  ASSAY_ASSIGN(const ByteView piece, peek(size));
  start_ += piece.size();
  offset_ += piece.size();
  return piece;
}

}  // namespace assay::ipfs
