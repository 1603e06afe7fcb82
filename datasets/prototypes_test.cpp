#include "datasets/prototypes.hpp"

#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/fixpoint.hpp"
#include "assay/prototypes/freeze.hpp"
#include "assay/prototypes/text_format.hpp"
#include "datasets/java_random.hpp"
#include "datasets/registry.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::datasets {
namespace {

using testing::fails;
using testing::must;

// The fields of the vectors' table that a generated set, once imported, should have.
nlohmann::json measure(std::string_view name, std::uint64_t size, std::uint64_t mutable_percent) {
  const Generated set = must(generate(name, {.size = size, .mutable_percent = mutable_percent}));
  ipfs::MemoryStore store;
  ipfs::Transaction change = must(store.write());
  proto::Editor editor = must(proto::Editor::open(change, proto::example_peer()));
  const proto::Imported imported = must(editor.import(must(proto::read_knowledge_base(set.text)),
                                                      {"example:kb", *set.mutable_members}));
  const ipfs::Cid root = must(editor.stage());
  proto::Resolver resolver(change, [&](const ipfs::PeerId&) { return ipfs::Cid(root); });
  const proto::KnowledgeBase frozen = must(proto::freeze(resolver, *imported.knowledge_base));
  const proto::Fixpoint prototypes = must(proto::fixpoint(frozen));
  const ipfs::BlockCount stored = must(ipfs::count_blocks(change));
  return {{"expressions", frozen.size()},
          {"blocks", stored.blocks},
          {"bytes", stored.bytes},
          {"kb", imported.knowledge_base->to_string()},
          {"root", root.to_string()},
          {"facts", prototypes.fact_count()},
          {"factsSha256", to_hex(as_bytes(sha256(proto::write_facts(frozen, prototypes))))},
          {"importSha256", to_hex(as_bytes(sha256(set.text)))}};
}

TEST(PrototypeSets, MatchEveryVector) {
  ASSAY_NEED_VECTORS("prototypes");
  const auto rows =
      nlohmann::json::parse(must(read_file(testing::vectors_path("prototypes/generators.json"))));
  ASSERT_FALSE(rows.empty());
  for (const auto& row : rows) {
    const std::string set = row.at("set");
    const std::size_t bracket = set.find('(');
    const nlohmann::json measured =
        measure(set.substr(0, bracket), std::stoul(set.substr(bracket + 1)), row.at("pct"));
    for (const auto& [field, value] : measured.items()) {
      EXPECT_EQ(value, row.at(field)) << field << " of " << set << " at " << row.at("pct");
    }
  }
}

TEST(PrototypeSets, HaveTheirKnownRoots) {
  EXPECT_EQ(measure("propline", 3, 20).at("root"),
            "QmWtkEM74xw1FSMW7DyTvr3ZN9DQoUtyPPpeozpmJTj3Tc");
  EXPECT_EQ(measure("blocks", 1, 0).at("root"), "QmNaCkzqh69Be4qjyh9ut1zaJTNLPFEwVkg9mBCxjTeE6a");
  EXPECT_EQ(measure("random", 1, 20).at("root"), "QmcLyKtJsc99fZqrEpP4yEd9e4wbwdLPnHwaetT7sjnVMf");
}

TEST(PrototypeSets, MeanTheSameInEveryFormat) {
  const auto facts_in = [](const std::string& format) {
    const Generated set = must(generate("propline", {.size = 4, .seed = 9, .format = format}));
    const proto::KnowledgeBase base = must(proto::read_knowledge_base(set.text));
    return proto::write_facts(base, must(proto::fixpoint(base)));
  };
  EXPECT_FALSE(facts_in("thesis").empty());
  EXPECT_EQ(facts_in("simple"), facts_in("thesis"));
  EXPECT_EQ(facts_in("json"), facts_in("thesis"));
}

TEST(PrototypeSets, RefuseWhatTheyCannotMake) {
  EXPECT_TRUE(fails(generate("baseline", {.size = 64}), Errc::limit_exceeded));
  EXPECT_TRUE(fails(generate("random", {.size = 1, .mutable_percent = 101}), Errc::invalid));
  EXPECT_TRUE(fails(generate("random", {.size = 1, .format = "xml"}), Errc::invalid));
}

TEST(JavaRandom, DrawsAsJavaDoes) {
  JavaRandom random(1);
  for (const unsigned expected : {5, 8, 7, 3, 4, 4, 4, 6}) {
    EXPECT_EQ(random.below(10), expected);
  }
}

}  // namespace
}  // namespace assay::datasets
