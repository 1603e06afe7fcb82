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
#include "assay/base/internal/lmdb_files.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/internal/database.hpp"
#include "assay/ipfs/internal/pack_shelf.hpp"

namespace assay::ipfs {
namespace {

namespace fs = std::filesystem;
using internal::Changes;
using internal::Database;
using internal::Packs;
using internal::PackShelf;

// It is written last, so a folder without it is not yet a store.
constexpr std::string_view kFormatFile = "format";
constexpr std::string_view kFormatPrefix = "assay-store ";
constexpr std::string_view kDatabaseFile = "store.mdb";
constexpr std::string_view kKeyFile = "peer.key";
// Writers lock it, and note in it how long the database file has become.
constexpr std::string_view kLockFile = "writer.lock";
constexpr std::size_t kSmallFileMaxBytes = 4096;
// A transaction of this many blocks goes to a pack even if it never spilled.
constexpr std::size_t kPackMinBlocks = 8192;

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
  return system_failure("lock the store");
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
    return fail(Errc::invalid,
                "not an Assay store, or its file 'format' is damaged; name another folder, or "
                "restore that file");
  }
  if (version > kStoreFormatVersion) {
    return fail(Errc::unsupported,
                fmt::format("the store has format {}, and this release reads only format {}; use "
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
      return fail(
          Errc::invalid,
          fmt::format(
              "not an Assay store, and not empty: it holds {}; name a store, or a new folder",
              quote(name)));
    }
  }
  if (cause && cause != std::errc::no_such_file_or_directory) {
    return fail(Errc::io, "cannot open the store: " + system_cause(cause.value()));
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
    return fail(Errc::io, "cannot create the store: " + system_cause(cause.value()));
  }
  ASSAY_ASSIGN(const Descriptor lock, take_write_lock(folder, LOCK_EX));
  if (has_file(folder, kFormatFile)) {
    return {};
  }
  const std::string database = path_in(folder, kDatabaseFile);
  if (is_unfinished_database(database)) {
    fs::remove(database, cause);
  }
  ASSAY_TRY(Database::open(database, true, options.map_headroom_bytes, 0));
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
  DiskWriter(Descriptor lock, std::string folder, Database& database, PackShelf& shelf,
             std::size_t spill_bytes)
      : lock_(std::move(lock)),
        folder_(std::move(folder)),
        database_(database),
        shelf_(shelf),
        spill_bytes_(spill_bytes) {}

  ~DiskWriter() override {
    before_.reset();
    draft_.reset();
    if (!may_leave_packs_) {
      return;
    }
    if (const auto now = shelf_.view(database_)) {
      shelf_.keep_only((*now)->packs());
    }
  }

  Result<void> begin() {
    ASSAY_ASSIGN(before_, in_file(folder_, shelf_.view(database_)));
    shelf_.keep_only(before_->packs());
    return {};
  }

  const StoreView& before() const override { return *before_; }

  std::optional<ByteView> find_committed(ByteView multihash) const override {
    return before_->find_committed(multihash);
  }

  // The blocks are spilled long before that many are held.
  void reserve(Changes& changes, std::size_t blocks) override {
    changes.added_blocks.reserve(std::min(blocks, kPackMinBlocks));
  }

  Result<void> spill(Changes& changes) override {
    return changes.added_blocks.size_bytes() < spill_bytes_
               ? Result<void>()
               : in_file(folder_, move_to_draft(changes));
  }

  Result<void> commit(Changes& changes) override {
    ASSAY_TRY(in_file(folder_, list_packs(changes)));
    before_.reset();
    ASSAY_TRY(in_file(folder_, database_.apply(changes)));
    // Only a hint for the next to open the store, so its loss does no harm.
    std::error_code cause;
    const auto size = fs::file_size(path_in(folder_, kDatabaseFile), cause);
    const std::string note = fmt::format("{:020}\n", cause ? 0 : size);
    std::ignore = pwrite(lock_.get(), note.data(), note.size(), 0);
    return {};
  }

 private:
  Result<void> move_to_draft(Changes& changes) {
    may_leave_packs_ = true;
    if (!draft_) {
      ASSAY_ASSIGN(draft_, shelf_.start_pack());
    }
    const internal::BlockTable table = std::exchange(changes.added_blocks, {});
    changes.added_blocks.reserve(table.size());
    std::vector<internal::BlockTable::Entry> blocks = table.unsorted();
    // A block that replaces a removed one has to wait for that removal.
    std::erase_if(blocks, [&](const auto& block) {
      const bool waits = changes.removed_blocks.contains(block.first);
      if (waits) {
        changes.added_blocks.insert(block.first, block.second);
      }
      return waits;
    });
    before_->set_draft({});
    ASSAY_TRY(draft_->append(std::move(blocks)));
    before_->set_draft(draft_->view());
    return {};
  }

  // Makes durable the packs that the store is to have, and adds their list to the changes.
  Result<void> list_packs(Changes& changes) {
    Packs packs = before_->packs();
    if (draft_ || changes.added_blocks.size() >= kPackMinBlocks) {
      ASSAY_TRY(move_to_draft(changes));
      before_->set_draft({});
      ASSAY_ASSIGN(packs.emplace_back(), draft_->finish());
    } else if (changes.removed_blocks.empty() || packs.empty()) {
      return {};
    }
    may_leave_packs_ = true;
    ASSAY_ASSIGN(packs, shelf_.tidied(std::move(packs), changes.removed_blocks));
    changes.values[std::string(internal::kPackListName)] = PackShelf::list_of(packs);
    return {};
  }

  Descriptor lock_;
  std::string folder_;
  Database& database_;
  PackShelf& shelf_;
  std::size_t spill_bytes_;
  std::unique_ptr<internal::PackedView> before_;
  std::optional<internal::PackWriter> draft_;
  bool may_leave_packs_ = false;  // That the store does not list.
};

}  // namespace

Result<DiskStore> DiskStore::open(const std::string& folder, const DiskStoreOptions& options) {
  DiskStore store;
  ASSAY_ASSIGN(store.database_, in_file(folder, open_database(folder, options)));
  store.shelf_ = std::make_shared<PackShelf>(folder);
  store.folder_ = folder;
  store.spill_bytes_ = options.spill_bytes;
  return store;
}

Result<std::unique_ptr<StoreView>> DiskStore::read() const {
  ASSAY_ASSIGN(std::unique_ptr<StoreView> view, in_file(folder_, shelf_->view(*database_)));
  return view;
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
  auto writer =
      std::make_unique<DiskWriter>(std::move(lock), folder_, *database_, *shelf_, spill_bytes_);
  ASSAY_TRY(writer->begin());
  return writer;
}

}  // namespace assay::ipfs
