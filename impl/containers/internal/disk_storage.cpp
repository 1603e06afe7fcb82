// A replica's folder holds:
//   format     its version, written last when the replica is made
//   index.mdb  the tables, in LMDB. It says which pack is current and how much of it counts
//   N.pack     the parcels. They are made durable before the index that points to them
// Whoever reads or writes locks the folder itself. LMDB's own locks are off: they could not follow
// a file that is replaced, as the index is when the replica forgets.

#include <fcntl.h>
#include <fmt/core.h>
#include <lmdb.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <cstring>
#include <filesystem>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/containers/crash.hpp"
#include "assay/containers/internal/storage.hpp"

namespace assay::containers::internal {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFormatName = "assay containers ";
constexpr std::string_view kFormat = "assay containers 1\n";
constexpr const char* kIndexFile = "index.mdb";
constexpr const char* kDraftFile = "draft.mdb";
constexpr std::string_view kExtentKey = "pack";
constexpr std::size_t kPackBufferBytes = 1 << 20;
constexpr std::size_t kMapHeadroomBytes = std::size_t{16} << 30;
constexpr int kLockPatienceSeconds = 120;
constexpr std::array<const char*, kTableCount> kTableNames = {
    "objects",   "signatures", "contents", "waiting", "containers",
    "delegates", "members",    "dead",     "winners", "storage"};

thread_local volatile int index_uses = 0;

// Marks its scope for thread_is_in_index.
struct IndexUse {
  IndexUse() { index_uses = index_uses + 1; }
  IndexUse(const IndexUse&) = delete;
  ~IndexUse() { index_uses = index_uses - 1; }
};

Result<void> checked(int status) {
  if (status == MDB_SUCCESS) {
    return {};
  }
  if (status == MDB_MAP_FULL || status == MDB_TXN_FULL) {
    return fail(Errc::limit_exceeded, "too much for one change; merge it in parts");
  }
  if (status < 0) {
    return damaged(mdb_strerror(status));
  }
  return fail(Errc::io, fmt::format("cannot use the replica: {}", system_cause(status)));
}

MDB_val value_of(ByteView bytes) {
  return {bytes.size(), const_cast<char*>(bytes.data())};
}

ByteView bytes_of(const MDB_val& value) {
  return {static_cast<const char*>(value.mv_data), value.mv_size};
}

// Address space for the index to grow into, less under `ulimit -v`.
std::size_t map_headroom() {
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  return std::min<rlim_t>(kMapHeadroomBytes, limit.rlim_cur / 8);
}

struct Extent {
  std::uint64_t pack_number = 0;
  std::uint64_t pack_bytes = 0;

  std::string file() const { return fmt::format("{}.pack", pack_number); }
};

// An open index, and once that has been read, its pack.
struct Files {
  static Result<std::shared_ptr<Files>> open(const std::string& path, bool create);

  std::unique_ptr<MDB_env, decltype(&mdb_env_close)> environment{nullptr, mdb_env_close};
  std::array<MDB_dbi, kTableCount> tables{};
  struct stat as_opened {};
  Descriptor pack;
};

using Handle = std::unique_ptr<MDB_txn, decltype(&mdb_txn_abort)>;

Result<Handle> begin_in(const Files& files, Access access) {
  MDB_txn* handle = nullptr;
  const unsigned flags = access == Access::read ? MDB_RDONLY : 0;
  ASSAY_TRY(checked(mdb_txn_begin(files.environment.get(), nullptr, flags, &handle)));
  return Handle(handle, mdb_txn_abort);
}

Result<std::shared_ptr<Files>> Files::open(const std::string& path, bool create) {
  const IndexUse use;
  auto files = std::make_shared<Files>();
  if (create) {
    unlink(path.c_str());
  } else if (stat(path.c_str(), &files->as_opened) != 0 || files->as_opened.st_size == 0) {
    return damaged("its index is missing or empty");  // LMDB would quietly begin afresh.
  }
  MDB_env* environment = nullptr;
  ASSAY_TRY(checked(mdb_env_create(&environment)));
  files->environment.reset(environment);
  mdb_env_set_maxdbs(environment, kTableCount);
  mdb_env_set_mapsize(environment, files->as_opened.st_size + map_headroom());
  ASSAY_TRY(checked(mdb_env_open(environment, path.c_str(), MDB_NOSUBDIR | MDB_NOLOCK, 0666)));
  ASSAY_ASSIGN(Handle handle, begin_in(*files, create ? Access::write : Access::read));
  for (std::size_t i = 0; i < kTableCount; ++i) {
    const unsigned flags = create ? MDB_CREATE : 0;
    ASSAY_TRY(checked(mdb_dbi_open(handle.get(), kTableNames[i], flags, &files->tables[i])));
  }
  ASSAY_TRY(checked(mdb_txn_commit(handle.release())));
  return files;
}

class DiskTransaction final : public Transaction {
 public:
  DiskTransaction(std::string folder, std::shared_ptr<Files> files, Handle handle, Descriptor lock)
      : folder_(std::move(folder)),
        lock_(std::move(lock)),
        files_(std::move(files)),
        handle_(std::move(handle)) {}

  ~DiskTransaction() override {
    if (handle_ && is_draft_) {
      unlink(path_of(kDraftFile).c_str());
      unlink(path_of(extent_.file()).c_str());
    } else if (handle_ && extent_.pack_bytes > committed_bytes_) {
      static_cast<void>(cut_pack());
    }
  }

  // A store with nothing in it, which becomes the folder's when it is committed.
  static Result<std::unique_ptr<Transaction>> draft(const std::string& folder,
                                                    std::uint64_t pack_number) {
    ASSAY_ASSIGN(const auto files, Files::open(folder + "/" + kDraftFile, true));
    ASSAY_ASSIGN(Handle handle, begin_in(*files, Access::write));
    auto made = std::make_unique<DiskTransaction>(folder, files, std::move(handle), Descriptor());
    made->is_draft_ = true;
    made->extent_.pack_number = pack_number;
    const std::string pack = made->path_of(made->extent_.file());
    files->pack.reset(open(pack.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!files->pack) {
      return system_failure("create the replica's pack");
    }
    return made;
  }

  Result<void> open_pack(Access access) {
    const std::optional<ByteView> extent = get(Table::storage, kExtentKey);
    if (!extent || extent->size() != sizeof(Extent)) {
      return damaged("its index names no pack");
    }
    std::memcpy(static_cast<void*>(&extent_), extent->data(), sizeof(Extent));
    committed_bytes_ = extent_.pack_bytes;
    if (!files_->pack) {
      files_->pack.reset(open(path_of(extent_.file()).c_str(), O_RDWR | O_CLOEXEC));
    }
    const off_t size = lseek(files_->pack.get(), 0, SEEK_END);
    if (size < 0 || static_cast<std::uint64_t>(size) < committed_bytes_) {
      return damaged("its pack is missing or cut short");
    }
    const bool has_leftovers = static_cast<std::uint64_t>(size) > committed_bytes_;
    return access == Access::write && has_leftovers ? cut_pack() : Result<void>();
  }

  std::optional<ByteView> get(Table table, ByteView key) override {
    const IndexUse use;
    MDB_val wanted = value_of(key);
    MDB_val found;
    return succeeded(mdb_get(handle_.get(), number_of(table), &wanted, &found))
               ? std::optional(bytes_of(found))
               : std::nullopt;
  }

  void scan(Table table, ByteView prefix, const Visitor& visit) override {
    const IndexUse use;
    MDB_cursor* cursor = nullptr;
    if (!succeeded(mdb_cursor_open(handle_.get(), number_of(table), &cursor))) {
      return;
    }
    MDB_val key = value_of(prefix);
    MDB_val value;
    MDB_cursor_op step = prefix.empty() ? MDB_FIRST : MDB_SET_RANGE;
    while (succeeded(mdb_cursor_get(cursor, &key, &value, std::exchange(step, MDB_NEXT))) &&
           bytes_of(key).starts_with(prefix)) {
      visit(bytes_of(key), bytes_of(value));
    }
    mdb_cursor_close(cursor);
  }

  void put(Table table, ByteView key, ByteView value) override {
    const IndexUse use;
    MDB_val place = value_of(key);
    MDB_val content = value_of(value);
    succeeded(mdb_put(handle_.get(), number_of(table), &place, &content, 0));
  }

  void erase(Table table, ByteView key) override {
    const IndexUse use;
    MDB_val place = value_of(key);
    succeeded(mdb_del(handle_.get(), number_of(table), &place, nullptr));
  }

  std::uint64_t append(ByteView bytes) override {
    if (buffer_.size() >= kPackBufferBytes) {
      flush();
    }
    buffer_ += bytes;
    return extent_.pack_bytes + buffer_.size() - bytes.size();
  }

  Bytes load(std::uint64_t offset, std::size_t size) override {
    if (offset >= extent_.pack_bytes) {
      return buffer_.substr(std::min(offset - extent_.pack_bytes, buffer_.size()), size);
    }
    Bytes bytes(std::min(size, extent_.pack_bytes - offset), '\0');
    if (pread(files_->pack.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset)) < 0) {
      record(system_failure("read the replica's pack"));
    }
    return bytes;
  }

  Result<std::unique_ptr<Transaction>> successor() override {
    return in_file(folder_, draft(folder_, extent_.pack_number + 1));
  }

  Result<void> commit() override { return in_file(folder_, make_durable()); }

 private:
  std::string path_of(std::string_view name) const { return fmt::format("{}/{}", folder_, name); }
  MDB_dbi number_of(Table table) const { return files_->tables[static_cast<std::size_t>(table)]; }

  bool succeeded(int status) {
    if (status != MDB_SUCCESS && status != MDB_NOTFOUND) {
      record(fail(checked(status).error()));
    }
    return status == MDB_SUCCESS;
  }

  Result<void> cut_pack() const {
    if (ftruncate(files_->pack.get(), static_cast<off_t>(committed_bytes_)) != 0) {
      return system_failure("write the replica's pack");
    }
    return {};
  }

  void flush() {
    const int pack = files_->pack.get();
    const auto start = static_cast<off_t>(extent_.pack_bytes);
    const auto size = static_cast<off_t>(buffer_.size());
    for (off_t done = 0; done < size && status();) {
      const ssize_t count = pwrite(pack, &buffer_[done], size - done, start + done);
      if (count < 0 && errno != EINTR) {
        record(system_failure("write the replica's pack"));
      }
      done += std::max<ssize_t>(count, 0);
    }
    // The disk works while a long merge goes on, so that little is left to wait for at the end.
    sync_file_range(pack, start, size, SYNC_FILE_RANGE_WRITE);
    extent_.pack_bytes += buffer_.size();
    buffer_.clear();
  }

  Result<void> make_durable() {
    if (!is_draft_ && buffer_.empty()) {
      return status();  // Every change comes with a parcel, so there was none.
    }
    flush();
    put(Table::storage, kExtentKey, {reinterpret_cast<const char*>(&extent_), sizeof(extent_)});
    ASSAY_TRY(status());
    if (fdatasync(files_->pack.get()) != 0) {
      return system_failure("write the replica's pack");
    }
    const IndexUse use;
    ASSAY_TRY(checked(mdb_txn_commit(handle_.release())));
    return is_draft_ ? take_over() : Result<void>();
  }

  Result<void> take_over() const {
    const Descriptor folder(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (fsync(folder.get()) != 0 ||
        rename(path_of(kDraftFile).c_str(), path_of(kIndexFile).c_str()) != 0 ||
        fsync(folder.get()) != 0) {
      return system_failure("replace the replica's index");
    }
    // Every other pack goes, since a crash at this point may have left one before.
    std::error_code cause;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_, cause)) {
      if (entry.path().extension() == ".pack" && entry.path().filename() != extent_.file() &&
          unlink(entry.path().c_str()) != 0) {
        return system_failure("remove the replica's old pack");
      }
    }
    if (cause || fsync(folder.get()) != 0) {
      return system_failure("remove the replica's old pack");
    }
    return {};
  }

  std::string folder_;
  Descriptor lock_;
  std::shared_ptr<Files> files_;
  Handle handle_;
  bool is_draft_ = false;
  Extent extent_;  // Counts what has been flushed.
  std::uint64_t committed_bytes_ = 0;
  Bytes buffer_;
};

class DiskStorage final : public Storage {
 public:
  explicit DiskStorage(std::string folder) : folder_(std::move(folder)) {}

  // False if the replica has not been made yet.
  Result<bool> check_format() const {
    const Result<Bytes> format = read_file(folder_ + "/format", kPackBufferBytes);
    if (!format) {
      return format.error().code == Errc::not_found ? Result<bool>(false) : fail(format.error());
    }
    if (*format == kFormat) {
      return true;
    }
    return format->starts_with(kFormatName)
               ? fail(Errc::unsupported, "a newer version of Assay made this replica; upgrade")
               : damaged("its format file is not ours");
  }

  Result<std::unique_ptr<Transaction>> begin(Access access) override {
    return in_file(folder_, try_begin(access));
  }

 private:
  Result<std::unique_ptr<Transaction>> try_begin(Access access) {
    if (access == Access::read && !files_ && !fs::exists(folder_, ignored_)) {
      return nothing_->begin(access);
    }
    ASSAY_ASSIGN(Descriptor lock, take_lock(access));
    ASSAY_ASSIGN(const bool made, check_format());
    if (!made && access == Access::read) {
      ASSAY_TRY(check_holds_nothing());
      return nothing_->begin(access);
    }
    if (!made) {
      ASSAY_TRY(create());
    }
    if (is_stale()) {
      files_.reset();
      ASSAY_ASSIGN(files_, Files::open(folder_ + "/" + kIndexFile, false));
    }
    ASSAY_ASSIGN(Handle handle, begin_in(*files_, access));
    auto begun =
        std::make_unique<DiskTransaction>(folder_, files_, std::move(handle), std::move(lock));
    ASSAY_TRY(begun->open_pack(access));
    return begun;
  }

  Result<Descriptor> take_lock(Access access) {
    if (access == Access::write && !files_) {
      fs::create_directories(fs::path(folder_).parent_path(), ignored_);
      mkdir(folder_.c_str(), 0700);  // The pack holds read capabilities.
    }
    Descriptor lock(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    constexpr int kPauseMicroseconds = 2000;
    const int mode = (access == Access::read ? LOCK_SH : LOCK_EX) | LOCK_NB;
    for (int waited = 0; !lock || flock(lock.get(), mode) != 0; waited += kPauseMicroseconds) {
      if (!lock || errno != EWOULDBLOCK) {
        return system_failure("open the replica");
      }
      if (waited > kLockPatienceSeconds * 1'000'000) {
        return fail(Errc::timed_out, "another process holds the replica; try again when it ends");
      }
      usleep(kPauseMicroseconds);
    }
    return lock;
  }

  // Without a format file, there may only be what a crash left while making the replica.
  Result<void> check_holds_nothing() {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_, ignored_)) {
      if (entry.path().extension() == ".pack" && entry.file_size(ignored_) > 0) {
        return damaged("its format file is missing");
      }
    }
    return {};
  }

  Result<void> create() {
    ASSAY_TRY(check_holds_nothing());
    ASSAY_ASSIGN(const auto first, DiskTransaction::draft(folder_, 1));
    ASSAY_TRY(first->commit());
    const Descriptor parent(open((folder_ + "/..").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (parent && fsync(parent.get()) != 0) {
      return system_failure("create the replica");
    }
    return write_file(folder_ + "/format", kFormat);
  }

  // Whether the index has been replaced, or has grown far into its map.
  bool is_stale() const {
    struct stat now {};
    return !files_ || stat((folder_ + "/" + kIndexFile).c_str(), &now) != 0 ||
           now.st_ino != files_->as_opened.st_ino ||
           now.st_size > files_->as_opened.st_size + static_cast<off_t>(map_headroom() / 2);
  }

  std::string folder_;
  std::shared_ptr<Files> files_;
  std::unique_ptr<Storage> nothing_ = make_memory_storage();
  std::error_code ignored_;
};

}  // namespace

Result<std::unique_ptr<Storage>> open_disk_storage(const std::string& folder) {
  auto storage = std::make_unique<DiskStorage>(folder);
  ASSAY_TRY(in_file(folder, storage->check_format()));
  return storage;
}

}  // namespace assay::containers::internal

bool assay::containers::thread_is_in_index() {
  return internal::index_uses > 0;
}
