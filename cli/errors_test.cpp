// What a user reads when a command cannot run: the cause, and after a semicolon what to do next.

#include <gmock/gmock.h>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;

class Errors : public ::testing::Test {
 protected:
  Errors() {
    scratch_.write("junk", "{[ what is this\n");
    scratch_.write("bad.ttl", "<urn:a> <urn:b .\n");
  }

  std::string refusal_of(const std::string& script) const {
    const testing::Outcome outcome = scratch_.shell(script);
    EXPECT_EQ(outcome.status, 2) << script << '\n' << outcome.err;
    return outcome.err;
  }

  testing::Scratch scratch_;
};

TEST_F(Errors, OfTheSystemComeWithTheirRemedy) {
  EXPECT_EQ(refusal_of("assay rdf canon absent"),
            "assay: absent: cannot open: No such file or directory; check the path\n");
  EXPECT_THAT(refusal_of("assay rdf canon ."), EndsWith("; name a file, not a folder\n"));
  EXPECT_THAT(refusal_of("assay store id --store junk/s"), EndsWith("leads through a file\n"));
  EXPECT_THAT(refusal_of("assay generate random 1 > /dev/full"),
              EndsWith("; free some space, and try again\n"));
}

TEST_F(Errors, InAFileSayHowToGoOn) {
  EXPECT_THAT(refusal_of("assay rdf canon bad.ttl"), EndsWith("name it with --from\n"));
  EXPECT_THAT(refusal_of("assay proto check junk"), EndsWith("name it with --from\n"));
  EXPECT_EQ(
      refusal_of("assay report junk"),
      "assay: junk:1:2: not JSON: unexpected '[', expected string literal; correct it there\n");
  EXPECT_THAT(refusal_of("assay ipfs import junk"), EndsWith("as `assay ipfs export` writes\n"));
  EXPECT_THAT(refusal_of(R"(echo '{"schema_version": "1"}' | assay report -)"),
              HasSubstr(R"(schema_version is '"1"'; write a whole number)"));
}

TEST_F(Errors, NameTheUsualSlipsInJson) {
  for (const std::string reader : {"rdf expand", "report", "replay"}) {
    const auto refusal = [&](const std::string& text) {
      return refusal_of("assay " + reader + " " + scratch_.write("slip.json", text));
    };
    EXPECT_THAT(refusal("{\"a\": [1,\n]}"), HasSubstr(":2:1: not JSON: a comma follows the last"));
    EXPECT_THAT(refusal("// note\n{}"), HasSubstr("JSON has no comments"));
    EXPECT_THAT(refusal("```json\n{}\n```"), HasSubstr("Markdown fence"));
  }
}

TEST_F(Errors, OfUsagePointToTheCommandsOwnHelp) {
  EXPECT_THAT(refusal_of("assay bench --rounds 0"), EndsWith("; see `assay bench --help`\n"));
  EXPECT_THAT(refusal_of("assay dmc create bag"), EndsWith("; see `assay dmc create --help`\n"));
  EXPECT_THAT(refusal_of("assay simulate prototypes --set 'a; b'"),
              EndsWith("'a; b'; see `assay simulate --help`\n"));
}

TEST_F(Errors, GiveOnlyTheNearestAdvice) {
  EXPECT_EQ(refusal_of("assay ipfs cat Qmf412jQZiuVUtdgnB36FXFX7xg5V6KEbSJ4dpQuhkLyfD --store s"),
            "assay: s: there is no store here; name another with --store, or start one with a "
            "command that writes\n");
  EXPECT_THAT(refusal_of("assay proto put ex:a > path && assay proto get-kb ex:none"),
              EndsWith("'ex:none'; `assay proto list` shows what there is\n"));
}

TEST_F(Errors, OfTheProgramsThatAssayBecomesAreAdvisedToo) {
  EXPECT_THAT(refusal_of("assay onto serve --http 0 --deployment absent"),
              EndsWith("; check the path\n"));
}

}  // namespace
}  // namespace assay::cli
