#include "assay/rdf/nquads.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "assay/base/file.hpp"
#include "assay/rdf/syntax.hpp"
#include "assay/rdf/w3c_manifest_test.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::rdf {
namespace {

using testing::fails;
using testing::must;
using namespace std::string_literals;

std::string rewritten(const std::string& text) {
  return write_nquads(must(read_nquads(text)));
}

// Returns the number of tests.
std::size_t run_w3c_suite(const std::string& name, Syntax syntax) {
  const std::string folder = testing::vectors_path("rdf/rdf-syntax/" + name + "/");
  const std::vector<W3cTest> tests = read_w3c_manifest(folder);
  for (const W3cTest& test : tests) {
    SCOPED_TRACE(test.action);
    const auto dataset = read_dataset(must(read_file(folder + test.action)), {.syntax = syntax});
    EXPECT_EQ(dataset.has_value(), !test.is_negative);
    if (dataset) {
      EXPECT_EQ(rewritten(write_nquads(*dataset)), write_nquads(*dataset));
    }
  }
  return tests.size();
}

TEST(ReadNQuads, PassesTheW3cSuites) {
  ASSAY_NEED_VECTORS("rdf/rdf-syntax");
  EXPECT_EQ(run_w3c_suite("rdf-n-triples", Syntax::ntriples), 70);
  EXPECT_EQ(run_w3c_suite("rdf-n-quads", Syntax::nquads), 87);
}

TEST(ReadNQuads, UndoesAndRedoesEscapesCanonically) {
  EXPECT_EQ(rewritten(R"(<x:\u00e9> <x:p> "\u00e9\U0001F600 C:\\new \' \u001f\u0009\uFFFF" .)"),
            "<x:é> <x:p> \"é\U0001F600 C:\\\\new ' \\u001F\\t\\uFFFF\" .\n");
}

TEST(ReadNQuads, TakesCommentsEveryLineEndAndTightSpacing) {
  EXPECT_EQ(rewritten("# a\r\n\r<x:s><x:p>\"a\"_:g.# b\n\n\t_:a.b <x:p> \"b\"@en-GB ."),
            "<x:s> <x:p> \"a\" _:g .\n_:a.b <x:p> \"b\"@en-GB .\n");
}

TEST(ReadNQuads, TellsApartSubjectsThatStartAlike) {
  EXPECT_EQ(rewritten("_:a <x:p> _:o .\n_:a  <x:p> _:o .\n_:ab<x:p> _:o .\n_:ab.c <x:p> _:o ."),
            "_:a <x:p> _:o .\n_:a <x:p> _:o .\n_:ab <x:p> _:o .\n_:ab.c <x:p> _:o .\n");
}

TEST(ReadNQuads, GivesLineColumnAndCause) {
  const auto refuses = [](const std::string& line, std::string_view message) {
    return fails(read_nquads("<x:s> <x:p> <x:o> .\r\n" + line), Errc::bad_syntax, message);
  };
  EXPECT_TRUE(refuses("<x:é> <x:p> <o> .", "line 2, column 13: the IRI 'o' is relative"));
  EXPECT_TRUE(refuses("<x:a b> <x:p> <x:o> .", "column 5: an IRI cannot hold a space"));
  EXPECT_TRUE(refuses(R"(<x:s> <x:p> "\uD83D\uDE00" .)", "surrogate"));
  EXPECT_TRUE(refuses(R"(<x:s> <x:p> "\U00110000" .)", "beyond U+10FFFF"));
  EXPECT_TRUE(refuses("<x:s> <x:p> \"a\"@en- .", "language tag"));
  EXPECT_TRUE(refuses("<x:s> <x:p> \"\xC0\x80\" .", "not UTF-8"));
  EXPECT_TRUE(refuses("\0<x:s> <x:p> <x:o> ."s, "line 2, column 1"));
  EXPECT_TRUE(refuses("<x:s> <x:p> <x:o>", "found the end of the input"));
}

// Large inputs are read in batches, on two threads.
TEST(ReadNQuads, KeepsOrderEscapesAndErrorsOfALargeInput) {
  std::string text;
  std::string expected;
  for (int line = 0; line < 20 * 2048; ++line) {
    const std::string graph = line % 7 < 3 ? "" : fmt::format("_:g{} ", line / 2);
    text += fmt::format("<x:\\u0073{}> <x:p> \"\\u0041{}\" {}.\n", line / 3, line % 1000, graph);
    expected += fmt::format("<x:s{}> <x:p> \"A{}\" {}.\n", line / 3, line % 1000, graph);
  }
  EXPECT_TRUE(rewritten(text) == expected);
  EXPECT_TRUE(fails(read_nquads(text + "junk\n" + text), Errc::bad_syntax, "line 40961, column 1"));
  EXPECT_TRUE(fails(read_nquads(text + "#\xE9\n" + text), Errc::bad_syntax, "40961, column 2"));
}

TEST(Syntax, ComesFromAnExtensionInEitherCase) {
  EXPECT_EQ(syntax_of_path("a.b/DATA.TTL"), Syntax::turtle);
  EXPECT_EQ(syntax_of_path("data.jsonld"), Syntax::jsonld);
  EXPECT_EQ(syntax_of_path("a.ttl/data"), std::nullopt);
}

TEST(Syntax, ComesFromTheContentOtherwise) {
  for (const char* text : {"<x:s> <x:p> \"a\" .", "PREFIX : <x:> :s :p 'a' .",
                           "{ <x:s> <x:p> 'a' }", R"( [{"@id": "x:s", "x:p": "a"}])"}) {
    EXPECT_EQ(write_nquads(must(read_dataset(text))), "<x:s> <x:p> \"a\" .\n") << text;
  }
  EXPECT_TRUE(fails(read_dataset("<?xml version=\"1.0\"?>"), Errc::unsupported, "RDF/XML"));
}

}  // namespace
}  // namespace assay::rdf
