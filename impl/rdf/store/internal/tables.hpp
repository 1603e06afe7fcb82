#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/result.hpp"

// The ordered maps that a quad store is built on, on disk or in memory.
namespace assay::rdf::store {

enum class Table { spog, posg, ospg, gspo, gpos, gosp, term_hashes, term_texts, values, header };
constexpr std::size_t kTableCount = 10;

// A value up to this size fills one of LMDB's pages and keeps its tree small.
constexpr std::size_t kBlockMaxBytes = 4080;

// The header table's entry for the format's version.
constexpr std::string_view kFormatKey = "format";

// Lasts until the next change.
struct Entry {
  ByteView key;
  ByteView content;
};

// One transaction. The first failure is kept for status(), so that inner loops need not ask.
class Tables {
 public:
  virtual ~Tables() = default;

  // The first entry whose key is not less than `key`.
  virtual std::optional<Entry> seek(Table table, ByteView key) = 0;
  // For a writer only. Arguments must not lie in the tables.
  virtual void put(Table table, ByteView key, ByteView content) = 0;
  virtual void erase(Table table, ByteView key) = 0;
  virtual Result<void> commit() = 0;

  std::optional<ByteView> get(Table table, ByteView key) {
    const std::optional<Entry> entry = seek(table, key);
    return entry && entry->key == key ? std::optional(entry->content) : std::nullopt;
  }

  Result<void> status() const { return failure_ ? fail(*failure_) : Result<void>(); }
  void note_damage(std::string_view what) {
    note_failure(Errc::io, damaged("the quad store", what).value().message);
  }
  void note_failure(Errc code, std::string message) {
    if (!failure_) {
      failure_ = Error{.code = code, .message = std::move(message), .file = name()};
    }
  }

 private:
  // How errors name the store.
  virtual std::string name() const = 0;

  std::optional<Error> failure_;
};

class Backend {
 public:
  virtual ~Backend() = default;
  virtual Result<std::shared_ptr<Tables>> read() = 0;
  // Null while there is another writer.
  virtual Result<std::shared_ptr<Tables>> try_write() = 0;
};

Result<std::shared_ptr<Backend>> open_lmdb_backend(const std::string& folder, bool create);
std::shared_ptr<Backend> make_memory_backend();

// Numbers in values are in the machine's byte order, as LMDB's own are, and may be unaligned.
template <class Number>
ByteView bytes_of(const Number& number) {
  return {reinterpret_cast<const char*>(&number), sizeof(number)};
}

}  // namespace assay::rdf::store
