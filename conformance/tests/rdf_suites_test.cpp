#include <absl/strings/str_split.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "conformance/engine/catalogue.hpp"
#include "conformance/engine/examination.hpp"
#include "conformance/oracles/jsonld.hpp"
#include "conformance/oracles/rdf_canonical.hpp"
#include "conformance/reference.hpp"
#include "conformance/suites/rdf/compare.hpp"
#include "conformance/suites/rdf/documents.hpp"
#include "conformance/suites/rdf/laws.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::conformance::rdf_suite {
namespace {

using testing::must;

// The productions that the oracle matches in generated documents, each of which must mean its
// model.
std::set<std::string> productions_reached(Syntax syntax) {
  std::set<std::string> productions;
  for (const Focus focus : {Focus::strings, Focus::iris, Focus::labels, Focus::values,
                            Focus::layout, Focus::structure}) {
    const Generator generator{[&](Draw& draw) {
      const Document document = draw_document(draw, syntax, focus);
      const Result<Quads> read = oracle::read_rdf(
          syntax, document.text, {.base = document.base, .productions = &productions});
      EXPECT_TRUE(read && oracle::isomorphic(*read, document.quads)) << document.text;
      return Json();
    }};
    for (std::size_t size = 0; size < 100; ++size) {
      sample(generator, size, size);
    }
  }
  return productions;
}

TEST(RdfGenerators, ReachEveryProductionOfNQuads) {
  EXPECT_THAT(
      productions_reached(Syntax::nquads),
      ::testing::UnorderedElementsAre("BLANK_NODE_LABEL", "ECHAR", "EOL", "IRIREF", "LANGTAG",
                                      "STRING_LITERAL_QUOTE", "UCHAR/U", "UCHAR/u", "WS", "comment",
                                      "graphLabel", "literal/datatype", "statement/last"));
}

TEST(RdfGenerators, ReachEveryProductionOfTrig) {
  const std::vector<std::string> names = absl::StrSplit(
      "ANON,BLANK_NODE_LABEL,BooleanLiteral,DECIMAL,DOUBLE,ECHAR,EXPONENT,INTEGER,IRIREF,IRIREF/"
      "relative,LANGTAG,PERCENT,PNAME_LN,PNAME_NS,PNAME_NS/"
      "empty,PN_LOCAL_ESC,PN_PREFIX,STRING_LITERAL_LONG_QUOTE,STRING_LITERAL_LONG_SINGLE_QUOTE,"
      "STRING_LITERAL_QUOTE,STRING_LITERAL_SINGLE_QUOTE,UCHAR/U,UCHAR/"
      "u,WS,base,blankNodePropertyList,block/GRAPH,block/wrappedGraph,collection,collection/"
      "empty,comment,literal/datatype,objectList/comma,predicateObjectList/last "
      "semicolon,predicateObjectList/repeated "
      "semicolon,predicateObjectList/semicolon,prefixID,sparqlBase,sparqlPrefix,subject,subject/"
      "collection,triples/blankNodePropertyList,triples/blankNodePropertyList "
      "alone,triples2,triplesBlock,triplesBlock/no "
      "dot,triplesOrGraph/predicateObjectList,triplesOrGraph/wrappedGraph,verb/a",
      ',');
  EXPECT_THAT(productions_reached(Syntax::trig), ::testing::UnorderedElementsAreArray(names));
}

// The verdict and the cause for an answer that is not the expected one.
std::string ruling_on(const std::string& nquads, const std::string& answer) {
  const std::unique_ptr<Adapter> adapter = must(reference_in_process());
  Trial trial(*adapter);
  explain_canonical(trial, {{"nquads", nquads}, {"hash", "sha256"}}, "", answer);
  const Trial::Ruling& ruling = trial.record().rulings.at(0);
  return (ruling.verdict == Verdict::differs ? "differs: " : "fail: ") + ruling.finding.cause;
}

TEST(RdfVerdicts, OtherReadingsOnlyDiffer) {
  EXPECT_EQ(ruling_on("_:a <urn:p> \"a\"@EN .\n", "_:c14n0 <urn:p> \"a\"@en .\n"),
            "differs: gives a language tag in another case");
  EXPECT_EQ(ruling_on("_:a <urn:p> \"\\uFFFF\" .\n", "_:c14n0 <urn:p> \"\xEF\xBF\xBF\" .\n"),
            "differs: does not escape U+FFFE or U+FFFF");
  const std::string loop = "_:a <urn:p> _:a .\n_:a <urn:q> _:b .\n_:b <urn:p> _:c .\n";
  const auto twice =
      oracle::canonicalize(quads_of(loop), {.reading = {.counts_each_mention = true}});
  EXPECT_EQ(ruling_on(loop, twice->nquads),
            "differs: counts a quad twice for a blank node that it holds twice");
}

TEST(RdfVerdicts, EachSideOfATieOnlyDiffers) {
  const std::string tied =
      "_:n4 <urn:p> _:n2 _:n3 .\n_:n1 <urn:p> _:n4 .\n_:n1 <urn:p> _:n3 _:n2 .\n";
  std::set<std::string> forms;
  for (std::uint32_t seed = 100; seed < 120; ++seed) {
    forms.insert(oracle::canonicalize(quads_of(tied), {.tie_seed = seed})->nquads);
  }
  ASSERT_EQ(forms.size(), 2);
  for (const std::string& form : forms) {
    EXPECT_EQ(ruling_on(tied, form), "differs: breaks a tie in another way");
  }
}

TEST(RdfVerdicts, FaultsAreToldApart) {
  const std::string input = "_:a <urn:p> \"\\t\" .\n";
  EXPECT_EQ(ruling_on(input, "_:c14n1 <urn:p> \"\\t\" .\n"),
            "fail: gives blank nodes other labels");
  EXPECT_EQ(ruling_on(input, "_:c14n0 <urn:p> \"\t\" .\n"),
            "fail: departs from canonical N-Quads at a tab, backspace or form feed");
  EXPECT_EQ(ruling_on(input, ""), "fail: loses a quad");
}

TEST(JsonLdOracle, SpellsNumbers) {
  EXPECT_EQ(oracle::native_literal(0.97, "").value, "9.7E-1");
  EXPECT_EQ(oracle::native_literal(42.0, "").value, "42");
  EXPECT_EQ(oracle::native_literal(1e21, "").value, "1.0E21");
  EXPECT_EQ(oracle::json_literal(must(parse_json("[1e21, 1e20, 1e-6, 1e-7, 4.50]"))).value,
            "[1e+21,100000000000000000000,0.000001,1e-7,4.5]");
}

TEST(RdfVectors, TheReferencePassesTheW3cSuites) {
  ASSAY_NEED_VECTORS("rdf");
  const std::vector<Suite> suites =
      must(select_suites({.suites = {"rdf", "jsonld"},
                          .cases = {"*/w3c/*"},
                          .vectors = {testing::vectors_path("rdf")}}));
  const std::unique_ptr<Adapter> reference = must(reference_in_process());
  std::map<std::string, int> passed;
  for (const Suite& suite : suites) {
    for (const Case& each : suite.cases) {
      const Trial::Record record = judge(each.law, each.input, *reference);
      const std::string& id = each.info.id;
      EXPECT_TRUE(record.rulings.empty() && !record.skipped && !record.discarded) << id;
      EXPECT_THAT(each.info.iri, ::testing::StartsWith("https://w3c.github.io/"));
      ++passed[id.substr(0, id.rfind('/'))];
    }
  }
  const std::map<std::string, int> expected = {
      {"rdf/w3c/canon", 86},      {"rdf/w3c/ntriples", 70},  {"rdf/w3c/nquads", 87},
      {"rdf/w3c/turtle", 313},    {"rdf/w3c/trig", 356},     {"jsonld/w3c/toRdf", 456},
      {"jsonld/w3c/expand", 376}, {"jsonld/w3c/fromRdf", 53}};
  EXPECT_EQ(passed, expected);
}

}  // namespace
}  // namespace assay::conformance::rdf_suite
