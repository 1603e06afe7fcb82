#include <gtest/gtest.h>

#include "assay/prototypes/check.hpp"
#include "assay/prototypes/peer_test.hpp"

// The suite `shard` judges the CIDs. These tests are about reading, and about what is rewritten.
namespace assay::proto {
namespace {

using testing::fails;
using testing::must;

constexpr std::size_t kMany = 50'000;

// The last expression has all the others as values.
KnowledgeBase many() {
  KnowledgeBase base;
  const PropertyId property = base.intern_property("ex:has");
  std::vector<Change> added;
  for (std::size_t number = 1; number < kMany; ++number) {
    const Id id = base.intern_id("ex:" + std::to_string(number));
    base.append({.id = id});
    added.push_back({property, {.target = id, .is_mutable = number % 5 == 0}});
  }
  base.append({.id = base.intern_id("ex:all"), .added = added});
  return base;
}

ipfs::Cid put_node(TestPeer& peer, ipfs::DagPbNode node) {
  node.sort_links();
  const Bytes bytes = must(node.encode());
  const ipfs::BlockView block = must(ipfs::BlockView::hash_v0(bytes));
  peer.change.put(block);
  return block.cid();
}

TEST(Shards, AreReadBackWhole) {
  TestPeer peer;
  const KnowledgeBase base = many();
  const Imported imported = must(peer.editor.import(base, {"ex:kb", {"ex:7"}}));
  peer.publish();
  must(ipfs::collect_garbage(peer.change));
  EXPECT_EQ(must(peer.facts(*imported.knowledge_base)), write_facts(base, must(fixpoint(base))));
  EXPECT_EQ(must(get_knowledge_base(peer.change, *imported.knowledge_base)).members.size(), kMany);
}

TEST(Shards, ChangingASlotRewritesOneBlockALevel) {
  TestPeer peer;
  const Imported imported = must(peer.editor.import(many()));
  peer.publish();
  const std::uint64_t before = must(ipfs::count_blocks(peer.change)).blocks;
  peer.editor = must(Editor::open(peer.change, peer.key.peer_id()));
  must(peer.editor.update(12'345, imported.expressions[0]));
  const Directory directory = must(Directory::read(peer.change, peer.publish()));
  // The root, the list of slots, the shard of 10,000 and the page.
  EXPECT_EQ(must(ipfs::count_blocks(peer.change)).blocks, before + 4);
  EXPECT_EQ(must(directory.slot(peer.change, 12'345)), imported.expressions[0]);
  EXPECT_EQ(must(directory.slot(peer.change, kMany)), imported.expressions.back());
  for (const std::uint64_t absent : {std::uint64_t{0}, kMany + 1, UINT64_MAX}) {
    EXPECT_TRUE(fails(directory.slot(peer.change, absent), Errc::not_found, "no slot"));
  }
}

TEST(Shards, VacatingSlotsCanMakeTheListFitAgain) {
  KnowledgeBase base;
  const Id repeated = base.intern_id("ex:" + std::string(200, 'r'));
  base.append({.id = repeated});
  TestPeer peer;
  const ipfs::Cid cid = must(peer.editor.import(base)).expressions[0];
  const auto slots_are_split = [&] {
    const auto root = must(ipfs::DagPbNode::decode(must(peer.change.get(peer.publish()))));
    ipfs::DagPbView slots;
    must(slots.decode(must(peer.change.get(root.links[1].cid))));
    return is_split(slots);
  };
  while (peer.editor.slot_count() < 44'000) {
    must(peer.editor.append(cid));
  }
  EXPECT_TRUE(slots_are_split());
  peer.editor = must(Editor::open(peer.change, peer.key.peer_id()));
  must(peer.editor.remove(cid));  // A vacant slot's Tsize is a byte shorter.
  EXPECT_FALSE(slots_are_split());
}

TEST(Shards, OneOutOfItsPlaceIsMalformed) {
  TestPeer peer;
  const ipfs::Cid member = must(peer.editor.put({.iri = "ex:a"})).cid;
  const std::string digit = to_hex(member.multihash()).substr(4, 1);
  const std::string other = digit == "0" ? "1" : "0";
  const ipfs::Cid leaf = put_node(peer, {{{member, "1", 0}}, "proto:SHARD"});
  const auto frozen = [&](std::vector<ipfs::DagPbLink> links) {
    return peer.frozen(put_node(peer, {std::move(links), "ex:kb"}));
  };
  EXPECT_EQ(must(frozen({{leaf, "shard-" + digit, 0}})).size(), 1U);
  EXPECT_TRUE(fails(frozen({{leaf, "shard-" + digit, 0}, {leaf, "shard-" + other, 0}}),
                    Errc::inconsistent, "does not belong"));
  const ipfs::Cid inner = put_node(peer, {{{leaf, "shard-" + digit, 0}}, "proto:SHARD"});
  EXPECT_TRUE(fails(frozen({{inner, "shard-" + digit, 0}}), Errc::inconsistent, "of its shards"));
  EXPECT_TRUE(fails(frozen({{member, "shard-" + digit, 0}}), Errc::inconsistent, "not a shard"));
  EXPECT_TRUE(fails(frozen({{leaf, "shard-" + digit, 0}, {member, "x", 0}}), Errc::inconsistent,
                    "of its shards"));
}

TEST(Shards, CannotHelpOneTextThatPassesABlock) {
  TestPeer peer;
  const std::string iri = "ex:" + std::string(ipfs::kBlockMaxBytes, 'x');
  EXPECT_TRUE(fails(peer.editor.put({.iri = iri}), Errc::limit_exceeded, "too long"));
  EXPECT_TRUE(fails(peer.editor.put({.iri = "ex:a", .removed = {{iri}, {"ex:p"}}}),
                    Errc::limit_exceeded, "too long"));
}

}  // namespace
}  // namespace assay::proto
