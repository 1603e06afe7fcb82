#include "assay/prototypes/search.hpp"

#include "assay/prototypes/text_format.hpp"
#include "testing/results.hpp"

namespace assay::proto {
namespace {

using testing::must;

// The van inherits the car's colour, and the wreck has lost it.
std::string found(const std::vector<std::string>& keywords, std::string_view pattern = "* * *") {
  const KnowledgeBase base =
      must(read_knowledge_base("ID:\nex:red\nBASE:\nproto:P_0\nADD:\nREMOVE:\n\n"
                               "ID:\nex:car\nBASE:\nproto:P_0\nADD:\nex:colour ex:red\nREMOVE:\n\n"
                               "ID:\nex:van\nBASE:\nex:car\nADD:\nex:tows ex:car\nREMOVE:\n\n"
                               "ID:\nex:wreck\nBASE:\nex:car\nADD:\nREMOVE:\nex:colour *\n"));
  const Query query = {keywords, {must(Pattern::parse(pattern))}};
  std::string ids;
  for (const std::size_t index : search(base, must(fixpoint(base)), query)) {
    ids += std::string(base.iri(base[index].id)) + " ";
  }
  return ids;
}

TEST(Search, EveryKeywordMustBeInThePrototypeInAnyCase) {
  EXPECT_EQ(found({"RED"}), "ex:red ex:car ex:van ");
  EXPECT_EQ(found({"colour", "tows"}), "ex:van ");
  EXPECT_EQ(found({"blue"}), "");
}

TEST(Search, APatternMatchesOneWholeFactOfTheFixpoint) {
  EXPECT_EQ(found({}), "ex:red ex:car ex:van ex:wreck ");
  EXPECT_EQ(found({}, "* ex:colour *"), "ex:car ex:van ");
  EXPECT_EQ(found({}, "* ex:colour ex:car"), "");
  EXPECT_EQ(found({}, "ex:*r*e* * *"), "ex:red ex:wreck ");
  EXPECT_EQ(found({}, "ex:ca * *"), "");
  EXPECT_EQ(found({}, "ex:car*car * *"), "");
  EXPECT_TRUE(testing::fails(Pattern::parse("* ex:colour"), Errc::bad_syntax, "three words"));
}

}  // namespace
}  // namespace assay::proto
