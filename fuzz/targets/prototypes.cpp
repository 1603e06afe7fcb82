#include "assay/base/check.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/live_fixpoint.hpp"
#include "assay/prototypes/text_format.hpp"
#include "fuzz/target.hpp"
#include "fuzz/targets/blocks.hpp"

namespace assay::fuzz {
namespace {

constexpr std::string_view kText =
    "ID:\nex:a\nBASE:\nproto:P_0\nADD:\nex:p ex:b -mutable\nREMOVE:\n\n"
    "ID:\nex:b\nBASE:\nex:a\nADD:\nex:q ex:a\nREMOVE:\nex:p *\nex:q ex:a\n";

Result<std::string> facts_of(const Result<proto::KnowledgeBase>& base) {
  ASSAY_ASSIGN(const proto::Fixpoint prototypes, base ? fixpoint(*base) : fail(base.error()));
  return write_facts(*base, prototypes);
}

proto::NameLookup always(const ipfs::Cid& root) {
  return [root](const ipfs::PeerId& /*peer*/) { return Result<ipfs::Cid>(root); };
}

// What can be imported has the same facts when it is read back.
void read_text(ByteView input) {
  const Result<proto::KnowledgeBase> base = proto::read_knowledge_base(input);
  ipfs::MemoryStore store;
  ipfs::Transaction change = std::move(store.write().value());
  proto::Editor editor = proto::Editor::open(change, proto::example_peer()).value();
  const auto imported = base ? editor.import(*base, {"ex:kb"}) : fail(base.error());
  if (imported) {
    proto::Resolver resolver(change, always(editor.stage().value()));
    ASSAY_CHECK(facts_of(freeze(resolver, *imported->knowledge_base)) == facts_of(base).value());
  }
}

// A directory from another peer. The live fixpoint must agree with the whole one.
void read_blocks(ByteView input) {
  ipfs::MemoryStore store;
  ipfs::Transaction change = std::move(store.write().value());
  proto::Resolver resolver(change, always(put_graph(input, change)));
  const auto directory = resolver.directory(proto::example_peer());
  if (!directory) {
    return;
  }
  static_cast<void>((*directory)->slots.count(change));
  static_cast<void>(prototype_of(resolver, proto::MutablePath{proto::example_peer(), 2}));
  for (const auto& [name, object] : (*directory)->knowledge_bases) {
    ASSAY_CHECK(proto::LiveFixpoint().refresh(resolver, object.cid).has_value() ==
                facts_of(freeze(resolver, object.cid)).has_value());
    static_cast<void>(freeze(resolver, object.cid, proto::Mapping::single_object));
    static_cast<void>(freeze(resolver, object.cid, proto::Mapping::fixpoints));
  }
}

Seeds text_seeds() {
  const proto::KnowledgeBase base = proto::read_knowledge_base(kText).value();
  return {Bytes(kText), write_knowledge_base(base, proto::Format::simple),
          write_knowledge_base(base, proto::Format::json)};
}

ipfs::Cid put_node(ipfs::Transaction& change, const ipfs::DagPbNode& node) {
  const Bytes bytes = node.encode().value();
  const ipfs::BlockView block = ipfs::BlockView::hash_v0(bytes).value();
  change.put(block);
  return block.cid();
}

// Readers accept shards of any size, so a small directory can have them.
ipfs::Cid with_sharded_slots(ipfs::Transaction& change, const ipfs::Cid& root) {
  ipfs::DagPbNode top = ipfs::DagPbNode::decode(change.get(root).value()).value();
  ipfs::DagPbNode page = ipfs::DagPbNode::decode(change.get(top.links[1].cid).value()).value();
  page.data = "proto:SHARD";
  top.links[1].cid = put_node(change, {{{put_node(change, page), "shard-000000000", 1}}});
  return put_node(change, top);
}

Seeds block_seeds() {
  Seeds seeds;
  for (const std::string_view name : proto::kMappingNames) {
    ipfs::MemoryStore store;
    ipfs::Transaction change = std::move(store.write().value());
    proto::Editor editor = proto::Editor::open(change, proto::example_peer()).value();
    const proto::ImportOptions options = {"ex:kb", {"ex:a"}, proto::parse_mapping(name).value()};
    ASSAY_CHECK(editor.import(proto::read_knowledge_base(kText).value(), options).has_value());
    const ipfs::Cid root = editor.stage().value();
    seeds.push_back(spell_graph(change, root));
    seeds.push_back(spell_graph(change, with_sharded_slots(change, root)));
  }
  return seeds;
}

const Target kFormats("prototype_text", read_text, text_seeds);
const Target kBlocks("prototype_blocks", read_blocks, block_seeds);

}  // namespace
}  // namespace assay::fuzz
