#include "assay/prototypes/fixpoint.hpp"

#include <fmt/core.h>

#include "assay/prototypes/check.hpp"
#include "assay/prototypes/text_format.hpp"
#include "testing/results.hpp"

namespace assay::proto {
namespace {

using testing::fails;
using testing::must;

std::string facts_of(std::string_view text) {
  const KnowledgeBase base = must(read_knowledge_base(text));
  return write_facts(base, must(fixpoint(base)));
}

::testing::AssertionResult breaks(std::string_view text, Rule rule, std::string_view message) {
  const Result<void> verdict = check(must(read_knowledge_base(text)));
  if (!verdict && broken_rule(verdict.error()) != rule) {
    return ::testing::AssertionFailure() << verdict.error().describe();
  }
  return fails(verdict, Errc::inconsistent, message);
}

// Each link adds itself, and all but the first may drop the one before.
KnowledgeBase chain(std::uint32_t length, bool drops_the_last_value) {
  KnowledgeBase base;
  const PropertyId property = base.intern_property("ex:p");
  for (Id id = 1; id <= length; ++id) {
    const Change added = {property, {base.intern_id(fmt::format("ex:{}", id))}};
    const Change removed = {property, {id - 1}};
    base.append({.id = id,
                 .base = {id - 1},
                 .added = {&added, 1},
                 .removed = {&removed, id > 1 && drops_the_last_value}});
  }
  return base;
}

TEST(Check, NamesTheRuleTheExpressionAndTheLine) {
  EXPECT_TRUE(breaks("proto:P_0\nbase proto:P_0", Rule::contains_p0, "line 1"));
  EXPECT_TRUE(breaks("ex:a\nbase proto:P_0\nex:a\nbase ex:none", Rule::duplicate_id,
                     "line 3: duplicate-id: 'ex:a' is defined twice, first on line 1"));
  EXPECT_TRUE(breaks("ex:a\nbase ex:a\nadd ex:p ex:none\nex:b\nbase ex:none", Rule::missing_base,
                     "line 5: missing-base: 'ex:b' has the base 'ex:none'"));
  EXPECT_TRUE(breaks("ex:a\nbase ex:a\nadd ex:p proto:P_0", Rule::missing_value,
                     "line 3: missing-value: 'ex:a' adds to 'ex:p' the value 'proto:P_0'"));
  EXPECT_TRUE(breaks("ex:ok\nbase proto:P_0\nex:a\nbase ex:b\nex:b\nbase ex:c\nex:c\nbase ex:b",
                     Rule::base_cycle,
                     "line 4: base-cycle: the bases of 'ex:a' never reach proto:P_0: 'ex:a' -> "
                     "'ex:b' -> 'ex:c' -> 'ex:b'"));
}

TEST(Fixpoint, RemovesBeforeItAdds) {
  EXPECT_EQ(
      facts_of("ex:c\nbase ex:b\nrem ex:p *\nadd ex:p ex:c\n"
               "ex:b\nbase ex:a\nrem ex:p ex:a ex:b ex:absent\nadd ex:p ex:a ex:a\nadd ex:q ex:a\n"
               "ex:a\nbase proto:P_0\nadd ex:p ex:a ex:b\nadd ex:q ex:a\n"),
      "ex:a ex:p ex:a\nex:a ex:p ex:b\nex:a ex:q ex:a\n"
      "ex:b ex:p ex:a\nex:b ex:q ex:a\n"
      "ex:c ex:p ex:c\nex:c ex:q ex:a\n");
}

TEST(Fixpoint, RefusesAnInconsistentKnowledgeBase) {
  EXPECT_TRUE(fails(fixpoint(must(read_knowledge_base("ex:a\nbase ex:a"))), Errc::inconsistent));
}

TEST(Fixpoint, FollowsAChainDeeperThanTheCallStack) {
  const KnowledgeBase base = chain(300'000, /*drops_the_last_value=*/true);
  const Fixpoint prototypes = must(fixpoint(base));
  EXPECT_EQ(prototypes.fact_count(), 300'000U);
  EXPECT_EQ(base.iri(prototypes[299'999].front().value), "ex:300000");
}

TEST(Fixpoint, HandlesAnExpressionWithThousandsOfChanges) {
  std::string values;
  std::string every_other;
  std::string definitions;
  for (int i = 0; i < 5000; ++i) {
    values += fmt::format(" ex:{}", i);
    every_other += i % 2 == 0 ? fmt::format(" ex:{}", i) : "";
    definitions += fmt::format("ex:{}\nbase proto:P_0\n", i);
  }
  const Fixpoint prototypes = must(fixpoint(
      must(read_knowledge_base(fmt::format("ex:a\nbase proto:P_0\nadd ex:p{}\nex:b\nbase ex:a\nrem "
                                           "ex:p{}\nex:c\nbase ex:b\nrem ex:p ex:1\n{}",
                                           values, every_other, definitions)))));
  EXPECT_EQ(prototypes[0].size(), 5000U);
  EXPECT_EQ(prototypes[1].size(), 2500U);
  EXPECT_EQ(prototypes[2].size(), 2499U);
}

TEST(Fixpoint, StopsAtTheLimitOnFacts) {
  const KnowledgeBase base = chain(100, /*drops_the_last_value=*/false);
  EXPECT_EQ(must(fixpoint(base, 5050)).fact_count(), 5050U);
  EXPECT_TRUE(fails(fixpoint(base, 5049), Errc::limit_exceeded, "5049"));
}

}  // namespace
}  // namespace assay::proto
