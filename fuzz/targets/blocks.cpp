#include "fuzz/targets/blocks.hpp"

#include <absl/strings/str_replace.h>

#include <algorithm>

#include "assay/ipfs/dag_pb.hpp"
#include "fuzz/target.hpp"

namespace assay::fuzz {
namespace {

constexpr std::size_t kBlocksMax = 100;

Bytes stand_in(std::size_t number) {
  return "\x12\x20" + Bytes(32, static_cast<char>(number));
}

// NOLINTNEXTLINE(misc-no-recursion): only on seeds.
void list_children_first(const ipfs::BlockSource& blocks, const ipfs::Cid& cid,
                         std::vector<ipfs::Cid>& order) {
  if (std::ranges::count(order, cid) > 0) {
    return;
  }
  const ipfs::DagPbNode node = ipfs::DagPbNode::decode(blocks.get(cid).value()).value();
  for (const ipfs::DagPbLink& link : node.links) {
    list_children_first(blocks, link.cid, order);
  }
  order.push_back(cid);
}

}  // namespace

ipfs::Cid put_graph(ByteView input, ipfs::Transaction& change) {
  std::vector<std::pair<Bytes, Bytes>> hashes;
  ipfs::Cid last;
  for (const ByteView part : split(input)) {
    const Bytes data = absl::StrReplaceAll(Bytes(part), hashes);
    const ipfs::BlockView block = ipfs::BlockView::hash_v0(data).value();
    change.put(block);
    last = block.cid();
    if (hashes.size() < kBlocksMax) {
      hashes.emplace_back(stand_in(hashes.size()), last.bytes());
    }
  }
  return last;
}

Bytes spell_graph(const ipfs::BlockSource& blocks, const ipfs::Cid& root) {
  std::vector<ipfs::Cid> order;
  list_children_first(blocks, root, order);
  std::vector<std::pair<Bytes, Bytes>> stand_ins;
  std::vector<Bytes> parts;
  for (const ipfs::Cid& cid : order) {
    parts.push_back(absl::StrReplaceAll(Bytes(blocks.get(cid).value()), stand_ins));
    stand_ins.emplace_back(cid.bytes(), stand_in(stand_ins.size()));
  }
  return join(parts);
}

}  // namespace assay::fuzz
