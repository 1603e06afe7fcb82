#include "assay/ipfs/internal/database.hpp"

#include <fmt/core.h>
#include <lmdb.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <map>

#include "assay/base/internal/lmdb_files.hpp"
#include "assay/base/internal/system_failure.hpp"

namespace assay::ipfs::internal {
namespace {

// Our own status, clear of LMDB's and the system's.
constexpr int kMapInUse = -1;
constexpr unsigned kReadersMax = 1024;

thread_local volatile bool inside_lmdb = false;

// Every call that reads pages goes through here.
template <class Function, class... Arguments>
int call(Function function, Arguments... arguments) {
  inside_lmdb = true;
  const int status = function(arguments...);
  inside_lmdb = false;
  return status;
}

Result<void> checked(int status, std::string_view action) {
  switch (status) {
    case MDB_SUCCESS:
      return {};
    case kMapInUse:
      return fail(Errc::limit_exceeded,
                  "the store has outgrown its map, which cannot move while it is being read");
    case MDB_NOTFOUND:
    case MDB_PAGE_NOTFOUND:
    case MDB_CORRUPTED:
    case MDB_INVALID:
    case MDB_VERSION_MISMATCH:
    case MDB_INCOMPATIBLE:
    case MDB_BAD_TXN:
      return damaged("the store", mdb_strerror(status));
    default:
      return fail(Errc::io, fmt::format("cannot {} the store: {}", action,
                                        status > 0 ? system_cause(status) : mdb_strerror(status)));
  }
}

MDB_val to_lmdb(ByteView bytes) {
  return {bytes.size(), const_cast<char*>(bytes.data())};
}

ByteView from_lmdb(const MDB_val& value) {
  return {static_cast<const char*>(value.mv_data), value.mv_size};
}

int put(MDB_txn* transaction, MDB_dbi table, ByteView key, ByteView content, unsigned flags = 0) {
  MDB_val lmdb_key = to_lmdb(key);
  MDB_val lmdb_content = to_lmdb(content);
  return call(mdb_put, transaction, table, &lmdb_key, &lmdb_content, flags);
}

int erase(MDB_txn* transaction, MDB_dbi table, ByteView key) {
  MDB_val lmdb_key = to_lmdb(key);
  const int status = call(mdb_del, transaction, table, &lmdb_key, nullptr);
  return status == MDB_NOTFOUND ? MDB_SUCCESS : status;
}

// As much of `wanted` as leaves the process room for other things, under `ulimit -v` say.
std::size_t affordable(std::size_t wanted) {
  constexpr std::size_t kLeastBytes = 1 << 20;
  for (; wanted > kLeastBytes; wanted /= 2) {
    void* trial = mmap(nullptr, 2 * wanted, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial != MAP_FAILED) {
      munmap(trial, 2 * wanted);
      break;
    }
  }
  return wanted;
}

std::size_t used_bytes(MDB_env* environment) {
  MDB_envinfo info;
  MDB_stat statistics;
  mdb_env_info(environment, &info);
  mdb_env_stat(environment, &statistics);
  return (info.me_last_pgno + 1) * statistics.ms_psize;
}

}  // namespace

// One LMDB transaction, which is abandoned unless committed.
class Database::Session {
 public:
  explicit Session(Database& database) : database_(database) {}
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() {
    if (transaction_ != nullptr) {
      mdb_txn_abort(transaction_);
    }
    const std::lock_guard lock(database_.mutex_);
    database_.sessions_ -= begun_ ? 1 : 0;
  }

  int begin(unsigned flags) {
    const std::lock_guard lock(database_.mutex_);
    int status = MDB_SUCCESS;
    while (status == MDB_SUCCESS && !begun_) {
      status = call(mdb_txn_begin, database_.environment_, nullptr, flags, &transaction_);
      begun_ = status == MDB_SUCCESS;
      if (status == MDB_MAP_RESIZED) {  // By another process.
        status = database_.grow_map();
      }
    }
    database_.sessions_ += begun_ ? 1 : 0;
    return status;
  }
  int commit() { return call(mdb_txn_commit, std::exchange(transaction_, nullptr)); }
  MDB_txn* get() const { return transaction_; }

 private:
  Database& database_;
  MDB_txn* transaction_ = nullptr;
  bool begun_ = false;
};

class Database::Snapshot final : public StoreView {
 public:
  explicit Snapshot(Database& database) : database_(database), session_(database) {}
  int begin() { return session_.begin(MDB_RDONLY); }

  // A block that damage has put out of reach counts as missing.
  std::optional<ByteView> find_multihash(ByteView multihash) const override {
    return get(database_.blocks_, multihash).value_or(std::nullopt);
  }
  Result<std::optional<ByteView>> value(std::string_view name) const override {
    return get(database_.values_, name);
  }
  Result<void> for_each_value(std::string_view name_prefix, const Visitor& visit) const override {
    return list(database_.values_, name_prefix, visit);
  }
  Result<void> for_each_block(const Visitor& visit) const override {
    return list(database_.blocks_, "", visit);
  }

 private:
  Result<std::optional<ByteView>> get(MDB_dbi table, ByteView key) const {
    MDB_val lmdb_key = to_lmdb(key);
    MDB_val content;
    const int status = call(mdb_get, session_.get(), table, &lmdb_key, &content);
    if (status == MDB_NOTFOUND || status == MDB_BAD_VALSIZE) {
      return std::nullopt;
    }
    ASSAY_TRY(checked(status, "read"));
    return std::optional(from_lmdb(content));
  }

  Result<void> list(MDB_dbi table, ByteView prefix, const Visitor& visit) const {
    MDB_cursor* cursor = nullptr;
    ASSAY_TRY(checked(call(mdb_cursor_open, session_.get(), table, &cursor), "read"));
    const std::unique_ptr<MDB_cursor, decltype(&mdb_cursor_close)> owner(cursor, mdb_cursor_close);
    MDB_val key = to_lmdb(prefix);
    MDB_val content;
    for (auto step = prefix.empty() ? MDB_FIRST : MDB_SET_RANGE;; step = MDB_NEXT) {
      const int status = call(mdb_cursor_get, cursor, &key, &content, step);
      if (status != MDB_SUCCESS || !from_lmdb(key).starts_with(prefix)) {
        return checked(status == MDB_NOTFOUND ? MDB_SUCCESS : status, "read");
      }
      ASSAY_TRY(visit(from_lmdb(key), from_lmdb(content)));
    }
  }

  Database& database_;
  Session session_;
};

Result<std::shared_ptr<Database>> Database::open(const std::string& path, bool create,
                                                 std::size_t headroom_bytes,
                                                 std::uint64_t written_bytes) {
  struct Shared {
    Database database;
    std::size_t users = 0;
  };
  static std::mutex mutex;
  static std::map<std::string, Shared> open_files;

  std::error_code ignored;
  const std::string real_path = std::filesystem::weakly_canonical(path, ignored);
  const std::lock_guard lock(mutex);
  const auto [entry, is_new] = open_files.try_emplace(real_path);
  Database& database = entry->second.database;
  if (is_new) {
    database.headroom_bytes_ = headroom_bytes;
    if (Result<void> started = database.start(path, create, written_bytes); !started) {
      open_files.erase(entry);
      return fail(std::move(started.error()));
    }
  }
  ++entry->second.users;
  return std::shared_ptr<Database>(&database, [place = entry](Database* /*database*/) {
    const std::lock_guard closing(mutex);
    if (--place->second.users == 0) {
      open_files.erase(place);
    }
  });
}

Database::~Database() {
  mdb_env_close(environment_);
}

Result<void> Database::start(const std::string& path, bool create, std::uint64_t written_bytes) {
  struct stat file {};
  // LMDB would quietly begin afresh.
  if ((stat(path.c_str(), &file) != 0 || file.st_size == 0) && !create) {
    return damaged("the store", "its database file is missing or empty");
  }
  const auto file_bytes = static_cast<std::uint64_t>(file.st_size);
  ASSAY_TRY(reserve_lock_file(path, kReadersMax));
  ASSAY_TRY(checked(mdb_env_create(&environment_), "open"));
  mdb_env_set_maxdbs(environment_, 2);
  mdb_env_set_maxreaders(environment_, kReadersMax);
  mdb_env_set_mapsize(environment_, file_bytes + affordable(headroom_bytes_));
  ASSAY_TRY(checked(call(mdb_env_open, environment_, path.c_str(), MDB_NOSUBDIR | MDB_NOTLS, 0666),
                    "open"));
  // Neither sign is enough alone: LMDB need not write its last pages if they are free, and a
  // compacted copy is shorter than what was written.
  if (file_bytes < written_bytes && file_bytes < used_bytes(environment_)) {
    return damaged("the store", "its database file is cut short");
  }
  // Readers that died would keep freed pages from being used again.
  mdb_reader_check(environment_, nullptr);
  return checked(open_tables(create), "open");
}

int Database::open_tables(bool create) {
  Session session(*this);
  const unsigned flags = create ? MDB_CREATE : 0;
  int status = session.begin(create ? 0 : MDB_RDONLY);
  if (status == MDB_SUCCESS) {
    status = call(mdb_dbi_open, session.get(), "blocks", flags, &blocks_);
  }
  if (status == MDB_SUCCESS) {
    status = call(mdb_dbi_open, session.get(), "values", flags, &values_);
  }
  return status == MDB_SUCCESS ? session.commit() : status;
}

// The caller holds the mutex.
int Database::grow_map() {
  if (sessions_ > 0) {
    return kMapInUse;
  }
  MDB_envinfo info;
  mdb_env_info(environment_, &info);
  const std::size_t size = std::max(info.me_mapsize, used_bytes(environment_));
  const std::size_t growth = affordable(std::max(size, headroom_bytes_));
  // LMDB cannot recover from a mapping that fails, so a hopeless one is not tried.
  if (growth < size / 16) {
    return ENOMEM;
  }
  return mdb_env_set_mapsize(environment_, size + growth);
}

Result<std::unique_ptr<StoreView>> Database::snapshot() {
  auto view = std::make_unique<Snapshot>(*this);
  ASSAY_TRY(checked(view->begin(), "read"));
  return view;
}

int Database::try_apply(const Changes& changes) {
  Session session(*this);
  int status = session.begin(0);
  MDB_txn* transaction = session.get();
  for (const Bytes& multihash : changes.removed_blocks) {
    status = status != MDB_SUCCESS ? status : erase(transaction, blocks_, multihash);
  }
  MDB_stat table{};
  status = status != MDB_SUCCESS ? status : call(mdb_stat, transaction, blocks_, &table);
  // Appending fills each page, where inserting leaves it half empty.
  const unsigned flags = table.ms_entries == 0 ? MDB_APPEND : 0;
  for (const auto& [multihash, data] : changes.added_blocks.sorted()) {
    status = status != MDB_SUCCESS ? status : put(transaction, blocks_, multihash, data, flags);
  }
  for (const auto& [name, content] : changes.values) {
    if (status == MDB_SUCCESS) {
      status =
          content ? put(transaction, values_, name, *content) : erase(transaction, values_, name);
    }
  }
  return status != MDB_SUCCESS ? status : session.commit();
}

Result<void> Database::apply(const Changes& changes) {
  int status = try_apply(changes);
  while (status == MDB_MAP_FULL) {
    std::unique_lock lock(mutex_);
    status = grow_map();
    lock.unlock();
    if (status != MDB_SUCCESS) {
      break;
    }
    status = try_apply(changes);
  }
  return checked(status, "write");
}

bool Database::thread_is_inside() {
  return inside_lmdb;
}

}  // namespace assay::ipfs::internal
