#include "assay/ipfs/internal/pack_shelf.hpp"

#include <algorithm>
#include <filesystem>

#include "assay/base/internal/system_failure.hpp"
#include "assay/base/word_lines.hpp"

namespace assay::ipfs::internal {
namespace {

// A block that the store lacks is sought in each.
constexpr std::size_t kPacksMax = 12;

std::size_t size_of(const Pack& pack) {
  return pack.view().file.size();
}

// How many of the smallest to merge, so that each that is left outweighs all smaller ones together.
// A block is then copied only when its pack at least doubles.
std::size_t count_to_merge(const Packs& ascending) {
  std::size_t count = 2;
  std::size_t smaller_bytes = 0;
  for (std::size_t index = 0; index < ascending.size(); ++index) {
    if (size_of(ascending[index]) <= smaller_bytes) {
      count = index + 1;
    }
    smaller_bytes += size_of(ascending[index]);
  }
  return count;
}

}  // namespace

void PackedView::prefetch(std::span<const ByteView> multihashes) const {
  for (const Pack& pack : *packs_) {
    pack.view().prefetch(multihashes);
  }
}

std::optional<ByteView> PackedView::find_committed(ByteView multihash) const {
  for (const Pack& pack : *packs_) {
    if (const auto data = pack.view().find(multihash)) {
      return data;
    }
  }
  return database_->find_multihash(multihash);
}

std::optional<ByteView> PackedView::find_multihash(ByteView multihash) const {
  const auto data = draft_.find(multihash);
  return data ? data : find_committed(multihash);
}

Result<std::optional<ByteView>> PackedView::value(std::string_view name) const {
  return database_->value(name);
}

Result<void> PackedView::for_each_value(std::string_view name_prefix, const Visitor& visit) const {
  return database_->for_each_value(name_prefix, [&](ByteView name, ByteView content) {
    return name == kPackListName ? Result<void>() : visit(name, content);
  });
}

Result<void> PackedView::for_each_block(const Visitor& visit) const {
  std::vector<BlockTable::Entry> packed;
  draft_.list(packed);
  for (const Pack& pack : *packs_) {
    pack.view().list(packed);
  }
  sort_by_multihash(packed);
  return visit_merged([&](const Visitor& each) { return database_->for_each_block(each); },
                      [](ByteView /*multihash*/) { return false; }, packed, visit);
}

Result<std::unique_ptr<PackedView>> PackShelf::view(Database& database) {
  // A writer may replace a pack between our reading its name and opening it.
  for (std::optional<Bytes> failed_list;;) {
    ASSAY_ASSIGN(std::unique_ptr<StoreView> snapshot, database.snapshot());
    ASSAY_ASSIGN(const std::optional<ByteView> list, snapshot->value(kPackListName));
    Result<std::shared_ptr<const Packs>> packs = open(list.value_or(""));
    if (packs) {
      return std::make_unique<PackedView>(std::move(snapshot), std::move(*packs));
    }
    if (packs.error().code != Errc::not_found) {
      return fail(std::move(packs.error()));
    }
    if (failed_list == list) {
      return damaged("the store", packs.error().message);
    }
    failed_list = list;
  }
}

Result<std::shared_ptr<const Packs>> PackShelf::open(ByteView list) {
  const std::lock_guard lock(mutex_);
  if (list == last_list_) {
    return last_packs_;
  }
  Packs packs;
  for (WordLines names(list); names.next();) {
    const auto known = std::ranges::find(*last_packs_, names.text(), &Pack::name);
    ASSAY_ASSIGN(packs.emplace_back(), known != last_packs_->end()
                                           ? Result<Pack>(*known)
                                           : Pack::open(folder_, std::string(names.text())));
  }
  last_list_ = list;
  last_packs_ = std::make_shared<Packs>(std::move(packs));
  return last_packs_;
}

Result<Packs> PackShelf::tidied(Packs packs,
                                const std::set<Bytes, std::less<>>& removed_blocks) const {
  std::ranges::sort(packs, {}, size_of);
  const std::size_t merged_count = packs.size() > kPacksMax ? count_to_merge(packs) : 0;
  Packs kept;
  std::vector<BlockTable::Entry> moved;
  for (std::size_t index = 0; index < packs.size(); ++index) {
    const PackView& view = packs[index].view();
    const auto is_held = [&](const Bytes& multihash) { return view.find(multihash).has_value(); };
    if (index < merged_count || std::ranges::any_of(removed_blocks, is_held)) {
      view.list(moved);
    } else {
      kept.push_back(packs[index]);
    }
  }
  std::erase_if(moved, [&](const auto& block) { return removed_blocks.contains(block.first); });
  if (!moved.empty()) {
    ASSAY_ASSIGN(PackWriter writer, start_pack());
    ASSAY_TRY(writer.append(std::move(moved)));
    ASSAY_ASSIGN(kept.emplace_back(), writer.finish());
  }
  // The largest is the likeliest to have a block.
  std::ranges::sort(kept, std::greater(), size_of);
  return kept;
}

void PackShelf::keep_only(const Packs& packs) const {
  namespace fs = std::filesystem;
  std::error_code cause;
  for (fs::directory_iterator next(folder_, cause), end; next != end; next.increment(cause)) {
    const fs::path& path = next->path();
    if (path.extension() == ".pack" &&
        std::ranges::count(packs, path.filename().string(), &Pack::name) == 0) {
      // If this fails, the next writer tries again.
      unlink(path.c_str());
    }
  }
}

Bytes PackShelf::list_of(const Packs& packs) {
  Bytes list;
  for (const Pack& pack : packs) {
    list.append(pack.name()).append("\n");
  }
  return list;
}

}  // namespace assay::ipfs::internal
