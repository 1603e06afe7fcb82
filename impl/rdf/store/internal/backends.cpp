// The two homes of a quad store's tables: an LMDB file, and memory.

#include <fcntl.h>
#include <fmt/core.h>
#include <lmdb.h>
#include <sys/file.h>
#include <sys/resource.h>

#include <array>
#include <filesystem>
#include <map>
#include <mutex>

#include "assay/base/descriptor.hpp"
#include "assay/base/internal/lmdb_files.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/rdf/store/internal/tables.hpp"
#include "assay/rdf/store/quad_store.hpp"

namespace assay::rdf::store {
namespace {

namespace fs = std::filesystem;

constexpr std::array<const char*, kTableCount> kTableNames = {
    "spog", "posg", "ospg", "gspo", "gpos", "gosp", "hashes", "texts", "values", "header"};
constexpr std::string_view kDatabaseFile = "quads.mdb";
// Writers lock it, and note in it how long the database file has become.
constexpr std::string_view kLockFile = "writer.lock";
constexpr unsigned kReadersMax = 1024;
// Address space, not memory or disk. It is room for more terms than can be numbered.
constexpr std::size_t kMapBytes = std::size_t{512} << 30;

std::size_t slot_of(Table table) {
  return static_cast<std::size_t>(table);
}

Result<void> outcome_of(int status) {
  if (status == MDB_SUCCESS) {
    return {};
  }
  // The system's codes are positive, and LMDB's own are negative.
  if (status > 0) {
    return fail(Errc::io, "cannot use the quad store: " + system_cause(status));
  }
  if (status == MDB_MAP_FULL || status == MDB_MAP_RESIZED || status == MDB_READERS_FULL ||
      status == MDB_TXN_FULL) {
    return fail(Errc::io, fmt::format("cannot use the quad store: {}", mdb_strerror(status)));
  }
  return damaged("the quad store", mdb_strerror(status));
}

MDB_val value_of(ByteView bytes) {
  return {bytes.size(), const_cast<char*>(bytes.data())};
}

ByteView view_of(const MDB_val& value) {
  return {static_cast<const char*>(value.mv_data), value.mv_size};
}

// Leaves the process room for other things under `ulimit -v`.
std::size_t map_bytes() {
  rlimit limit{};
  return getrlimit(RLIMIT_AS, &limit) == 0 ? std::min<std::size_t>(kMapBytes, limit.rlim_cur / 8)
                                           : kMapBytes;
}

std::uint64_t size_of_file(const fs::path& path) {
  std::error_code cause;
  const std::uint64_t size = fs::file_size(path, cause);
  return cause ? 0 : size;
}

// An open LMDB file and its tables.
class Environment {
 public:
  explicit Environment(std::string folder) : folder_(std::move(folder)) {}
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment() { mdb_env_close(handle_); }

  Result<void> open(bool create);

  const std::string& folder() const { return folder_; }
  fs::path path(std::string_view file) const { return fs::path(folder_) / file; }
  MDB_env* handle() const { return handle_; }
  MDB_dbi table(Table table) const { return tables_[slot_of(table)]; }

 private:
  Result<Descriptor> begin_creation() const;
  Result<void> check_length(std::uint64_t written_bytes) const;
  Result<void> open_tables(bool create);
  Result<void> open_tables_in(MDB_txn* transaction, bool create);

  std::string folder_;
  MDB_env* handle_ = nullptr;
  std::array<MDB_dbi, kTableCount> tables_{};
};

Result<void> Environment::open(bool create) {
  std::uint64_t written_bytes = 0;
  if (const Descriptor note(::open(path(kLockFile).c_str(), O_RDONLY | O_CLOEXEC)); note) {
    std::ignore = pread(note.get(), &written_bytes, sizeof(written_bytes), 0);
  }
  Descriptor creation_lock;
  if (is_unfinished_database(path(kDatabaseFile))) {
    if (written_bytes > 0) {  // LMDB would quietly begin afresh.
      return damaged("the quad store", "its database file is missing or empty");
    }
    if (!create) {
      return fail(Errc::not_found, "there is no quad store here");
    }
    ASSAY_ASSIGN(creation_lock, begin_creation());
  }
  ASSAY_TRY(reserve_lock_file(path(kDatabaseFile), kReadersMax));
  ASSAY_TRY(outcome_of(mdb_env_create(&handle_)));
  mdb_env_set_maxdbs(handle_, kTableCount);
  mdb_env_set_maxreaders(handle_, kReadersMax);
  mdb_env_set_mapsize(handle_, size_of_file(path(kDatabaseFile)) + map_bytes());
  ASSAY_TRY(outcome_of(
      mdb_env_open(handle_, path(kDatabaseFile).c_str(), MDB_NOSUBDIR | MDB_NOTLS, 0666)));
  ASSAY_TRY(check_length(written_bytes));
  mdb_reader_check(handle_, nullptr);  // Dead readers would keep freed pages from use.
  Result<void> opened = open_tables(false);
  if (opened || opened.error().code != Errc::not_found || !create) {
    return opened;
  }
  ASSAY_TRY(open_tables(true));
  // The names of a new file and a new folder are durable only once their folders are.
  for (const std::string_view name : {".", ".."}) {
    const Descriptor folder(::open(path(name).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    std::ignore = fsync(folder.get());
  }
  return {};
}

// Clears away an earlier attempt. The lock keeps others from taking this attempt for one.
Result<Descriptor> Environment::begin_creation() const {
  std::error_code cause;
  fs::create_directories(folder_, cause);
  ASSAY_TRY(outcome_of(cause.value()));
  Descriptor lock(::open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  ASSAY_TRY(outcome_of(lock && flock(lock.get(), LOCK_EX) == 0 ? 0 : errno));
  if (is_unfinished_database(path(kDatabaseFile))) {
    fs::resize_file(path(kDatabaseFile), 0, cause);
  }
  return lock;
}

// Reading past the end of a mapped file would kill the process. A file may rightly be shorter than
// its pages, or than it once was, but not both.
Result<void> Environment::check_length(std::uint64_t written_bytes) const {
  MDB_envinfo info;
  MDB_stat pages;
  mdb_env_info(handle_, &info);
  mdb_env_stat(handle_, &pages);
  if (size_of_file(path(kDatabaseFile)) <
      std::min<std::uint64_t>(written_bytes, (info.me_last_pgno + 1) * pages.ms_psize)) {
    return damaged("the quad store", "its database file is cut short");
  }
  return {};
}

Result<void> Environment::open_tables(bool create) {
  MDB_txn* transaction = nullptr;
  ASSAY_TRY(outcome_of(mdb_txn_begin(handle_, nullptr, create ? 0 : MDB_RDONLY, &transaction)));
  Result<void> opened = open_tables_in(transaction, create);
  if (!opened) {
    mdb_txn_abort(transaction);
    return opened;
  }
  return outcome_of(mdb_txn_commit(transaction));
}

Result<void> Environment::open_tables_in(MDB_txn* transaction, bool create) {
  const unsigned flags = create ? MDB_CREATE : 0;
  MDB_dbi header = 0;
  const int status = mdb_dbi_open(transaction, kTableNames[slot_of(Table::header)], flags, &header);
  if (status == MDB_NOTFOUND) {  // Its creation was cut off, or is under way.
    return fail(Errc::not_found, "there is no quad store here");
  }
  ASSAY_TRY(outcome_of(status));
  const std::string ours = std::to_string(kQuadStoreFormatVersion);
  MDB_val key = value_of(kFormatKey);
  MDB_val format = value_of(ours);
  if (create) {
    mdb_put(transaction, header, &key, &format, MDB_NOOVERWRITE);
  }
  ASSAY_TRY(outcome_of(mdb_get(transaction, header, &key, &format)));
  if (view_of(format) != ours) {
    return fail(Errc::unsupported,
                fmt::format("the quad store is not in format {}, the only one that this release "
                            "reads; use a newer Assay",
                            ours));
  }
  for (std::size_t slot = 0; slot < kTableCount; ++slot) {
    ASSAY_TRY(outcome_of(mdb_dbi_open(transaction, kTableNames[slot], flags, &tables_[slot])));
  }
  return {};
}

class LmdbTables final : public Tables {
 public:
  // A writer holds `lock`.
  LmdbTables(std::shared_ptr<Environment> environment, Descriptor lock)
      : environment_(std::move(environment)), lock_(std::move(lock)) {
    check(mdb_txn_begin(environment_->handle(), nullptr, lock_ ? 0 : MDB_RDONLY, &transaction_));
  }
  LmdbTables(const LmdbTables&) = delete;
  LmdbTables& operator=(const LmdbTables&) = delete;
  ~LmdbTables() override {
    close_cursors();
    mdb_txn_abort(transaction_);
  }

  std::optional<Entry> seek(Table table, ByteView key) override {
    MDB_cursor*& cursor = cursors_[slot_of(table)];
    if (cursor == nullptr &&
        !check(mdb_cursor_open(transaction_, environment_->table(table), &cursor))) {
      return std::nullopt;
    }
    MDB_val found = value_of(key);
    MDB_val content;
    if (!check(mdb_cursor_get(cursor, &found, &content, key.empty() ? MDB_FIRST : MDB_SET_RANGE))) {
      return std::nullopt;
    }
    return Entry{view_of(found), view_of(content)};
  }

  void put(Table table, ByteView key, ByteView content) override {
    close_cursor(cursors_[slot_of(table)]);
    MDB_val name = value_of(key);
    MDB_val data = value_of(content);
    check(mdb_put(transaction_, environment_->table(table), &name, &data, 0));
  }

  void erase(Table table, ByteView key) override {
    close_cursor(cursors_[slot_of(table)]);
    MDB_val name = value_of(key);
    check(mdb_del(transaction_, environment_->table(table), &name, nullptr));
  }

  Result<void> commit() override {
    ASSAY_TRY(status());
    close_cursors();
    if (check(mdb_txn_commit(std::exchange(transaction_, nullptr)))) {
      // Only a hint for the next to open the store, so its loss does no harm.
      const std::uint64_t size = size_of_file(environment_->path(kDatabaseFile));
      std::ignore = pwrite(lock_.get(), &size, sizeof(size), 0);
    }
    lock_.reset();
    return status();
  }

 private:
  std::string name() const override { return environment_->folder(); }

  bool check(int status) {
    if (status != MDB_SUCCESS && status != MDB_NOTFOUND) {
      note_failure(Errc::io, outcome_of(status).error().message);
    }
    return status == MDB_SUCCESS;
  }

  static void close_cursor(MDB_cursor*& cursor) {
    mdb_cursor_close(std::exchange(cursor, nullptr));
  }

  void close_cursors() {
    for (MDB_cursor*& cursor : cursors_) {
      close_cursor(cursor);
    }
  }

  std::shared_ptr<Environment> environment_;
  Descriptor lock_;
  MDB_txn* transaction_ = nullptr;
  std::array<MDB_cursor*, kTableCount> cursors_{};  // A seek near the last one skips the descent.
};

class LmdbBackend final : public Backend {
 public:
  explicit LmdbBackend(std::shared_ptr<Environment> environment)
      : environment_(std::move(environment)) {}

  Result<std::shared_ptr<Tables>> read() override { return begin(Descriptor()); }

  // LMDB's own lock cannot be tried without waiting.
  Result<std::shared_ptr<Tables>> try_write() override {
    Descriptor lock(
        open(environment_->path(kLockFile).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
    if (lock && flock(lock.get(), LOCK_EX | LOCK_NB) == 0) {
      return begin(std::move(lock));
    }
    if (errno != EWOULDBLOCK) {
      ASSAY_TRY(in_file(environment_->folder(), outcome_of(errno)));
    }
    return nullptr;
  }

 private:
  Result<std::shared_ptr<Tables>> begin(Descriptor lock) {
    std::shared_ptr<Tables> tables = std::make_shared<LmdbTables>(environment_, std::move(lock));
    ASSAY_TRY(tables->status());
    return tables;
  }

  std::shared_ptr<Environment> environment_;
};

// A writer copies a table's keys when it first changes it, and shares the contents.
using MemoryTable = std::map<Bytes, std::shared_ptr<const Bytes>, std::less<>>;
using MemoryState = std::array<std::shared_ptr<const MemoryTable>, kTableCount>;

struct Memory {
  std::mutex mutex;
  MemoryState committed;
  bool has_writer = false;
};

class MemoryTables final : public Tables {
 public:
  // A writer is given `memory`.
  MemoryTables(MemoryState state, std::shared_ptr<Memory> memory)
      : state_(std::move(state)), memory_(std::move(memory)) {}
  MemoryTables(const MemoryTables&) = delete;
  MemoryTables& operator=(const MemoryTables&) = delete;
  ~MemoryTables() override {
    if (memory_) {
      const std::lock_guard lock(memory_->mutex);
      memory_->has_writer = false;
    }
  }

  std::optional<Entry> seek(Table table, ByteView key) override {
    const MemoryTable* entries = state_[slot_of(table)].get();
    if (entries == nullptr) {
      return std::nullopt;
    }
    const auto found = entries->lower_bound(key);
    return found == entries->end() ? std::nullopt
                                   : std::optional(Entry{found->first, *found->second});
  }

  void put(Table table, ByteView key, ByteView content) override {
    own(table)[Bytes(key)] = std::make_shared<const Bytes>(content);
  }

  void erase(Table table, ByteView key) override { own(table).erase(Bytes(key)); }

  Result<void> commit() override {
    ASSAY_TRY(status());
    const std::shared_ptr<Memory> memory = std::move(memory_);
    const std::lock_guard lock(memory->mutex);
    memory->committed = state_;
    memory->has_writer = false;
    return {};
  }

 private:
  std::string name() const override { return ""; }

  MemoryTable& own(Table table) {
    std::shared_ptr<const MemoryTable>& shared = state_[slot_of(table)];
    std::shared_ptr<MemoryTable>& copy = copies_[slot_of(table)];
    if (!copy) {
      copy = std::make_shared<MemoryTable>(shared ? *shared : MemoryTable());
      shared = copy;
    }
    return *copy;
  }

  MemoryState state_;
  std::array<std::shared_ptr<MemoryTable>, kTableCount> copies_;
  std::shared_ptr<Memory> memory_;
};

class MemoryBackend final : public Backend {
 public:
  Result<std::shared_ptr<Tables>> read() override {
    const std::lock_guard lock(memory_->mutex);
    return std::make_shared<MemoryTables>(memory_->committed, nullptr);
  }

  Result<std::shared_ptr<Tables>> try_write() override {
    const std::lock_guard lock(memory_->mutex);
    if (std::exchange(memory_->has_writer, true)) {
      return nullptr;
    }
    return std::make_shared<MemoryTables>(memory_->committed, memory_);
  }

 private:
  std::shared_ptr<Memory> memory_ = std::make_shared<Memory>();
};

// LMDB's locks break if a process has one file open twice, so all its users share one Environment,
// which opens and closes under one mutex.
Result<std::shared_ptr<Environment>> share_environment(const std::string& folder, bool create) {
  static std::mutex mutex;
  static std::map<std::string, std::weak_ptr<Environment>> by_file;
  std::error_code ignored;
  const std::string real_file =
      fs::weakly_canonical(fs::absolute(folder, ignored) / kDatabaseFile, ignored);
  const std::lock_guard opening(mutex);
  std::erase_if(by_file, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<Environment> shared = by_file[real_file].lock();
  if (!shared) {
    shared = std::make_shared<Environment>(folder);
    ASSAY_TRY(shared->open(create));
    by_file[real_file] = shared;
  }
  Environment* environment = shared.get();
  auto release = [held = std::move(shared)](Environment* /*environment*/) mutable {
    const std::lock_guard closing(mutex);
    held.reset();
  };
  return std::shared_ptr<Environment>(environment, std::move(release));
}

}  // namespace

Result<std::shared_ptr<Backend>> open_lmdb_backend(const std::string& folder, bool create) {
  if (folder.empty()) {
    return fail(Errc::invalid, "the name of the quad store's folder is empty");
  }
  ASSAY_ASSIGN(auto environment, in_file(folder, share_environment(folder, create)));
  return std::make_shared<LmdbBackend>(std::move(environment));
}

std::shared_ptr<Backend> make_memory_backend() {
  return std::make_shared<MemoryBackend>();
}

}  // namespace assay::rdf::store
