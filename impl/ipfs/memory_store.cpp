#include "assay/ipfs/memory_store.hpp"

#include "assay/ipfs/internal/writer.hpp"

namespace assay::ipfs {

struct MemoryStore::Contents {
  void apply(internal::Changes& changes) {
    for (const Bytes& multihash : changes.removed_blocks) {
      blocks.erase(multihash);
    }
    if (!changes.removed_blocks.empty()) {
      blocks.compact();
    }
    blocks.absorb(std::move(changes.added_blocks));
    for (auto& [name, content] : changes.values) {
      if (content) {
        values[name] = std::move(*content);
      } else {
        values.erase(name);
      }
    }
  }

  internal::BlockTable blocks;
  std::map<std::string, Bytes, std::less<>> values;
};

class MemoryStore::Snapshot final : public StoreView {
 public:
  explicit Snapshot(const MemoryStore& store) : store_(store) {
    static const auto empty = std::make_shared<const Contents>();
    const std::lock_guard lock(store_.mutex_);
    contents_ = store_.contents_ ? store_.contents_ : empty;
  }
  // Under the lock, so that a commit can trust the count of sharers.
  ~Snapshot() override {
    const std::lock_guard lock(store_.mutex_);
    contents_.reset();
  }

  std::optional<ByteView> find_multihash(ByteView multihash) const override {
    return contents_->blocks.empty() ? std::nullopt : contents_->blocks.find(multihash);
  }

  Result<std::optional<ByteView>> value(std::string_view name) const override {
    const auto found = contents_->values.find(name);
    return found == contents_->values.end() ? std::nullopt : std::optional<ByteView>(found->second);
  }

  Result<void> for_each_value(std::string_view name_prefix, const Visitor& visit) const override {
    const auto& values = contents_->values;
    for (auto next = values.lower_bound(name_prefix);
         next != values.end() && next->first.starts_with(name_prefix); ++next) {
      ASSAY_TRY(visit(next->first, next->second));
    }
    return {};
  }

  Result<void> for_each_block(const Visitor& visit) const override {
    for (const auto& [multihash, data] : contents_->blocks.sorted()) {
      ASSAY_TRY(visit(multihash, data));
    }
    return {};
  }

 private:
  const MemoryStore& store_;
  std::shared_ptr<const Contents> contents_;
};

class MemoryStore::Writer final : public internal::Writer {
 public:
  explicit Writer(MemoryStore& store) : store_(store), before_(std::in_place, store) {}
  ~Writer() override {
    const std::lock_guard lock(store_.mutex_);
    store_.writing_ = false;
  }

  const StoreView& before() const override { return *before_; }
  void reserve(internal::Changes& changes, std::size_t blocks) override {
    changes.added_blocks.reserve(blocks);
  }
  Result<void> spill(internal::Changes& /*changes*/) override { return {}; }

  Result<void> commit(internal::Changes& changes) override {
    before_.reset();
    const std::lock_guard lock(store_.mutex_);
    std::shared_ptr<Contents>& contents = store_.contents_;
    if (!contents) {
      contents = std::make_shared<Contents>();
    } else if (contents.use_count() > 1) {
      contents = std::make_shared<Contents>(*contents);
    }
    contents->apply(changes);
    return {};
  }

 private:
  MemoryStore& store_;
  std::optional<Snapshot> before_;
};

Result<std::unique_ptr<StoreView>> MemoryStore::read() const {
  return std::make_unique<Snapshot>(*this);
}

std::optional<ByteView> MemoryStore::find_multihash(ByteView multihash) const {
  return contents_ ? contents_->blocks.find(multihash) : std::nullopt;
}

Result<std::unique_ptr<internal::Writer>> MemoryStore::try_write() {
  if (const std::lock_guard lock(mutex_); std::exchange(writing_, true)) {
    return nullptr;
  }
  return std::make_unique<Writer>(*this);
}

}  // namespace assay::ipfs
