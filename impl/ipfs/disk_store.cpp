#include "assay/ipfs/disk_store.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/internal/database.hpp"
#include "assay/ipfs/internal/system.hpp"

namespace assay::ipfs {
namespace {

namespace fs = std::filesystem;
using internal::Changes;
using internal::Database;

// It is written last, so a folder without it is not yet a store.
constexpr std::string_view kFormatFile = "format";
constexpr std::string_view kFormatPrefix = "assay-store ";
constexpr std::string_view kDatabaseFile = "store.mdb";
constexpr std::string_view kKeyFile = "peer.key";
// Writers lock it, and note in it how long the database file has become.
constexpr std::string_view kLockFile = "writer.lock";
constexpr std::size_t kSmallFileMaxBytes = 4096;

std::string path_in(const std::string& folder, std::string_view name) {
  return fs::path(folder) / name;
}

std::optional<std::uint64_t> leading_number(std::string_view text) {
  std::uint64_t number = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), number);
  return parsed.ec == std::errc() ? std::optional(number) : std::nullopt;
}

// No descriptor if another holds the lock and `operation` says not to wait.
Result<Descriptor> take_write_lock(const std::string& folder, int operation) {
  Descriptor file(open(path_in(folder, kLockFile).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (file && flock(file.get(), operation) == 0) {
    return file;
  }
  if (file && errno == EWOULDBLOCK) {
    return Descriptor();
  }
  return internal::system_failure("lock the store");
}

Result<void> check_format(const std::string& folder) {
  const Result<Bytes> text = read_file(path_in(folder, kFormatFile), kSmallFileMaxBytes);
  if (!text && text.error().code == Errc::io) {
    return fail(text.error());
  }
  const auto version = text && text->starts_with(kFormatPrefix)
                           ? leading_number(text->substr(kFormatPrefix.size()))
                           : std::nullopt;
  if (version.value_or(0) == 0) {
    return fail(Errc::invalid, "not an Assay store, or its file 'format' is damaged");
  }
  if (version > kStoreFormatVersion) {
    return fail(Errc::unsupported,
                fmt::format("the store has format {}, and this release reads only format {}: use "
                            "a newer Assay",
                            *version, kStoreFormatVersion));
  }
  return {};
}

// A creation that was cut off, or that another process is making now, leaves only our own files.
Result<void> check_vacant(const std::string& folder) {
  constexpr std::array<std::string_view, 6> kHarmless = {
      kFormatFile, kDatabaseFile, "store.mdb-lock", kKeyFile, kLockFile, "lost+found"};
  std::error_code cause;
  for (fs::directory_iterator next(folder, cause), end; next != end; next.increment(cause)) {
    const std::string name = next->path().filename();
    if (std::ranges::count(kHarmless, name) == 0 && !name.starts_with(".draft-")) {
      return fail(Errc::invalid,
                  fmt::format("not an Assay store, and not empty: it holds {}", quote(name)));
    }
  }
  if (cause && cause != std::errc::no_such_file_or_directory) {
    return fail(Errc::io, "cannot open the store: " + cause.message());
  }
  return {};
}

bool has_file(const std::string& folder, std::string_view name) {
  std::error_code ignored;
  return fs::exists(path_in(folder, name), ignored);
}

Result<void> create_store(const std::string& folder, const DiskStoreOptions& options) {
  std::error_code cause;
  fs::create_directories(folder, cause);
  if (cause) {
    return fail(Errc::io, "cannot create the store: " + cause.message());
  }
  ASSAY_ASSIGN(const Descriptor lock, take_write_lock(folder, LOCK_EX));
  if (has_file(folder, kFormatFile)) {
    return {};
  }
  ASSAY_TRY(Database::open(path_in(folder, kDatabaseFile), true, options.map_headroom_bytes, 0));
  if (!has_file(folder, kKeyFile)) {
    ASSAY_TRY(write_file(path_in(folder, kKeyFile), PrivateKey::generate().encode(), 0600));
  }
  return write_file(path_in(folder, kFormatFile),
                    fmt::format("{}{}\n", kFormatPrefix, kStoreFormatVersion));
}

Result<std::shared_ptr<Database>> open_database(const std::string& folder,
                                                const DiskStoreOptions& options) {
  if (folder.empty()) {
    return fail(Errc::invalid, "the name of the store's folder is empty");
  }
  if (!has_file(folder, kFormatFile)) {
    ASSAY_TRY(check_vacant(folder));
    if (!options.create) {
      return fail(Errc::not_found, "there is no store here");
    }
    ASSAY_TRY(create_store(folder, options));
  }
  ASSAY_TRY(check_format(folder));
  const Bytes note = read_file(path_in(folder, kLockFile), kSmallFileMaxBytes).value_or("");
  return Database::open(path_in(folder, kDatabaseFile), false, options.map_headroom_bytes,
                        leading_number(note).value_or(0));
}

class DiskWriter final : public internal::Writer {
 public:
  DiskWriter(Descriptor lock, std::string folder, Database& database, std::size_t spill_bytes)
      : lock_(std::move(lock)),
        folder_(std::move(folder)),
        database_(database),
        spill_bytes_(spill_bytes) {}

  ~DiskWriter() override {
    if (!undo_.removed_blocks.empty()) {
      before_.reset();
      // If this fails, they stay as garbage.
      static_cast<void>(database_.apply(undo_));
    }
  }

  Result<void> refresh() {
    ASSAY_ASSIGN(before_, in_file(folder_, database_.snapshot()));
    return {};
  }

  const StoreView& before() const override { return *before_; }

  Result<void> spill(Changes& changes) override {
    if (changes.added_blocks.size_bytes() < spill_bytes_) {
      return {};
    }
    // A block that replaces a removed one has to wait for that removal.
    Changes early;
    std::swap(early.added_blocks, changes.added_blocks);
    for (const auto& [multihash, data] : early.added_blocks.sorted()) {
      if (changes.removed_blocks.contains(multihash)) {
        changes.added_blocks.insert(multihash, data);
        early.added_blocks.erase(multihash);
      } else {
        undo_.removed_blocks.emplace(multihash);
      }
    }
    Result<void> applied = apply(early);
    ASSAY_TRY(refresh());
    return applied;
  }

  Result<void> commit(Changes& changes) override {
    ASSAY_TRY(apply(changes));
    undo_ = {};
    return {};
  }

 private:
  Result<void> apply(const Changes& changes) {
    before_.reset();
    ASSAY_TRY(in_file(folder_, database_.apply(changes)));
    // Only a hint for the next to open the store, so its loss does no harm.
    std::error_code cause;
    const auto size = fs::file_size(path_in(folder_, kDatabaseFile), cause);
    const std::string note = fmt::format("{:020}\n", cause ? 0 : size);
    std::ignore = pwrite(lock_.get(), note.data(), note.size(), 0);
    return {};
  }

  Descriptor lock_;
  std::string folder_;
  Database& database_;
  std::size_t spill_bytes_;
  std::unique_ptr<StoreView> before_;
  Changes undo_;  // Takes back what was spilled.
};

}  // namespace

Result<DiskStore> DiskStore::open(const std::string& folder, const DiskStoreOptions& options) {
  DiskStore store;
  ASSAY_ASSIGN(store.database_, in_file(folder, open_database(folder, options)));
  store.folder_ = folder;
  store.spill_bytes_ = options.spill_bytes;
  return store;
}

Result<std::unique_ptr<StoreView>> DiskStore::read() const {
  return in_file(folder_, database_->snapshot());
}

Result<PrivateKey> DiskStore::key() const {
  const std::string path = path_in(folder_, kKeyFile);
  ASSAY_ASSIGN(const Bytes encoded, read_file(path, kSmallFileMaxBytes));
  return in_file(path, PrivateKey::decode(encoded));
}

bool DiskStore::thread_is_in_database() {
  return Database::thread_is_inside();
}

Result<std::unique_ptr<internal::Writer>> DiskStore::try_write() {
  ASSAY_ASSIGN(Descriptor lock, in_file(folder_, take_write_lock(folder_, LOCK_EX | LOCK_NB)));
  if (!lock) {
    return nullptr;
  }
  auto writer = std::make_unique<DiskWriter>(std::move(lock), folder_, *database_, spill_bytes_);
  ASSAY_TRY(writer->refresh());
  return writer;
}

}  // namespace assay::ipfs
