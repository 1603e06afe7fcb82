#include "assay/prototypes/mapping_cost.hpp"

#include <map>

#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/prototype.hpp"

namespace assay::proto {
namespace {

constexpr std::size_t kSamplesMax = 1000;

class MeteredSource final : public ipfs::BlockSource {
 public:
  explicit MeteredSource(const ipfs::BlockSource& blocks) : blocks_(blocks) {}

  std::optional<ByteView> find_multihash(ByteView multihash) const override {
    const std::optional<ByteView> data = blocks_.find_multihash(multihash);
    sizes_.emplace(multihash, data.value_or("").size());
    return data;
  }

  // The distinct blocks that were read since the last call.
  ipfs::BlockCount take_count() {
    ipfs::BlockCount count;
    for (const auto& [multihash, size] : std::exchange(sizes_, {})) {
      ++count.blocks;
      count.bytes += size;
    }
    return count;
  }

 private:
  const ipfs::BlockSource& blocks_;
  mutable std::map<Bytes, std::size_t> sizes_;
};

}  // namespace

Result<MappingCost> cost_of(const KnowledgeBase& knowledge_base, const ImportOptions& options) {
  ipfs::MemoryStore store;
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_ASSIGN(Editor editor, Editor::open(change, example_peer()));
  ASSAY_ASSIGN(const Imported imported, editor.import(knowledge_base, options));
  ASSAY_ASSIGN(const ipfs::Cid root, editor.stage());
  MappingCost cost;
  ASSAY_ASSIGN(cost.stored, ipfs::count_blocks(change));

  MeteredSource source(change);
  Resolver resolver(source, [&](const ipfs::PeerId& /*peer*/) { return Result<ipfs::Cid>(root); });
  for (std::uint64_t slot = 1; slot <= editor.slot_count(); ++slot) {
    ASSAY_TRY(resolver.resolve(MutablePath{example_peer(), slot}));
  }
  source.take_count();
  const std::size_t samples = std::min(imported.expressions.size(), kSamplesMax);
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const ipfs::Cid& cid = imported.expressions[sample * imported.expressions.size() / samples];
    ASSAY_TRY(prototype_of(resolver, cid, options.mapping));
    const ipfs::BlockCount read = source.take_count();
    cost.blocks_per_prototype += static_cast<double>(read.blocks) / static_cast<double>(samples);
    cost.bytes_per_prototype += static_cast<double>(read.bytes) / static_cast<double>(samples);
  }
  return cost;
}

}  // namespace assay::proto
