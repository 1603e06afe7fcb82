#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

// Where a replica keeps things: ordered tables, and a pack to which parcels are only appended.
namespace assay::containers::internal {

// Containers and objects appear by their ObjectId.
enum class Table : std::uint8_t {
  objects,     // object -> Record
  signatures,  // message, key -> the least of its valid signatures
  contents,    // container, offset in the pack -> operation
  waiting,     // container, key that may not write yet, operation that it signed ->
  containers,  // container -> Container
  delegates,   // container, key -> capability of the AddKey
  members,     // container, hash of the value, live Add -> value
  dead,        // container, object -> an authorised Remove that names it
  winners,     // container -> Winner
  storage,     // The storage's own.
};
constexpr std::size_t kTableCount = 10;

// All of it happens or none. Like a stream, it remembers its first failure, so that callers ask
// once, at the end.
class Transaction {
 public:
  using Visitor = std::function<void(ByteView key, ByteView value)>;

  virtual ~Transaction() = default;

  // Views last until the next change. A visitor may read but not change.
  virtual std::optional<ByteView> get(Table table, ByteView key) = 0;
  virtual void scan(Table table, ByteView prefix, const Visitor& visit) = 0;
  virtual void put(Table table, ByteView key, ByteView value) = 0;
  virtual void erase(Table table, ByteView key) = 0;

  // Returns the offset at which `bytes` begin.
  virtual std::uint64_t append(ByteView bytes) = 0;
  virtual Bytes load(std::uint64_t offset, std::size_t size) = 0;

  // An empty store, which takes this one's place if committed and leaves no trace of it. It must
  // not outlive this transaction, which must be a writer's and must change nothing.
  virtual Result<std::unique_ptr<Transaction>> successor() = 0;
  virtual Result<void> commit() = 0;

  void record(Failure failure) {
    if (status_) {
      status_ = std::move(failure);
    }
  }
  const Result<void>& status() const { return status_; }

 private:
  Result<void> status_;
};

enum class Access : std::uint8_t { read, write };

// It has one transaction at a time.
class Storage {
 public:
  virtual ~Storage() = default;
  virtual Result<std::unique_ptr<Transaction>> begin(Access access) = 0;
};

std::unique_ptr<Storage> make_memory_storage();
Result<std::unique_ptr<Storage>> open_disk_storage(const std::string& folder);

inline Failure damaged(std::string_view cause) {
  return fail(Errc::io, "the replica is damaged: " + std::string(cause) +
                            "; move it away, and merge or sync from another");
}

}  // namespace assay::containers::internal
