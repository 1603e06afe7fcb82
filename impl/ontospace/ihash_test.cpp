#include "assay/ontospace/ihash.hpp"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/ontospace/document.hpp"
#include "assay/ontospace/names.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/turtle.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::ontospace {
namespace {

using testing::fails;
using testing::must;

constexpr std::size_t kMaxBytes = 1 << 20;

rdf::Dataset graph(const std::string& turtle) {
  return must(rdf::read_trig("@prefix : <urn:> . " + turtle));
}

std::string document_of(const std::string& turtle) {
  return must(make_document(graph(turtle), Weave::alg3, kMaxBytes)).text;
}

TEST(IHash, MatchesThePublicVectorsInBothForms) {
  ASSAY_NEED_VECTORS("ontospace/ihash.json");
  const auto file =
      nlohmann::json::parse(must(read_file(testing::vectors_path("ontospace/ihash.json"))));
  ASSERT_GE(file.at("vectors").size(), 24);
  for (const auto& vector : file.at("vectors")) {
    const rdf::Dataset triples = must(rdf::read_ntriples(vector.at("nt").get<std::string>()));
    for (const Weave weave : {Weave::alg3, Weave::both}) {
      const std::string expected = vector.at(std::string(name_of(weave)));
      EXPECT_EQ(to_hex(as_bytes(must(ihash(triples, {weave})))), expected) << vector.at("name");
      IncrementalHash hash(weave);
      for (const rdf::Quad& triple : triples.quads()) {
        hash.insert(triples.view(triple.subject), triples.view(triple.predicate),
                    triples.view(triple.object));
      }
      EXPECT_EQ(to_hex(as_bytes(hash.digest())), expected) << vector.at("name");
    }
  }
}

TEST(IHash, HashesTheTermsWithNothingBetween) {
  EXPECT_EQ(must(ihash(graph(":s :p 'a\\tb'@EN-gb ."))), sha256("<urn:s><urn:p>\"a\\tb\"@en-gb"));
  EXPECT_EQ(must(ihash(graph("[] :p [] ."))), sha256("Magic_S<urn:p>Magic_O"));
  EXPECT_EQ(must(ihash(graph(R"(:s :p '\uFFFE\\uFFFF' .)"))),
            sha256("<urn:s><urn:p>\"\xEF\xBF\xBE\\\\uFFFF\""));
}

TEST(IHash, CountsTriplesOfOneSpellingOnce) {
  const Sha256Digest one = must(ihash(graph("_:x :p 'a'@en-gb .")));
  EXPECT_EQ(must(ihash(graph("_:x :p 'a'@en-gb, 'a'@en-gb, 'a'@en-GB ."))), one);
  EXPECT_EQ(must(ihash(graph("_:x :p 'a'@EN-gb, 'a'@en-GB ."))), one);
}

TEST(IHash, RefusesNamedGraphsAndNamesACircle) {
  EXPECT_TRUE(fails(ihash(graph(":g { :s :p :o }")), Errc::unsupported, "<urn:g>"));
  const rdf::Dataset lasso = graph("_:b :tail _:c . _:in :p _:a . _:a :q _:b . _:b :r _:a .");
  EXPECT_TRUE(fails(ihash(lasso), Errc::inconsistent, "_:b <urn:r> _:a <urn:q> _:b;"));
  EXPECT_TRUE(ihash(lasso, {.allow_circles = true}));
}

TEST(ViciousCircle, IsFoundAtTheEndOfAVeryLongPath) {
  constexpr std::size_t kLength = 200'000;
  rdf::Dataset path;
  const rdf::Term predicate = path.iri("urn:p");
  const rdf::Term first = path.fresh_blank();
  rdf::Term last = first;
  for (std::size_t arc = 0; arc < kLength; ++arc) {
    const rdf::Term next = path.fresh_blank();
    path.add({std::exchange(last, next), predicate, next});
  }
  EXPECT_TRUE(find_vicious_circle(path).empty());
  path.add({last, predicate, first});
  EXPECT_EQ(find_vicious_circle(path).size(), kLength + 1);
}

TEST(Document, IsSortedDistinctAndTheSameForIsomorphicGraphs) {
  const std::string text = document_of(":s :p _:my-node, 'b'@EN, 'b'@en, '\\uFFFF', 'a' .");
  EXPECT_EQ(text,
            "<urn:s> <urn:p> \"a\" .\n<urn:s> <urn:p> \"b\"@en .\n"
            "<urn:s> <urn:p> \"\xEF\xBF\xBF\" .\n<urn:s> <urn:p> _:c14n0 .\n");
  EXPECT_EQ(must(check_document(text, Weave::both)),
            must(ihash(must(rdf::read_ntriples(text)), {Weave::both})));
  EXPECT_EQ(document_of("_:a :p 1 . _:b :p 2 ."), document_of("_:a :p 2 . _:b :p 1 ."));
}

TEST(Document, IsMadeForAGraphThatIsTooHardToCanonicalize) {
  std::string bipartite;
  for (int left = 0; left < 12; ++left) {
    for (int right = 0; right < 12; ++right) {
      bipartite += "_:l" + std::to_string(left) + " :p _:r" + std::to_string(right) + " . ";
    }
  }
  const std::string text = document_of(bipartite);
  EXPECT_THAT(text, ::testing::StartsWith("_:b0 "));
  EXPECT_EQ(must(check_document(text, Weave::alg3)), must(ihash(graph(bipartite))));
}

TEST(Document, MayBeExactlyAsLargeAsTheLimit) {
  const std::size_t size = document_of("[] :p :o .").size();
  EXPECT_TRUE(make_document(graph("[] :p :o ."), Weave::alg3, size));
  EXPECT_TRUE(
      fails(make_document(graph("[] :p :o ."), Weave::alg3, size - 1), Errc::limit_exceeded));
}

TEST(Document, HasOnlyOneSpelling) {
  const std::string line = "<urn:s> <urn:p> <urn:o> .\n";
  EXPECT_TRUE(check_document("", Weave::alg3));
  EXPECT_TRUE(check_document(line, Weave::alg3));
  for (const std::string& text : std::vector<std::string>{
           line + line, line + "\n", line + "# note\n", line + "<urn:a> <urn:p> <urn:o> .\n",
           "<urn:s> <urn:p> <urn:o> .", "<urn:s> <urn:p> <urn:o> .\r\n",
           "<urn:s>  <urn:p> <urn:o> .\n", "<urn:s> <urn:p> \"a\"@EN .\n",
           "<urn:s> <urn:p> \"\\u0041\" .\n", "_:1 <urn:p> <urn:o> .\n",
           "<urn:s> <urn:p> _:a-b .\n", "\xEF\xBB\xBF" + line, "<urn:s> <urn:p> \"\xFF\" .\n"}) {
    EXPECT_TRUE(fails(check_document(text, Weave::alg3), Errc::bad_syntax)) << text;
  }
}

TEST(Names, HaveOneSpellingAndALimit) {
  const std::string start = "did:ihash:" + std::string(64, 'a') + ":";
  EXPECT_EQ(must(VersionName::parse(start + "9223372036854775807")).time_ms, INT64_MAX);
  for (const char* time : {"", "0", "01", "1\n", "-1", "+1", "9223372036854775808", "1#x"}) {
    EXPECT_TRUE(fails(VersionName::parse(start + time), Errc::bad_syntax)) << time;
  }
  EXPECT_TRUE(check_graph_name("urn:" + std::string(2044, 'a')));
  for (const std::string& name : std::vector<std::string>{
           "urn:" + std::string(2045, 'a'), "", "people", "urn:a b", "urn:\xFF", start + "1"}) {
    EXPECT_TRUE(fails(check_graph_name(name), Errc::invalid)) << name;
  }
}

}  // namespace
}  // namespace assay::ontospace
