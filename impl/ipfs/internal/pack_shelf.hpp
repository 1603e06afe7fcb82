#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "assay/ipfs/internal/database.hpp"
#include "assay/ipfs/internal/pack.hpp"

namespace assay::ipfs::internal {

// The value that lists a store's packs. A pack is part of the store once a commit has listed it.
inline constexpr std::string_view kPackListName = "store/packs";

using Packs = std::vector<Pack>;

// One state of a DiskStore: a snapshot of its database, and the packs that this lists.
class PackedView final : public StoreView {
 public:
  PackedView(std::unique_ptr<StoreView> database, std::shared_ptr<const Packs> packs)
      : database_(std::move(database)), packs_(std::move(packs)) {}

  const Packs& packs() const { return *packs_; }
  // For the writer, who also sees the pack that it has not finished.
  void set_draft(const PackView& draft) { draft_ = draft; }

  void prefetch(std::span<const ByteView> multihashes) const override;
  std::optional<ByteView> find_committed(ByteView multihash) const;
  std::optional<ByteView> find_multihash(ByteView multihash) const override;
  Result<std::optional<ByteView>> value(std::string_view name) const override;
  Result<void> for_each_value(std::string_view name_prefix, const Visitor& visit) const override;
  Result<void> for_each_block(const Visitor& visit) const override;

 private:
  std::unique_ptr<StoreView> database_;
  std::shared_ptr<const Packs> packs_;
  PackView draft_;
};

// The pack files in a store's folder. Thread-safe; all but view() need the store's write lock.
class PackShelf {
 public:
  explicit PackShelf(std::string folder) : folder_(std::move(folder)) {}

  Result<std::unique_ptr<PackedView>> view(Database& database);

  Result<PackWriter> start_pack() const { return PackWriter::create(folder_); }
  // Writes anew the packs that hold a removed block, and merges small ones when there are many.
  Result<Packs> tidied(Packs packs, const std::set<Bytes, std::less<>>& removed_blocks) const;
  // Removes all other pack files: those replaced, and those that a crash left.
  void keep_only(const Packs& packs) const;

  // The content of kPackListName.
  static Bytes list_of(const Packs& packs);

 private:
  Result<std::shared_ptr<const Packs>> open(ByteView list);

  std::string folder_;
  std::mutex mutex_;
  // Nearly every view has the packs of the one before.
  Bytes last_list_;
  std::shared_ptr<const Packs> last_packs_ = std::make_shared<Packs>();
};

}  // namespace assay::ipfs::internal
