#include "assay/ontospace/chain/internal/journal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <cerrno>
#include <cstring>

#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/ontospace/chain/internal/big_endian.hpp"

namespace assay::ontospace::chain {
namespace {

constexpr std::string_view kFormat = "assay ledger ";
constexpr std::string_view kHeader = "assay ledger 1\n";
constexpr std::size_t kLengthBytes = 4;
constexpr std::size_t kChecksumBytes = 8;
// More than a frame of the longest call takes.
constexpr std::size_t kFrameMaxBytes = 4096;

Bytes frame(ByteView record) {
  const Bytes body = to_big_endian(record.size(), kLengthBytes) + Bytes(record);
  return body + Bytes(as_bytes(sha256(body)).substr(0, kChecksumBytes));
}

// The record in the frame that `bytes` start with, if it is whole.
std::optional<ByteView> first_record(ByteView bytes) {
  if (bytes.size() < kLengthBytes) {
    return std::nullopt;
  }
  const std::uint64_t size = from_big_endian(bytes.substr(0, kLengthBytes));
  if (size > kFrameMaxBytes) {
    return std::nullopt;
  }
  const ByteView record = bytes.substr(kLengthBytes, size);
  return bytes.starts_with(frame(record)) ? std::optional(record) : std::nullopt;
}

// Each append is flushed before the next starts, so a crash spoils one frame, and only the last.
bool is_torn_tail(ByteView rest) {
  if (rest.size() > kFrameMaxBytes) {
    return false;
  }
  for (; !rest.empty(); rest.remove_prefix(1)) {
    if (first_record(rest)) {
      return false;
    }
  }
  return true;
}

Failure ledger_failure(std::string_view action) {
  return fail(Errc::io, fmt::format("cannot {} the ledger: {}", action, system_cause()));
}

Result<Descriptor> open_locked(const std::string& path) {
  if (access(path.c_str(), F_OK) != 0) {
    ASSAY_TRY(write_file(path, kHeader));
  }
  Descriptor file(::open(path.c_str(), O_RDWR | O_CLOEXEC));
  if (!file) {
    return ledger_failure("open");
  }
  if (flock(file.get(), LOCK_EX | LOCK_NB) != 0) {
    return fail(Errc::io, "another process has this ledger open; stop it first");
  }
  return file;
}

}  // namespace

Result<Journal> Journal::open(const std::string& path,
                              const std::function<Result<void>(ByteView)>& replay) {
  ASSAY_ASSIGN(Descriptor file, in_file(path, open_locked(path)));
  Journal journal(path, std::move(file));
  ASSAY_TRY(in_file(path, journal.load(replay)));
  return journal;
}

Result<void> Journal::load(const std::function<Result<void>(ByteView)>& replay) {
  ASSAY_ASSIGN(const Bytes content, read_file(path_));
  if (!content.starts_with(kHeader)) {
    return content.starts_with(kFormat)
               ? fail(Errc::unsupported, "a newer Assay wrote this ledger; upgrade to read it")
               : fail(Errc::bad_syntax, "not a ledger file");
  }
  ByteView rest = ByteView(content).substr(kHeader.size());
  while (const std::optional<ByteView> record = first_record(rest)) {
    ASSAY_TRY(replay(*record));
    rest.remove_prefix(kLengthBytes + record->size() + kChecksumBytes);
  }
  end_ = content.size() - rest.size();
  if (!is_torn_tail(rest)) {
    return fail(Errc::invalid,
                fmt::format("the ledger is damaged at byte {}; restore it from a backup", end_));
  }
  return {};
}

// Truncating first removes what a crash or a failed append left.
Result<void> Journal::write_at_end(ByteView bytes) {
  const auto end = static_cast<off_t>(end_);
  errno = ENOSPC;  // What a short write means.
  if (ftruncate(file_.get(), end) != 0 ||
      pwrite(file_.get(), bytes.data(), bytes.size(), end) != std::ssize(bytes) ||
      fdatasync(file_.get()) != 0) {
    return ledger_failure("write");
  }
  end_ += bytes.size();
  return {};
}

Result<void> Journal::append(ByteView record) {
  return in_file(path_, write_at_end(frame(record)));
}

}  // namespace assay::ontospace::chain
