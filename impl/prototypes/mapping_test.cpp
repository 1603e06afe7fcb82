#include <gtest/gtest.h>

#include "assay/prototypes/mapping_cost.hpp"
#include "assay/prototypes/names.hpp"
#include "assay/prototypes/peer_test.hpp"

namespace assay::proto {
namespace {

using testing::must;

// With a value cycle, a `*`, and a removed value that nothing defines.
constexpr std::string_view kText =
    "ex:tea\nbase proto:P_0\nadd ex:with ex:lemon ex:chai\nadd ex:hot ex:tea\n"
    "ex:lemon\nbase proto:P_0\n"
    "ex:chai\nbase ex:tea\nrem ex:with ex:lemon ex:other\nrem ex:hot *\n";

TEST(Mappings, AllGiveTheSameFacts) {
  const KnowledgeBase base = must(read_knowledge_base(kText));
  for (const std::string_view name : kMappingNames) {
    const Mapping mapping = parse_mapping(name).value();
    TestPeer peer;
    const Imported imported = must(peer.editor.import(base, {"ex:kb", {"ex:lemon"}, mapping}));
    peer.publish();
    Resolver resolver(peer.change, names_in(peer.change));
    const KnowledgeBase frozen = must(freeze(resolver, *imported.knowledge_base, mapping));
    EXPECT_EQ(write_facts(frozen, must(fixpoint(frozen))), write_facts(base, must(fixpoint(base))))
        << name;
  }
}

TEST(Mappings, ASingleObjectHoldsItsWholeChain) {
  const KnowledgeBase base =
      must(read_knowledge_base("ex:a\nbase proto:P_0\nex:b\nbase ex:a\nex:c\nbase ex:b\n"));
  const MappingCost single = must(cost_of(base, {.mapping = Mapping::single_object}));
  const MappingCost light = must(cost_of(base, {.mapping = Mapping::light_object}));
  EXPECT_DOUBLE_EQ(single.blocks_per_prototype, 1);
  EXPECT_DOUBLE_EQ(light.blocks_per_prototype, 2);
  EXPECT_EQ(light.stored.blocks, 3U + 3U);  // With the directory's.
  EXPECT_GT(single.stored.bytes, light.stored.bytes);
}

}  // namespace
}  // namespace assay::proto
