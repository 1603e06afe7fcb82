#include "assay/ipfs/block_store.hpp"

#include <algorithm>
#include <thread>

#include "assay/base/check.hpp"
#include "assay/ipfs/internal/writer.hpp"

namespace assay::ipfs {
namespace {

using Entry = internal::BlockTable::Entry;
using internal::visit_merged;

}  // namespace

Transaction::Transaction(std::unique_ptr<internal::Writer> writer)
    : writer_(std::move(writer)), changes_(std::make_unique<internal::Changes>()) {}
Transaction::Transaction(Transaction&& other) noexcept = default;
Transaction& Transaction::operator=(Transaction&& other) noexcept = default;
Transaction::~Transaction() = default;

const StoreView& Transaction::before() const {
  ASSAY_CHECK(writer_ != nullptr);
  return writer_->before();
}

void Transaction::put(const BlockView& block) {
  const ByteView multihash = block.cid().multihash();
  if (is_identity(multihash)) {
    return;
  }
  // Comparing the data lets a good copy replace one that has rotted on disk.
  ASSAY_CHECK(writer_ != nullptr);
  const auto stored = writer_->find_committed(multihash);
  if (stored && *stored != block.data()) {
    changes_->removed_blocks.emplace(multihash);
  }
  if (!stored || changes_->removed_blocks.contains(multihash)) {
    changes_->added_blocks.insert(multihash, block.data());
  }
}

void Transaction::remove_block(ByteView multihash) {
  if (before().find_multihash(multihash)) {
    changes_->removed_blocks.emplace(multihash);
  }
  changes_->added_blocks.erase(multihash);
  has_removed_blocks_ = true;
}

void Transaction::reserve(std::size_t blocks) {
  ASSAY_CHECK(writer_ != nullptr);
  writer_->reserve(*changes_, blocks);
}

void Transaction::set_value(std::string_view name, ByteView content) {
  ASSAY_CHECK(writer_ != nullptr && !name.empty() && name.size() <= kValueNameMaxBytes);
  changes_->values[std::string(name)] = Bytes(content);
}

void Transaction::remove_value(std::string_view name) {
  ASSAY_CHECK(writer_ != nullptr && !name.empty() && name.size() <= kValueNameMaxBytes);
  changes_->values[std::string(name)] = std::nullopt;
}

Result<void> Transaction::spill() {
  ASSAY_CHECK(writer_ != nullptr);
  return writer_->spill(*changes_);
}

Result<void> Transaction::commit() {
  ASSAY_CHECK(writer_ != nullptr);
  const auto writer = std::move(writer_);
  const auto changes = std::move(changes_);
  return writer->commit(*changes);
}

std::optional<ByteView> Transaction::find_multihash(ByteView multihash) const {
  const StoreView& old = before();
  if (const auto added = changes_->added_blocks.find(multihash)) {
    return added;
  }
  return changes_->removed_blocks.contains(multihash) ? std::nullopt
                                                      : old.find_multihash(multihash);
}

Result<std::optional<ByteView>> Transaction::value(std::string_view name) const {
  const StoreView& old = before();
  const auto changed = changes_->values.find(name);
  if (changed == changes_->values.end()) {
    return old.value(name);
  }
  return std::optional<ByteView>(changed->second);
}

Result<void> Transaction::for_each_value(std::string_view name_prefix, const Visitor& visit) const {
  const StoreView& old = before();
  std::vector<Entry> fresh;
  for (const auto& [name, content] : changes_->values) {
    if (content && name.starts_with(name_prefix)) {
      fresh.emplace_back(name, *content);
    }
  }
  return visit_merged([&](const Visitor& each) { return old.for_each_value(name_prefix, each); },
                      [&](ByteView name) { return changes_->values.contains(name); }, fresh, visit);
}

Result<void> Transaction::for_each_block(const Visitor& visit) const {
  const StoreView& old = before();
  return visit_merged([&](const Visitor& each) { return old.for_each_block(each); },
                      [&](ByteView key) {
                        return changes_->removed_blocks.contains(key) ||
                               changes_->added_blocks.find(key);
                      },
                      changes_->added_blocks.sorted(), visit);
}

Result<Transaction> BlockStore::write(std::chrono::milliseconds patience) {
  // A file lock cannot be waited for with a deadline, so we poll.
  constexpr std::chrono::milliseconds kPause(2);
  for (std::chrono::milliseconds waited(0);; waited += kPause) {
    ASSAY_ASSIGN(auto writer, try_write());
    if (writer) {
      return Transaction(std::move(writer));
    }
    if (waited >= patience) {
      return fail(Errc::timed_out, "the store is busy: another writer has not finished");
    }
    std::this_thread::sleep_for(kPause);
  }
}

Result<void> BlockStore::put(const BlockView& block) {
  ASSAY_ASSIGN(Transaction change, write());
  change.put(block);
  return change.commit();
}

}  // namespace assay::ipfs
