#include "assay/rdf/turtle.hpp"

#include <gtest/gtest.h>

#include "assay/base/bytes.hpp"
#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/vocabulary.hpp"
#include "assay/rdf/w3c_manifest_test.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::rdf {
namespace {

using testing::fails;
using testing::must;
using namespace std::string_literals;

std::string canonical(const Dataset& dataset) {
  return must(canonicalize(dataset));
}

Result<Dataset> read_with_prefix(const std::string& statements) {
  return read_trig("PREFIX : <x:> " + statements);
}

std::string nquads_of(const std::string& statements) {
  return write_nquads(must(read_with_prefix(statements)));
}

std::string repeat(const std::string& text, std::size_t count) {
  std::string result;
  while (count-- > 0) {
    result += text;
  }
  return result;
}

TEST(ReadTurtle, KeepsLabelsThatDifferInCaseApartFromEachOtherAndFromAnonymousNodes) {
  EXPECT_EQ(canonical(must(read_with_prefix("_:b1 :p _:B1, [], _:b0, _:b2 ."))),
            canonical(must(read_with_prefix("_:v :p _:w, _:x, _:y, _:z ."))));
}

TEST(ReadTurtle, ReadsAnIntegerThatTheFullStopFollows) {
  EXPECT_EQ(nquads_of(":s :p 1."), "<x:s> <x:p> \"1\"^^<" + std::string(kXsdInteger) + "> .\n");
}

TEST(ReadTurtle, ReadsUnusualButValidTokens) {
  EXPECT_EQ(nquads_of(R"(:s :p """a"\n""" .)"), "<x:s> <x:p> \"a\\\"\\n\" .\n");
  EXPECT_EQ(nquads_of("PREFIX true1: <y:> :s :p true1:o ."), "<x:s> <x:p> <y:o> .\n");
  EXPECT_EQ(nquads_of(":s :p 'a' @en ."), "<x:s> <x:p> \"a\"@en .\n");
  EXPECT_EQ(nquads_of("# \0 \r:s :p '\0' ."s), "<x:s> <x:p> \"\\u0000\" .\n");
}

TEST(ReadTurtle, ANameMeansSomethingElseOnceItsPrefixDoes) {
  const std::string statement = "p:s p:p p:o ;" + std::string(1000, ' ') + ".\n";
  const Dataset dataset = testing::must(
      read_turtle("PREFIX p: <urn:a:>\n" + statement + "PREFIX p: <urn:b:>\n" + statement));
  EXPECT_EQ(dataset.text(dataset.quads()[1].subject), "<urn:b:s>");
}

TEST(ReadTurtle, RefusesNearMisses) {
  for (const std::string& text :
       {R"(:s :p "\uD800" .)"s, R"(:s :p "\U00110000" .)"s, R"(:s :p <x:\u007B> .)"s,
        ":s :p 'a'@en- ."s, ":s :p '\xC0\xAF' ."s, ":s :p :o .\0:s :p :o ."s, "[] ."s, "{ [] }"s,
        "a :p :o ."s, "a { }"s, "{ [ :p :o ] . . }"s, ":s :p _:-a ."s, "[ == :s ; :p :o ] ."s,
        ":s :p ( 1. ) ."s, ":s :p 'a'^:t ."s, "{ PREFIX p: <x:> }"s, ":s :p [ :q ] ."s}) {
    EXPECT_TRUE(fails(read_with_prefix(text), Errc::bad_syntax)) << text;
  }
  EXPECT_TRUE(fails(read_turtle("<x:g> { }"), Errc::bad_syntax, "TriG"));
}

TEST(ReadTurtle, NeedsABaseForARelativeIri) {
  EXPECT_TRUE(fails(read_turtle("<x:s> <x:p> <o> ."), Errc::bad_syntax, "--base"));
  EXPECT_EQ(write_nquads(must(read_turtle("<./s> <../p> <> .", "x://h/a/b"))),
            "<x://h/a/s> <x://h/p> <x://h/a/b> .\n");
  EXPECT_TRUE(fails(read_turtle("", "a/b"), Errc::invalid, "not an absolute IRI"));
}

TEST(ReadTurtle, GivesLineColumnAndCause) {
  const auto error_of = [](const std::string& text) {
    return read_with_prefix("\r\n" + text).error().describe();
  };
  EXPECT_EQ(error_of(":é :p :o :x ."), "line 2, column 10: expected ',', ';' or '.', found ':x'");
  EXPECT_EQ(error_of(":s 'p' :o ."), "line 2, column 4: expected a predicate, found ''p''");
  EXPECT_EQ(error_of(":s :p ."), "line 2, column 7: expected an object, found '.'");
  EXPECT_EQ(error_of(":s :p :o"), "line 2, column 9: expected '.', found the end of the input");
  EXPECT_EQ(error_of("q:s :p :o ."), "line 2, column 1: the prefix 'q:' is not declared");
}

TEST(ReadTurtle, LimitsNesting) {
  const auto nested = [](std::size_t depth) {
    return read_with_prefix(":s :p " + repeat("[ :p ", depth) + "1" + repeat("]", depth) + ".");
  };
  EXPECT_EQ(must(nested(kTurtleNestingDepthMax)).quads().size(), kTurtleNestingDepthMax + 1);
  EXPECT_TRUE(fails(nested(kTurtleNestingDepthMax + 1), Errc::limit_exceeded));
  EXPECT_TRUE(fails(read_turtle(repeat("(", 100'000)), Errc::limit_exceeded));
}

TEST(WriteTurtle, GroupsAndAbbreviates) {
  Prefixes prefixes;
  const Dataset dataset = must(read_trig(
      "PREFIX : <x:> PREFIX unused: <y:> :s :p 1, (true [:q 'a'@en]); a :T . :g { [] :p <x:a/b> }",
      "", &prefixes));
  EXPECT_EQ(write_trig(dataset, prefixes), R"(@prefix : <x:> .

:s
  a :T ;
  :p 1, ( true [
      :q "a"@en
    ] ) .

:g {
  []
    :p <x:a/b> .
}
)");
  EXPECT_TRUE(fails(write_turtle(dataset), Errc::invalid, "TriG"));
}

TEST(WriteTurtle, KeepsBlankNodesThatCannotBeWrittenInPlace) {
  const std::string rdf = "PREFIX r: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> ";
  for (const std::string& text :
       {"_:a :p _:a ."s, "_:a :p [ :p _:a ; :q [] ] ."s, ":s :p _:a . :g { _:a :p 1 }"s,
        "_:g { :s :p _:g }"s, rdf + "_:a r:first _:a ; r:rest () ."s,
        rdf + "_:a r:first 1 ; r:rest [ r:first 2 ; r:rest _:a ] ."s,
        rdf + ":s :p [ r:first 1 ; r:rest :open ] ."s,
        ":s :p " + repeat("[ :p ( ", 40) + repeat(") ]", 40) + "."}) {
    const Dataset dataset = must(read_with_prefix(text));
    EXPECT_EQ(canonical(must(read_trig(write_trig(dataset)))), canonical(dataset)) << text;
  }
}

// Runs each test of a W3C manifest, writes what it read and reads that too. Returns their number.
std::size_t run_w3c_suite(const std::string& name, decltype(read_turtle) read) {
  const std::string folder = testing::vectors_path("rdf/rdf-syntax/" + name + "/");
  const std::vector<W3cTest> tests = read_w3c_manifest(folder);
  for (const W3cTest& test : tests) {
    SCOPED_TRACE(test.action);
    const Result<Dataset> dataset =
        read(must(read_file(folder + test.action)),
             "https://w3c.github.io/rdf-tests/rdf/rdf11/" + name + "/" + test.action, nullptr);
    EXPECT_EQ(dataset.has_value(), !test.is_negative);
    if (dataset) {
      EXPECT_EQ(canonical(must(read(write_trig(*dataset), "", nullptr))), canonical(*dataset));
    }
    if (dataset && !test.result.empty()) {
      EXPECT_EQ(canonical(*dataset),
                canonical(must(read_nquads(must(read_file(folder + test.result))))));
    }
  }
  return tests.size();
}

TEST(ReadTurtle, PassesTheW3cSuites) {
  ASSAY_NEED_VECTORS("rdf/rdf-syntax");
  EXPECT_EQ(run_w3c_suite("rdf-turtle", read_turtle), 313);
  EXPECT_EQ(run_w3c_suite("rdf-trig", read_trig), 356);
}

TEST(ReadTurtle, GivesTheKnownHashesOfRealOntologiesBeforeAndAfterWriting) {
  ASSAY_NEED_VECTORS("rdf/real");
  for (const auto& [file, hash] :
       {std::pair("brick/Brick.ttl",
                  "557f72b645446fb43e2f9620e266d007165f5b23e900a0d2f7617af014391447"),
        {"owl-time/time.ttl",
         "8f76475db0a6583a130b3c317b32e592ad38a1ac49c1a179a900e5ea0f7d180b"}}) {
    Prefixes prefixes;
    const std::string text = must(read_text_file(testing::vectors_path("rdf/real/"s + file)));
    const Dataset dataset = must(read_turtle(text, "", &prefixes));
    const Dataset again = must(read_turtle(must(write_turtle(dataset, prefixes))));
    EXPECT_EQ(to_hex(as_bytes(sha256(canonical(dataset)))), hash);
    EXPECT_EQ(to_hex(as_bytes(sha256(canonical(again)))), hash);
  }
}

}  // namespace
}  // namespace assay::rdf
