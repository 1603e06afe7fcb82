#include "assay/prototypes/freeze.hpp"

#include "assay/prototypes/check.hpp"
#include "assay/prototypes/peer_test.hpp"

namespace assay::proto {
namespace {

using testing::fails;
using testing::must;

// Slot 1 is a colour and slot 2 a car, which has that colour through a mutable link.
class Car : public ::testing::Test, protected TestPeer {
 protected:
  Placed red_ = must(editor.put({.iri = "ex:red"}));
  Placed car_ = must(editor.put({.iri = "ex:car", .added = {{"ex:colour", {red_.path}}}}));
  ipfs::Cid garage_ = create({red_.path, car_.cid});

  ipfs::Cid create(const std::vector<Path>& members) {
    return must(editor.create_knowledge_base("ex:kb", members));
  }
};

TEST_F(Car, MutableLinksSeeNothingUntilPublishing) {
  must(editor.stage());
  EXPECT_TRUE(fails(facts(garage_), Errc::inconsistent, "unresolved: " + red_.path.to_string()));
  publish();
  must(editor.update(1, must(editor.put({.iri = "ex:blue"})).cid));
  must(editor.stage());
  EXPECT_EQ(must(facts(garage_)), "ex:car ex:colour ex:red\n");
  publish();
  EXPECT_EQ(must(facts(garage_)), "ex:car ex:colour ex:blue\n");
}

TEST_F(Car, ALinkToARemovedExpressionIsUnresolved) {
  must(editor.remove(red_.cid));
  publish();
  EXPECT_TRUE(fails(facts(garage_), Errc::inconsistent, "slot 1 was removed"));
}

TEST_F(Car, EachNameIsLookedUpOnce) {
  const ipfs::Cid both_mutable = create({red_.path, car_.path});
  const ipfs::Cid root = publish();
  int lookups = 0;
  Resolver resolver(change, [&](const ipfs::PeerId&) {
    ++lookups;
    return ipfs::Cid(root);
  });
  must(freeze(resolver, both_mutable));
  EXPECT_EQ(lookups, 1);
}

TEST_F(Car, MembersThatResolveAlikeAreOne) {
  publish();
  EXPECT_EQ(must(frozen(create({red_.path, red_.cid}))).size(), 1);
}

TEST_F(Car, TwoExpressionsMayShareAnIri) {
  const Placed twin = must(editor.put({.iri = "ex:car"}));
  publish();
  const KnowledgeBase base = must(frozen(create({red_.cid, car_.cid, twin.cid})));
  EXPECT_EQ(must(fixpoint(base)).size(), 3);
}

TEST_F(Car, EveryRuleThatBlocksCanBreakIsFound) {
  const Placed heir = must(editor.put({.iri = "ex:heir", .base = red_.path}));
  publish();
  EXPECT_TRUE(fails(facts(create({car_.cid})), Errc::inconsistent, "missing-value: 'ex:car'"));
  EXPECT_TRUE(fails(facts(create({heir.cid})), Errc::inconsistent, "missing-base: 'ex:heir'"));
  must(editor.update(1, heir.cid));
  publish();
  EXPECT_TRUE(fails(facts(create({heir.cid})), Errc::inconsistent, "base-cycle"));
  must(editor.update(1, p0_cid()));
  publish();
  EXPECT_TRUE(fails(facts(create({red_.path})), Errc::inconsistent, "contains-p0"));
}

TEST(Freeze, AsImportedGivesTheCidsOfARealImport) {
  const std::string text = "ex:a\nbase ex:b\nrem ex:p ex:gone\nadd ex:p ex:a\nex:b\nbase proto:P_0";
  TestPeer peer;
  const Imported imported = must(peer.import(text));
  peer.publish();
  const KnowledgeBase stored = must(peer.frozen(*imported.knowledge_base));
  const KnowledgeBase direct =
      must(freeze_as_imported(must(read_knowledge_base(text)), peer.key.peer_id()));
  EXPECT_EQ(write_prototypes(direct, must(fixpoint(direct))),
            write_prototypes(stored, must(fixpoint(stored))));
}

// Blocks made link by link, as another program might have written them.
class Foreign : public ::testing::Test, protected TestPeer {
 protected:
  using Links = std::vector<std::pair<std::string, ipfs::Cid>>;

  ipfs::Cid node(std::string_view data, const Links& links = {}) {
    ipfs::DagPbEncoder encoder;
    for (const auto& [name, cid] : links) {
      encoder.add_link(cid, name, 1);
    }
    const ipfs::BlockView block = must(ipfs::BlockView::hash_v0(encoder.finish(data)));
    change.put(block);
    return block.cid();
  }

  ipfs::Cid adding(const Links& properties, std::string_view iri = "ex:a") {
    return node(iri, {{"add", node("proto:ADD", properties)},
                      {"base", p0_cid()},
                      {"remove", node("proto:REMOVE")}});
  }

  ::testing::AssertionResult is_malformed(const ipfs::Cid& member, std::string_view reason) {
    const Result<KnowledgeBase> base = frozen(node("ex:kb", {{"1", member}}));
    if (!base && broken_rule(base.error()) != Rule::malformed) {
      return ::testing::AssertionFailure() << base.error().describe();
    }
    return fails(base, Errc::inconsistent, reason);
  }

  ipfs::Cid value_ = must(editor.put({.iri = "ex:v"})).cid;
  ipfs::Cid values_ = node("proto:SEVERAL", {{"7", value_}});
};

TEST_F(Foreign, TsizeAndTheNumbersOfRefsAreIgnored) {
  const ipfs::Cid member = adding({{"ex%3Ap", values_}}, "proto:ADD");
  EXPECT_EQ(must(facts(node("ex:kb", {{"3", member}, {"9", value_}}))), "proto:ADD ex:p ex:v\n");
}

TEST_F(Foreign, EachWrongShapeIsMalformed) {
  EXPECT_TRUE(is_malformed(node("ex:a"), "not exactly add, base and remove"));
  EXPECT_TRUE(is_malformed(adding({}, "no iri"), "cannot be an expression's IRI"));
  EXPECT_TRUE(is_malformed(adding({}, "proto:P_0"), "cannot be an expression's IRI"));
  EXPECT_TRUE(is_malformed(adding({{"ex%3Ap", node("proto:SEVERAL")}}), "no values"));
  EXPECT_TRUE(is_malformed(adding({{"ex%3Ap", node("proto:ALL")}}), "not 'proto:SEVERAL'"));
  EXPECT_TRUE(is_malformed(adding({{"p", values_}}), "does not encode an IRI"));
  EXPECT_TRUE(is_malformed(adding({{"ex%3Ap", values_}, {"ex%3Ap", values_}}), "two links"));
  EXPECT_TRUE(is_malformed(adding({{"ex%3A%70", values_}, {"ex%3Ap", values_}}), "two link names"));
  EXPECT_TRUE(is_malformed(node("/ipns/nobody"), "tunnel"));
}

TEST_F(Foreign, AnUnresolvedLinkIsReportedBeforeAMalformedObject) {
  const ipfs::Cid absent = ipfs::Cid::v0(sha256("absent"));
  const ipfs::Cid broken = adding({{"ex%3Ap", absent}});
  EXPECT_TRUE(fails(frozen(node("ex:kb", {{"1", node("ex:shapeless")}, {"2", broken}})),
                    Errc::inconsistent,
                    "unresolved: the store does not have " + absent.to_string()));
}

TEST_F(Foreign, ASlotCannotHoldATunnel) {
  const ipfs::Cid tunnel = node(MutablePath{key.peer_id(), 1}.to_string());
  const ipfs::Cid root =
      node("", {{"knowledgebases", node("")}, {"prototypes", node("", {{"1", tunnel}})}});
  Resolver resolver(change, [&](const ipfs::PeerId&) { return ipfs::Cid(root); });
  EXPECT_TRUE(fails(freeze(resolver, node("ex:kb", {{"1", tunnel}})), Errc::inconsistent,
                    "is not an expression"));
}

}  // namespace
}  // namespace assay::proto
