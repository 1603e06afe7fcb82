#include <gmock/gmock.h>

#include "testing/paths.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::HasSubstr;
using testing::Outcome;
using ::testing::StartsWith;

class Underlay : public ::testing::Test {
 protected:
  Underlay() { out("cp " + testing::source_path("examples/underlay") + "/* ."); }

  std::string out(const std::string& script) const {
    const Outcome outcome = scratch.shell("set -e; " + script);
    EXPECT_EQ(outcome.status, 0) << script << "\n" << outcome.out << outcome.err;
    return outcome.out;
  }

  void expect_exit(int status, const std::string& script, const std::string& text) const {
    const Outcome outcome = scratch.shell(script);
    EXPECT_EQ(outcome.status, status) << script;
    EXPECT_THAT(outcome.out + outcome.err, HasSubstr(text)) << script;
  }

  testing::Scratch scratch;
};

const std::string kTypeQuery =
    "_:c14n1 <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://underlay.mit.edu/ns#Query> "
    ".\n";
const std::string kName = "_:c14n0 <http://schema.org/name> \"Vincent van Gogh\" _:c14n1 .\n";

TEST_F(Underlay, GivesThePapersNQuadsAndCids) {
  EXPECT_EQ(out("assay underlay id --nquads name.jsonld"), kName + kTypeQuery);
  EXPECT_EQ(out("assay underlay id --nquads birth-date.jsonld"),
            "_:c14n0 <http://schema.org/birthDate> _:c14n2 _:c14n1 .\n" + kName +
                "_:c14n0 <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> "
                "<http://schema.org/Person> _:c14n1 .\n" +
                kTypeQuery);
  // The paper's shell pipe added a line feed before hashing.
  EXPECT_EQ(out("for f in name.jsonld birth-date.jsonld; do assay underlay id $f; "
                "(assay underlay id --nquads $f; echo) | assay ipfs add --only-hash -; done"),
            "ul:/ipfs/QmQxYBnjn44cnr7PC4tPdxmexWUPgNpqGjyXYgXQTdfMq8\n"
            "QmVtKcLCXDVgJXKKPReeaC5aLn471MzrL9mH4zMxRe9zLp\n"
            "ul:/ipfs/QmaFCeFWJCSSkJANC5CL9JkcHNzdeGXwyonhXivowsiZYe\n"
            "QmXvomf8FoomTJjD7urL6axEG2QQ7SD3mx2smoJUWD3ctt\n");
}

TEST_F(Underlay, GetsThePapersAnswersAndVerifiesThem) {
  out("assay underlay integrate van-gogh.jsonld");
  const std::string vincent = "<http://www.wikidata.org/entity/Q5582> <http://schema.org/";
  const std::string named = out("assay underlay query name.jsonld");
  EXPECT_THAT(named, HasSubstr(vincent + "name> \"Vincent van Gogh\" _:c14n0 .\n"));
  EXPECT_THAT(named,
              HasSubstr("_:c14n0 <http://underlay.mit.edu/ns#satisfies> "
                        "<ul:/ipfs/QmQxYBnjn44cnr7PC4tPdxmexWUPgNpqGjyXYgXQTdfMq8#_:c14n1> .\n"));
  EXPECT_THAT(
      out("assay underlay query birth-date.jsonld"),
      HasSubstr(vincent + "birthDate> \"1853-03-30\"^^<http://www.w3.org/2001/XMLSchema#date>"));
  for (const std::string format : {"nquads", "trig", "jsonld"}) {
    EXPECT_EQ(out("assay underlay query birth-date.jsonld --format " + format +
                  " | assay underlay verify"),
              "verified: results=1 cited-triples=3 implied-triples=0\n");
  }
  EXPECT_THAT(out("assay underlay query siblings.trig --table"),
              ::testing::AllOf(HasSubstr("_:sibling"), HasSubstr("\"Theo van Gogh\"  ul:/ipfs/")));
}

TEST_F(Underlay, DoesNotVerifyAForgedAnswer) {
  out("assay underlay integrate van-gogh.jsonld; assay underlay query birth-date.jsonld > a.nq");
  expect_exit(1, "sed s/1853/1953/ a.nq | assay underlay verify", "no quad that it cites");
  expect_exit(1, "grep -v '#/0' a.nq | assay underlay verify", "no quad that it cites");
  expect_exit(1, "sed 's,#/0,#/99,' a.nq | assay underlay verify", "no such quad");
  expect_exit(1, "grep -v 'birthDate\\|#/0' a.nq | assay underlay verify", "not a ground instance");
  expect_exit(2, "assay underlay verify a.nq --store elsewhere", "--with");
  out("assay underlay verify a.nq --store elsewhere --with van-gogh.jsonld --with "
      "birth-date.jsonld");
}

TEST_F(Underlay, ResolvesEachKindOfUri) {
  scratch.write("m.trig", "_:g { _:x <urn:p> 1 } _:g <urn:by> <urn:me> .");
  const std::string in_graph = out("assay underlay id --nquads m.trig | grep urn:p");
  const std::string in_default = out("assay underlay id --nquads m.trig | grep urn:by");
  out("assay underlay integrate m.trig; assay underlay id m.trig --parts --cid-version 1 > parts");
  const auto get = [&](const std::string& kind) {
    return out("for u in $(awk '$1 == \"" + kind +
               "\" {print $2}' parts); do assay underlay get $u; done");
  };
  EXPECT_EQ(get("message"), out("assay underlay id --nquads m.trig"));
  EXPECT_EQ(get("quad"), get("message"));
  EXPECT_EQ(get("default-graph"), in_default);
  EXPECT_EQ(get("graph"), in_graph);
  EXPECT_EQ(get("blank-node"), in_graph);
  EXPECT_EQ(out("assay underlay get --ground $(assay underlay id m.trig)"),
            out("assay underlay export"));
  EXPECT_THAT(out("assay underlay get $(assay underlay id --node)"), HasSubstr("ns#Node> ."));
  expect_exit(2, "assay underlay get \"$(assay underlay id m.trig)#/2\"",
              "quads count from 0, and it has 2");
}

TEST_F(Underlay, ChangesAllOrNothingAndUndoesExactly) {
  scratch.write("a.nt", "<urn:a> <urn:p> _:x .\n");
  scratch.write("named.nq", "<urn:a> <urn:p> <urn:b> <urn:g> .\n");
  const std::string before = out("assay underlay integrate a.nt >&2; assay underlay export");
  expect_exit(2, "assay underlay integrate van-gogh.jsonld named.nq", "Only blank graph names");
  expect_exit(2, "assay underlay integrate van-gogh.jsonld name.jsonld", "name.jsonld: ");
  EXPECT_EQ(out("assay underlay export"), before);
  out("assay underlay integrate van-gogh.jsonld a.nt van-gogh.jsonld; assay store gc");
  EXPECT_EQ(out("for u in $(assay underlay list | cut -d' ' -f1); do assay underlay get $u; done | "
                "wc -l"),
            "7\n");
  out("assay underlay disintegrate van-gogh.jsonld; assay underlay disintegrate van-gogh.jsonld");
  EXPECT_EQ(out("assay underlay export"), before);
  EXPECT_EQ(out("assay underlay export --only-uri"),
            "ul:/ipfs/" + out("assay underlay export | assay ipfs add --only-hash -"));
  expect_exit(2, "assay store gc; assay underlay get $(assay underlay id van-gogh.jsonld)",
              "not in the store");
}

TEST_F(Underlay, SaysWhenAnAnswerIsPartial) {
  scratch.write("all.nq", "_:s _:p _:o _:c14n1 .\n" + kTypeQuery);
  out("assay underlay integrate van-gogh.jsonld; assay underlay query all.nq | assay underlay "
      "verify");
  expect_exit(1, "assay underlay query all.nq --max-results 2", "outcome> \"result-limit\"");
  expect_exit(1, "assay underlay query all.nq --max-steps 3 --table", "--max-steps");
  expect_exit(0, "assay underlay query name.jsonld --max-results 1 --table", "1 result (complete)");
}

TEST_F(Underlay, LoadsOnlyContextsThatCarryTheirHash) {
  scratch.write("context.json", R"({"@context": {"name": "urn:name"}})");
  const std::string identify =
      R"(printf '{"@context": "%s", "name": "Ada"}' $url | assay underlay id --nquads)";
  expect_exit(2, "url=https://example.org/c; " + identify, "cryptographic resource integrity");
  expect_exit(2, "url=ipfs://$(assay ipfs add --only-hash context.json); " + identify,
              "assay ipfs add");
  const std::string add_and_identify = "$(assay ipfs add context.json); " + identify;
  for (const std::string scheme : {"url=ipfs://", "url=dweb:/ipfs/"}) {
    EXPECT_THAT(out(scheme + add_and_identify), StartsWith("_:c14n0 <urn:name> \"Ada\""));
  }
}

}  // namespace
}  // namespace assay::cli
