#include "assay/prototypes/editor.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/prototypes/names.hpp"
#include "assay/prototypes/peer_test.hpp"
#include "testing/paths.hpp"

namespace assay::proto {
namespace {

using testing::fails;
using testing::must;

std::string vector_file(const std::string& name) {
  return must(read_file(testing::vectors_path("prototypes/" + name)));
}

void expect_vector(const std::string& name, const std::vector<std::string>& mutable_members) {
  const auto expected = nlohmann::json::parse(vector_file(name + ".blocks.json"));
  const ipfs::PeerId peer = must(ipfs::PeerId::parse(expected.at("peer").get<std::string>()));
  ipfs::MemoryStore store;
  ipfs::Transaction change = must(store.write());
  Editor editor = must(Editor::open(change, peer));
  const Imported imported =
      must(editor.import(must(read_knowledge_base(vector_file(name + ".txt"))),
                         {expected.at("kbName").get<std::string>(), mutable_members}));
  const ipfs::Cid root = must(editor.stage());

  EXPECT_EQ(root.to_string(), expected.at("root").get<std::string>());
  EXPECT_EQ(imported.knowledge_base->to_string(), expected.at("kb").get<std::string>());
  EXPECT_EQ(must(ipfs::count_blocks(change)).blocks, expected.at("blocks").size());
  for (const auto& block : expected.at("blocks")) {
    const ipfs::Cid cid = must(ipfs::Cid::parse(block.at("cid").get<std::string>()));
    EXPECT_EQ(to_hex(must(change.get(cid))), block.at("hex").get<std::string>());
  }
  Resolver resolver(change, [&](const ipfs::PeerId&) { return ipfs::Cid(root); });
  const KnowledgeBase frozen = must(freeze(resolver, *imported.knowledge_base));
  EXPECT_EQ(write_prototypes(frozen, must(fixpoint(frozen))), vector_file(name + ".fixpoint.txt"));
  EXPECT_EQ(write_facts(frozen, must(fixpoint(frozen))), vector_file(name + ".facts.txt"));
}

TEST(Import, MatchesTheTeaVectors) {
  ASSAY_NEED_VECTORS("prototypes");
  expect_vector("tea", {"ex:milk"});
}

TEST(Import, MatchesThePlanetVectors) {
  ASSAY_NEED_VECTORS("prototypes");
  expect_vector("solar", {});
}

TEST(Import, GivesP0AndAnEmptyExpressionTheirKnownCids) {
  TestPeer peer;
  EXPECT_EQ(p0_cid().to_string(), "QmSCL4BD3T138XioiVuMRNqRTTaSJ1ytRYhce5urDco84p");
  EXPECT_EQ(must(peer.import("ex:water\nbase proto:P_0")).expressions.at(0).to_string(),
            "QmdukCKPQezApeJgXNEo3QTDupQg7NNCgJiHo2sQwfasp9");
}

TEST(Import, RefusesACycleOfImmutableLinksWhereTheFormatCouldMarkOne) {
  const auto self_loop = [](std::string_view mark) {
    return fmt::format("ID:\nex:a\nBASE:\nproto:P_0\nADD:\nex:p ex:a{}\nREMOVE:\n", mark);
  };
  EXPECT_TRUE(fails(TestPeer().import(self_loop("")), Errc::invalid, "-mutable"));
  EXPECT_TRUE(TestPeer().import(self_loop(" -mutable")));
}

TEST(Import, OpensACycleWhereTheFormatCannotMarkOne) {
  TestPeer peer;
  const Imported imported =
      must(peer.import("ex:a\nbase ex:b\nadd ex:p ex:a\n\nex:b\nbase proto:P_0\nadd ex:q ex:a"));
  peer.publish();
  EXPECT_EQ(must(peer.facts(*imported.knowledge_base)),
            "ex:a ex:p ex:a\nex:a ex:q ex:a\nex:b ex:q ex:a\n");
}

TEST(Import, NamesAMutableMemberThatIsNotDefined) {
  EXPECT_TRUE(fails(TestPeer().import("ex:a\nbase proto:P_0", {"ex:kb", {"ex:b"}}), Errc::invalid,
                    "'ex:b' is not defined"));
}

std::string chain_of(int length, bool adds_its_base) {
  std::string text = "ex:0\nbase proto:P_0\n";
  for (int link = 1; link < length; ++link) {
    text += fmt::format("ex:{}\nbase ex:{}\n", link, link - 1);
    if (adds_its_base) {
      text += fmt::format("add ex:p ex:{}\n", link - 1);
    }
  }
  return text;
}

TEST(Import, TakesTheLongestChainThatADirectoryHolds) {
  TestPeer peer;
  const Imported imported = must(peer.import(chain_of(40'000, false)));
  peer.publish();
  EXPECT_EQ(must(fixpoint(must(peer.frozen(*imported.knowledge_base)))).size(), 40'000);
}

TEST(Import, SaturatesTsize) {
  TestPeer peer;
  must(peer.import(chain_of(80, true)));
  EXPECT_EQ(must(peer.editor.directory().slots.find(peer.change, peer.editor.slot_count()))->tsize,
            (std::uint64_t{1} << 53) - 1);
}

TEST(Import, WarnsOfALinkNameThatTheThesisForbids) {
  TestPeer peer;
  must(peer.import("ex:a\nbase proto:P_0\nrem ex:" + std::string(250, 'p') + " *"));
  EXPECT_TRUE(peer.editor.warnings().empty());
  must(peer.import("ex:a\nbase proto:P_0\nrem ex:" + std::string(251, 'p') + " *"));
  EXPECT_EQ(peer.editor.warnings().size(), 1);
}

TEST(Put, WritesTheBlocksThatImportDoes) {
  TestPeer peer;
  const Imported imported = must(peer.import(
      "ID:\nex:v\nBASE:\nproto:P_0\nADD:\nREMOVE:\n"
      "ID:\nex:a\nBASE:\nex:v -mutable\nADD:\nex:p ex:v\nex:p ex:v -mutable\nREMOVE:\nex:q *\n"));
  const Path fixed = imported.expressions[0];
  const Path moving = MutablePath{peer.key.peer_id(), 1};
  const Placed placed = must(peer.editor.put({.iri = "ex:a",
                                              .base = moving,
                                              .added = {{"ex:p", {moving}}, {"ex:p", {fixed}}},
                                              .removed = {{"ex:q", {fixed}}, {"ex:q", {}}}}));
  EXPECT_EQ(placed.cid, imported.expressions[1]);
  EXPECT_EQ(placed.path.slot, 3);

  const LinkedExpression stored = must(get_expression(peer.change, placed.cid));
  EXPECT_EQ(stored.base, moving);
  EXPECT_EQ(stored.added.at(0).values.size(), 2);
  EXPECT_EQ(stored.removed, (std::vector<LinkedChange>{{"ex:q", {}}}));
}

TEST(Put, RefusesWhatTheLanguageForbids) {
  TestPeer peer;
  Editor& editor = peer.editor;
  EXPECT_TRUE(fails(editor.put({.iri = "no scheme"}), Errc::invalid, "must be an IRI"));
  EXPECT_TRUE(fails(editor.put({.iri = "proto:P_0"}), Errc::invalid, "other than proto:P_0"));
  EXPECT_TRUE(fails(editor.put({.iri = "ex:a", .added = {{"ex:p", {}}}}), Errc::invalid, "'*'"));
  EXPECT_TRUE(fails(editor.put({.iri = "ex:a", .added = {{"ex:p", {p0_cid()}}}}), Errc::invalid,
                    "only be a base"));
  EXPECT_TRUE(fails(editor.put({.iri = "ex:a", .base = ipfs::Cid::v0(sha256("absent"))}),
                    Errc::inconsistent, "does not have"));
  EXPECT_EQ(editor.slot_count(), 0);
}

TEST(Slots, AreNeverReused) {
  TestPeer peer;
  const Placed first = must(peer.editor.put({.iri = "ex:a"}));
  must(peer.editor.put({.iri = "ex:a"}));
  EXPECT_EQ(must(peer.editor.remove(first.cid)), 2);
  EXPECT_TRUE(fails(peer.editor.remove(first.cid), Errc::not_found, "no slot"));
  EXPECT_TRUE(fails(peer.editor.update(1, first.cid), Errc::not_found, "was removed"));
  EXPECT_EQ(must(peer.editor.put({.iri = "ex:b"})).path.slot, 3);
  EXPECT_EQ(must(must(Directory::read(peer.change, peer.publish())).slots.count(peer.change)), 3);
}

TEST(Publish, SignsRecordsInSequence) {
  TestPeer peer;
  peer.publish();
  must(peer.editor.put({.iri = "ex:a"}));
  const ipfs::Cid root = peer.publish();
  const ByteView entry = *must(published_record(peer.change, peer.key.peer_id()));
  const auto record = must(ipfs::verify_ipns_record(peer.key.peer_id(), entry, {}));
  EXPECT_EQ(record.value, "/ipfs/" + root.to_string());
  EXPECT_EQ(record.sequence, 1);
}

TEST(Publish, KeepsWhatIsStagedOrPublishedAndLetsGoOfTheRest) {
  TestPeer peer;
  const ipfs::Cid old = must(peer.editor.put({.iri = "ex:old"})).cid;
  peer.publish();
  const ipfs::Cid fresh = must(peer.editor.put({.iri = "ex:fresh"})).cid;
  must(peer.editor.remove(old));
  must(peer.editor.stage());
  must(ipfs::collect_garbage(peer.change));
  EXPECT_TRUE(peer.change.has(old) && peer.change.has(fresh));
  EXPECT_EQ(must(Editor::open(peer.change, peer.key.peer_id())).slot_count(), 2);

  peer.publish();
  peer.publish();
  must(ipfs::collect_garbage(peer.change));
  EXPECT_FALSE(peer.change.has(old));
  EXPECT_TRUE(get_expression(peer.change, fresh));
}

TEST(Records, OnlyAFreshOneFromTheRightKeyIsTaken) {
  TestPeer peer;
  const ipfs::PeerId name = peer.key.peer_id();
  peer.publish();
  const Bytes older(*must(published_record(peer.change, name)));
  const ipfs::Cid root = peer.publish();
  const Bytes newer(*must(published_record(peer.change, name)));
  EXPECT_EQ(must(root_of_record(peer.change, name, newer, {})), root);
  EXPECT_TRUE(fails(root_of_record(peer.change, name, older, {}), Errc::invalid, "newer record"));
  EXPECT_FALSE(root_of_record(peer.change, ipfs::PrivateKey({8}).peer_id(), newer, {}));
  EXPECT_FALSE(root_of_record(peer.change, name, newer, ipfs::Timestamp(std::chrono::days(3))));
}

TEST(LinkNames, AreEncodedAsJavaDoes) {
  EXPECT_EQ(encode_name("ex:a~b*c+d%20é"), "ex%3Aa%7Eb*c%2Bd%2520%C3%A9");
  EXPECT_EQ(decode_name("ex%3Aa%7Eb*c%2Bd%2520%C3%A9"), "ex:a~b*c+d%20é");
  for (const std::string_view name : {"plain", "ex%3Aa+b", "ex%3Aa%", "ex%3Aa%F", "ex%3A%FF"}) {
    EXPECT_EQ(decode_name(name), std::nullopt) << name;
  }
}

TEST(Paths, RoundTripAndRefuseNearMisses) {
  const std::string prefix = "/ipns/" + TestPeer().key.peer_id().to_string();
  for (const std::string& text : {prefix + "/prototypes/12", "/ipfs/" + p0_cid().to_string()}) {
    EXPECT_EQ(to_string(must(parse_path(text))), text);
  }
  EXPECT_EQ(must(parse_path(p0_cid().to_v1().to_string())), must(parse_path("proto:P_0")));
  for (const std::string_view tail : {"", "/prototypes/0", "/prototypes/01", "/prototypes/1/",
                                      "/knowledgebases/1", "/prototypes/99999999999999999999"}) {
    EXPECT_FALSE(parse_path(prefix + std::string(tail))) << tail;
  }
}

}  // namespace
}  // namespace assay::proto
