#include "assay/rdf/jsonld/jsonld.hpp"

#include <gtest/gtest.h>

#include "assay/base/file.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/turtle.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::rdf::jsonld {
namespace {

using testing::fails;
using testing::must;
using namespace std::string_literals;

// The lexical form of the literal that `value` gives.
std::string form_of(const std::string& value) {
  const Dataset dataset = must(to_rdf(R"({"x:p": )" + value + "}"));
  return dataset.quads().empty() ? "nothing"
                                 : dataset.view(dataset.quads()[0].object).lexical_form();
}

std::string json_form_of(const std::string& value) {
  return form_of(R"({"@type": "@json", "@value": )" + value + "}");
}

Dataset trig(const std::string& statements) {
  return must(read_trig("PREFIX : <x:> PREFIX r: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> " +
                        statements));
}

TEST(JsonLdNumbers, WholeOnesBelowTenToThe21AreIntegers) {
  EXPECT_EQ(form_of("42.0"), "42");
  EXPECT_EQ(form_of("-0.0"), "0");
  EXPECT_EQ(form_of("1e20"), "100000000000000000000");
  EXPECT_EQ(form_of("9007199254740993"), "9007199254740993");
  EXPECT_EQ(form_of("1000000000000000000000"), "1.0E21");
}

TEST(JsonLdNumbers, DoublesHaveSixteenDigitsAtMost) {
  EXPECT_EQ(form_of("0.97"), "9.7E-1");
  EXPECT_EQ(form_of("-1e-7"), "-1.0E-7");
  EXPECT_EQ(form_of("0.30000000000000004"), "3.0E-1");
  EXPECT_EQ(form_of("9.95"), "9.949999999999999E0");
  EXPECT_EQ(form_of("5e-324"), "4.940656458412465E-324");
  EXPECT_EQ(form_of("2251799813685248.5"), "2.251799813685249E15");
  EXPECT_EQ(form_of(R"({"@value": 0, "@type": "http://www.w3.org/2001/XMLSchema#double"})"),
            "0.0E0");
}

TEST(JsonLdJsonLiterals, FollowTheCanonicalizationScheme) {
  EXPECT_EQ(json_form_of("[1.0, -0.0, 1e21, 1e20, 1.5e-7, 0.000001, 12.5, 9007199254740993]"),
            "[1,0,1e+21,100000000000000000000,1.5e-7,0.000001,12.5,9007199254740992]");
  EXPECT_EQ(json_form_of(R"({"Ａ": 1, "😀": 2, "": "\u001F\/\u007f"})"),
            "{\"\":\"\\u001f/\x7F\",\"😀\":2,\"Ａ\":1}");
}

TEST(JsonLdLanguages, MustBeWellFormed) {
  for (const char* tag : {"en", "zh-yue-Hant-HK", "es-419", "de-1996", "sl-rozaj-biske", "x-a",
                          "en-a-bb-u-co-x-1", "i-klingon", "zh-min-nan", "abcdefgh"}) {
    EXPECT_TRUE(is_well_formed_language(tag)) << tag;
  }
  for (const char* tag : {"", "e", "en-", "en_US", "en--US", "en-a", "en-x", "en-US-GB", "1a", "é",
                          "abcdefghi", "en-a-b"}) {
    EXPECT_FALSE(is_well_formed_language(tag)) << tag;
  }
}

TEST(JsonLdErrors, GiveThePlaceOfBadSyntax) {
  EXPECT_TRUE(fails(expand("{\r\n\"é\": 1,}"), Errc::bad_syntax,
                    "line 2, column 8: not JSON: a comma follows the last item"));
  EXPECT_TRUE(fails(expand("{}\0x"s), Errc::bad_syntax, "line 1, column 3"));
  EXPECT_TRUE(fails(expand(""), Errc::bad_syntax, "unexpected end of input"));
  EXPECT_TRUE(fails(expand(R"(["\ud800"])"), Errc::bad_syntax, "surrogate"));
  EXPECT_TRUE(
      fails(expand("[1, 1e999]"), Errc::limit_exceeded, "line 1, column 5: the number '1e999'"));
}

TEST(JsonLdErrors, GiveTheCodeAndThePlaceOfTheValueAtFault) {
  EXPECT_EQ(expand("{\"x:z\": \"]\\\"\", \"x:p\": [{},\n {\"\\u0040id\" : 5}]}").error().describe(),
            "line 2, column 16: invalid @id value: @id must be a string, not 5");
  const Options options{.contexts = {{"x:c", {"c.json", R"({"@context": {"a": 1}})"}}}};
  EXPECT_TRUE(fails(expand(R"({"@context": "x:c"})", options), Errc::invalid,
                    "c.json:1:20: invalid term definition"));
  EXPECT_TRUE(fails(to_rdf(R"([{"@id": "x:a", "@index": "1"}, {"@id": "x:a", "@index": "2"}])"),
                    Errc::invalid, "conflicting indexes"));
}

TEST(JsonLdContexts, ComeOnlyFromFilesThatTheUserMaps) {
  const std::string document = R"({"@context": "x:c?v=1", "@id": "x:s", "p": "o"})";
  Options options;
  EXPECT_TRUE(fails(to_rdf(document, options), Errc::not_found, "--context 'x:c?v=1=FILE'"));
  const testing::Scratch scratch;
  const std::string file = scratch.write("c.json", "\xEF\xBB\xBF{\"@context\": {\"p\": \"x:p\"}}");
  must(add_context_file(options, "x:c?v=1=" + file));
  EXPECT_EQ(write_nquads(must(to_rdf(document, options))), "<x:s> <x:p> \"o\" .\n");
  EXPECT_TRUE(fails(add_context_file(options, file), Errc::invalid, "URL=FILE"));
}

TEST(JsonLdContexts, CannotLoseAProtectedTermToAReservedWord) {
  EXPECT_TRUE(fails(expand(R"({"@context": [{"@protected": true, "p": "x:p"}, {"p": "@later"}]})"),
                    Errc::invalid, "protected term redefinition"));
}

TEST(JsonLdContexts, KeepTheirTermsThroughManyLayers) {
  std::string contexts = R"({"p": "x:old", "q": "x:q"}, {"p": "x:p", "q": null})";
  for (int count = 0; count < 200; ++count) {
    contexts += ", {}";
  }
  EXPECT_EQ(write_nquads(must(
                to_rdf(R"({"@id": "x:s", "p": "1", "q": "2", "@context": [)" + contexts + "]}"))),
            "<x:s> <x:p> \"1\" .\n");
}

TEST(JsonLdLimits, BoundNestingAndChainsOfTerms) {
  EXPECT_TRUE(fails(expand(std::string(100'000, '[')), Errc::limit_exceeded, "line 1, column 501"));
  std::string nested;
  std::string chain;
  for (int level = 0; level < 500; ++level) {
    nested += R"({"x:p":)";
    chain += "\"t" + std::to_string(level) + "\": \"t" + std::to_string(level + 1) + "\",";
  }
  EXPECT_EQ(must(to_rdf(nested + "1" + std::string(500, '}'))).quads().size(), 500);
  EXPECT_TRUE(fails(expand(R"({"@context": {)" + chain + R"("t500": "x:p"}})"),
                    Errc::limit_exceeded, "context overflow"));
}

TEST(JsonLdLimits, BoundContextsThatLoadOneAnother) {
  Options options{.limits = {.context_steps_max = 1000}};
  options.contexts["x:self"].text = R"({"@context": "x:self"})";
  EXPECT_TRUE(fails(expand(R"({"@context": "x:self"})", options), Errc::limit_exceeded, "32 deep"));
  for (int level = 0; level < 30; ++level) {
    const std::string next = "\"x:" + std::to_string(level + 1) + "\"";
    options.contexts["x:" + std::to_string(level)].text =
        std::string(R"({"@context": [)").append(next).append(",").append(next).append("]}");
  }
  options.contexts["x:30"].text = R"({"@context": {"p": "x:p"}})";
  EXPECT_TRUE(fails(expand(R"({"@context": "x:0"})", options), Errc::limit_exceeded, "steps"));
}

TEST(JsonLdToRdf, TellsOnceOfEachThingThatItDrops) {
  std::vector<std::string> notices;
  const Options options{
      .on_dropped = [&](const Error& notice) { notices.push_back(notice.describe()); }};
  const auto* document = R"({"name": 1, "x:p": [{"@id": "a", "name": 2}, {"@id": "x:{"},
                             {"@value": "v", "@language": "en_US"}]})";
  EXPECT_TRUE(must(to_rdf(document, options)).quads().empty());
  EXPECT_EQ(notices, (std::vector<std::string>{
                         "line 1, column 10: dropped the key 'name': the context gives it no IRI",
                         "dropped the IRI 'a': it is relative, with no base",
                         "dropped the IRI 'x:{': it is malformed",
                         "dropped the strings in the language 'en_us': the tag is malformed"}));
}

TEST(JsonLdFromRdf, FoldsNoListWhoseNodesAreUsedOtherwise) {
  for (const char* text :
       {"_:a r:first _:a ; r:rest () .", "_:a r:first 1 ; r:rest [ r:first _:a ; r:rest () ] .",
        ":s :p _:a ; a _:a . _:a r:first 1 ; r:rest () .",
        ":s :p _:a . _:a r:first 1 ; r:rest () . _:a { :s :p 2 }",
        ":s :p _:a . _:a r:first 1 ; r:rest () . :g { _:a :p 2 }",
        ":s :p _:a . :g { _:a r:first 1 ; r:rest () }", ":s :p ( () ( 1 ( 2 ) ) ) ."}) {
    const Dataset dataset = trig(text);
    EXPECT_EQ(must(canonicalize(must(to_rdf(must(from_rdf(dataset)))))),
              must(canonicalize(dataset)))
        << text;
  }
}

TEST(JsonLdFromRdf, KeepsAnIntegerThatAReaderMightRoundAsAString) {
  const std::string document =
      must(from_rdf(trig(":s :p 9007199254740993, +007 ."), {.use_native_types = true}));
  EXPECT_NE(document.find(R"("@value": "9007199254740993")"), std::string::npos);
  EXPECT_NE(document.find(R"("@value": 7)"), std::string::npos);
}

TEST(JsonLdToRdf, GivesThePublishedFormOfACredential) {
  ASSAY_NEED_VECTORS("rdf/real/vc-di-eddsa");
  // The terms of the two contexts that this credential uses, scoped and protected as they are
  // there.
  Options options;
  options.contexts["https://www.w3.org/ns/credentials/v2"].text = R"({"@context": {
    "@protected": true, "id": "@id", "type": "@type", "cred": "https://www.w3.org/2018/credentials#",
    "name": "https://schema.org/name", "description": "https://schema.org/description",
    "VerifiableCredential": {"@id": "cred:VerifiableCredential", "@context": {
      "credentialSubject": {"@id": "cred:credentialSubject", "@type": "@id"},
      "issuer": {"@id": "cred:issuer", "@type": "@id"},
      "validFrom": {"@id": "cred:validFrom", "@type": "http://www.w3.org/2001/XMLSchema#dateTime"}}}}})";
  options.contexts["https://www.w3.org/ns/credentials/examples/v2"].text =
      R"({"@context": {"@vocab": "https://www.w3.org/ns/credentials/examples#"}})";
  const std::string stem = testing::vectors_path("rdf/real/vc-di-eddsa/alumni");
  EXPECT_EQ(must(canonicalize(must(to_rdf(must(read_text_file(stem + ".jsonld")), options)))),
            must(read_file(stem + ".canon.nq")));
}

}  // namespace
}  // namespace assay::rdf::jsonld
