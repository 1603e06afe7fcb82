#include <array>
#include <map>
#include <ranges>
#include <vector>

#include "assay/containers/internal/storage.hpp"

namespace assay::containers::internal {
namespace {

using Rows = std::map<Bytes, Bytes, std::less<>>;

struct Contents {
  std::array<Rows, kTableCount> tables;
  Bytes pack;
};

// Changes the contents at once, and changes them back unless it is committed.
class MemoryTransaction final : public Transaction {
 public:
  MemoryTransaction(std::shared_ptr<Contents>& current, std::shared_ptr<Contents> contents)
      : current_(current), contents_(std::move(contents)), kept_bytes_(contents_->pack.size()) {}

  ~MemoryTransaction() override {
    for (Undo& undo : std::views::reverse(undo_)) {
      assign(undo.table, undo.key, undo.value);
    }
    contents_->pack.resize(kept_bytes_);
  }

  std::optional<ByteView> get(Table table, ByteView key) override {
    const auto found = rows(table).find(key);
    return found == rows(table).end() ? std::nullopt : std::optional<ByteView>(found->second);
  }

  void scan(Table table, ByteView prefix, const Visitor& visit) override {
    auto row = rows(table).lower_bound(prefix);
    for (; row != rows(table).end() && row->first.starts_with(prefix); ++row) {
      visit(row->first, row->second);
    }
  }

  void put(Table table, ByteView key, ByteView value) override { change(table, key, value); }
  void erase(Table table, ByteView key) override { change(table, key, std::nullopt); }

  std::uint64_t append(ByteView bytes) override {
    return contents_->pack.append(bytes).size() - bytes.size();
  }
  Bytes load(std::uint64_t offset, std::size_t size) override {
    return contents_->pack.substr(offset, size);
  }

  Result<std::unique_ptr<Transaction>> successor() override {
    return std::make_unique<MemoryTransaction>(current_, std::make_shared<Contents>());
  }

  Result<void> commit() override {
    if (status()) {
      undo_.clear();
      kept_bytes_ = contents_->pack.size();
      current_ = contents_;
    }
    return status();
  }

 private:
  struct Undo {
    Table table;
    Bytes key;
    std::optional<Bytes> value;
  };

  Rows& rows(Table table) { return contents_->tables.at(static_cast<std::size_t>(table)); }

  void change(Table table, ByteView key, std::optional<ByteView> value) {
    undo_.push_back({table, Bytes(key), std::optional<Bytes>(get(table, key))});
    assign(table, undo_.back().key, value);
  }

  void assign(Table table, const Bytes& key, std::optional<ByteView> value) {
    if (value) {
      rows(table)[key] = *value;
    } else {
      rows(table).erase(key);
    }
  }

  std::shared_ptr<Contents>& current_;
  std::shared_ptr<Contents> contents_;
  std::size_t kept_bytes_;
  std::vector<Undo> undo_;
};

class MemoryStorage final : public Storage {
 public:
  Result<std::unique_ptr<Transaction>> begin(Access /*access*/) override {
    return std::make_unique<MemoryTransaction>(contents_, contents_);
  }

 private:
  std::shared_ptr<Contents> contents_ = std::make_shared<Contents>();
};

}  // namespace

std::unique_ptr<Storage> make_memory_storage() {
  return std::make_unique<MemoryStorage>();
}

}  // namespace assay::containers::internal
