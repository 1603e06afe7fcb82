#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "testing/paths.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using nlohmann::json;
using testing::Outcome;

constexpr std::string_view kTurtle = "@prefix : <urn:> .\n_:x :p 'a' .\n";
constexpr std::string_view kCanonical = "_:c14n0 <urn:p> \"a\" .\n";

class RdfCommand : public ::testing::Test {
 protected:
  std::string output(const std::string& script, std::string_view input = "") const {
    const Outcome outcome = scratch.shell(script, input);
    EXPECT_EQ(outcome.status, 0) << script << ": " << outcome.err;
    return outcome.out;
  }

  ::testing::AssertionResult refuses(const std::string& script, std::string_view message) const {
    const Outcome outcome = scratch.shell(script);
    if (outcome.status == 2 && outcome.out.empty() &&
        outcome.err.find(message) != std::string::npos) {
      return ::testing::AssertionSuccess();
    }
    return ::testing::AssertionFailure() << outcome.status << ": " << outcome.out << outcome.err;
  }

  testing::Scratch scratch;
};

TEST_F(RdfCommand, TakesTheSyntaxFromExtensionContentOrOption) {
  scratch.write("A.TTL", kTurtle);
  scratch.write("misnamed.nq", kTurtle);
  EXPECT_EQ(output("assay rdf canon A.TTL"), kCanonical);
  EXPECT_EQ(output("assay rdf canon", kTurtle), kCanonical);
  EXPECT_EQ(output("assay rdf canon -", R"({"urn:p": "a"})"), kCanonical);
  EXPECT_EQ(output("assay rdf canon --from Turtle misnamed.nq"), kCanonical);
  EXPECT_TRUE(refuses("assay rdf canon misnamed.nq", "looks like Turtle"));
  EXPECT_TRUE(refuses("assay rdf canon --from n3 A.TTL", "unknown syntax"));
}

TEST_F(RdfCommand, ReadsUtf16AndAByteOrderMark) {
  EXPECT_EQ(output("iconv -t UTF-16 | assay rdf canon", kTurtle), kCanonical);
  EXPECT_EQ(output("assay rdf canon", "\xEF\xBB\xBF_:x <urn:p> \"a\" .\r\n"), kCanonical);
}

TEST_F(RdfCommand, NamesThePlaceOfAnErrorAndPrintsNothingElse) {
  output("assay generate ground 20000 > big.nq && echo '<urn:s> <urn:p> oops .' >> big.nq");
  for (const std::string command : {"canon", "hash", "convert", "diff big.nq"}) {
    EXPECT_TRUE(refuses("assay rdf " + command + " big.nq", "big.nq:20001:17: expected an IRI"));
  }
  EXPECT_TRUE(refuses("assay rdf canon absent.nq", "absent.nq: cannot open"));
}

TEST_F(RdfCommand, HashesWhatCanonPrints) {
  output("assay generate grid 3 > grid.nq");
  for (const std::string hash : {"sha256", "sha384"}) {
    const std::string setting = "hash=" + hash + "; ";
    EXPECT_EQ(output(setting + "assay rdf hash grid.nq --hash $hash"),
              output(setting + "assay rdf canon grid.nq --hash $hash | ${hash}sum | tr -d ' -'"));
  }
  const std::string hash = output("assay rdf hash grid.nq").substr(0, 64);
  EXPECT_EQ(output("assay rdf hash grid.nq - < grid.nq"), hash + "  grid.nq\n" + hash + "  -\n");
  EXPECT_EQ(json::parse(output("assay rdf hash --json grid.nq"))[0]["hash"], hash);
}

TEST_F(RdfCommand, PrintsTheIssuedLabels) {
  EXPECT_EQ(json::parse(output("assay rdf canon --labels", kTurtle)), json({{"x", "c14n0"}}));
  EXPECT_EQ(json::parse(output("assay rdf canon --json", kTurtle))["nquads"], kCanonical);
}

TEST_F(RdfCommand, SaysHowToRaiseTheWorkLimit) {
  EXPECT_TRUE(refuses("assay generate clique 10 | assay rdf canon", "--max-work"));
  EXPECT_TRUE(refuses("assay generate clique 4 | assay rdf hash --max-work 9", "limit of 9 steps"));
  EXPECT_TRUE(refuses("assay rdf canon --max-work -1", "a whole number"));
  EXPECT_EQ(output("assay generate clique 4 | assay rdf canon --max-work unlimited | wc -l"),
            "12\n");
}

TEST_F(RdfCommand, ConvertsThroughEverySyntaxAndBack) {
  output("assay generate messages 3 > named.nq && assay generate trees 100 > plain.nt");
  EXPECT_EQ(output("assay rdf convert named.nq --to trig | assay rdf convert --to jsonld | "
                   "assay rdf convert | assay rdf diff named.nq -"),
            "isomorphic\n");
  EXPECT_EQ(output("assay rdf convert plain.nt --to turtle | assay rdf convert --to ntriples | "
                   "assay rdf diff plain.nt -"),
            "isomorphic\n");
  EXPECT_TRUE(refuses("assay rdf convert named.nq --to turtle", "named graphs"));
}

TEST_F(RdfCommand, WritesThePrefixesGiven) {
  const std::string turtle = output("assay rdf convert --to turtle --prefix ex=http://e.org/",
                                    "<http://e.org/s> <http://e.org/p> <http://e.org/o> .");
  EXPECT_NE(turtle.find("ex:p ex:o"), std::string::npos) << turtle;
  EXPECT_TRUE(refuses("assay rdf convert --prefix 1=http://e.org/", "NAME=IRI"));
}

TEST_F(RdfCommand, ShowsTheQuadsThatDiffer) {
  scratch.write("a.ttl", "_:x <urn:p> 'a', 'same' .");
  scratch.write("b.nq", "_:y <urn:p> \"same\" .\n_:y <urn:p> \"b\" .\n");
  const Outcome outcome = scratch.shell("assay rdf diff a.ttl b.nq");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.out,
            "not isomorphic\n--- 1 only in a.ttl\n- _:x <urn:p> \"a\" .\n"
            "+++ 1 only in b.nq\n+ _:y <urn:p> \"b\" .\n");
  EXPECT_EQ(json::parse(scratch.shell("assay rdf diff --json a.ttl b.nq").out)["only_second"][0],
            "_:y <urn:p> \"b\" .");
  EXPECT_TRUE(refuses("assay rdf diff - -", "only once"));
}

TEST_F(RdfCommand, ReadsARemoteContextOnlyFromAMappedFile) {
  scratch.write("doc.json", R"({"@context": "urn:context?v=1", "p": "a"})");
  scratch.write("context.json", R"({"@context": {"@vocab": "urn:"}})");
  const std::string mapping = " --context 'urn:context?v=1=context.json'";
  EXPECT_TRUE(refuses("assay rdf canon doc.json", "pass --context 'urn:context?v=1=FILE'"));
  EXPECT_EQ(output("assay rdf canon doc.json" + mapping), kCanonical);
  EXPECT_EQ(json::parse(output("assay rdf expand doc.json" + mapping)),
            json::parse(R"([{"urn:p": [{"@value": "a"}]}])"));
}

TEST_F(RdfCommand, WarnsOfWhatJsonLdDropsAndFailsIfSafe) {
  scratch.write("doc.json", R"({"urn:p": "a", "unsigned": 1})");
  const Outcome outcome = scratch.shell("assay rdf canon doc.json");
  EXPECT_EQ(outcome.out, kCanonical);
  EXPECT_NE(outcome.err.find("dropped the key 'unsigned'"), std::string::npos);
  EXPECT_TRUE(refuses("assay rdf canon --safe doc.json", "doc.json:1:"));
}

TEST_F(RdfCommand, NeedsABaseForARelativeIri) {
  scratch.write("a.ttl", "<s> <p> <o> .");
  EXPECT_TRUE(refuses("assay rdf canon a.ttl", "base"));
  EXPECT_EQ(output("assay rdf canon a.ttl --base x:/"), "<x:/s> <x:/p> <x:/o> .\n");
}

}  // namespace
}  // namespace assay::cli
