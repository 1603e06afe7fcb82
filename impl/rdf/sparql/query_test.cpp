#include <gtest/gtest.h>

#include "assay/rdf/sparql/protocol.hpp"
#include "testing/results.hpp"

namespace assay::rdf::sparql {
namespace {

using testing::fails;
using testing::must;

constexpr std::string_view kPrefixes =
    "PREFIX : <urn:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

std::string repeated(std::string_view text, std::size_t count) {
  std::string out;
  for (std::size_t index = 0; index < count; ++index) {
    out += text;
  }
  return out;
}

class Sparql : public ::testing::Test {
 protected:
  void load(const std::string& trig) { data = must(read_trig(std::string(kPrefixes) + trig)); }

  Result<Answer> answer(const std::string& text, const Options& options = {}) const {
    ASSAY_ASSIGN(const Query query, Query::parse(std::string(kPrefixes) + text));
    return query.evaluate(*source_of(data), options);
  }

  // The rows as CSV, with "|" after each.
  std::string rows(const std::string& text, const Options& options = {}) const {
    std::string csv = must(write_answer(must(answer(text, options)), "csv"));
    csv.erase(0, csv.find('\n') + 1);
    std::erase(csv, '\r');
    std::replace(csv.begin(), csv.end(), '\n', '|');
    return csv;
  }

  void expect_values(std::initializer_list<std::pair<std::string, std::string>> cases) const {
    for (const auto& [expression, expected] : cases) {
      EXPECT_EQ(rows("SELECT (COALESCE(" + expression + ", 'error') AS ?x) {}"), expected + "|")
          << expression;
    }
  }

  Response respond_to(const Request& request) const { return respond(request, *source_of(data)); }
  Response get(const std::string& query, const std::string& accept = "") const {
    return respond_to({"GET", "query=" + percent_encode(query), "", accept});
  }

  Dataset data;
};

TEST_F(Sparql, ComputesExactlyWithIntegersAndDecimals) {
  expect_values({{"0.1 + 0.2 = 0.3", "true"},
                 {"9007199254740993 + 2", "9007199254740995"},
                 {"1 / 3", "0.333333333333333333"},
                 {"-7 / 2", "-3.5"},
                 {"6 / 0.002", "3000.0"},
                 {"1 / 0", "error"},
                 {"1e0 / 0", "INF"},
                 {"2 -1 * 3", "-1"},
                 {"ROUND(-2.5)", "-2.0"},
                 {"ROUND(0.49999999999999994e0)", "0.0E0"},
                 {"FLOOR(-0.1)", "-1.0"},
                 {"xsd:integer(-7.9e0)", "-7"},
                 {"xsd:float(0.1) = 0.1e0", "false"},
                 {"xsd:double('1e999')", "INF"},
                 {"xsd:double('NaN') != xsd:double('NaN')", "true"},
                 {"'300'^^xsd:byte + 1", "error"}});
}

TEST_F(Sparql, ComparesLongNumbersButRefusesToComputeWithThem) {
  const std::string huge = repeated("9", 78);
  expect_values(
      {{huge + " > " + repeated("9", 77) + "8", "true"}, {"-" + huge + " < 0.5", "true"}});
  EXPECT_TRUE(fails(answer("ASK { FILTER(" + huge + " + 1) }"), Errc::limit_exceeded, "36 digits"));
  EXPECT_TRUE(fails(answer("ASK { FILTER(" + repeated("1000000000 * ", 4) + "1) }"),
                    Errc::limit_exceeded, "36 digits"));
}

TEST_F(Sparql, ComparesTimesAcrossZones) {
  const auto time = [](const std::string& text) { return "'" + text + "'^^xsd:dateTime"; };
  expect_values(
      {{time("2020-01-01T01:00:00+01:00") + " = " + time("2020-01-01T00:00:00.000Z"), "true"},
       {time("1999-12-31T24:00:00Z") + " = " + time("2000-01-01T00:00:00Z"), "true"},
       {time("-0001-12-31T23:59:59.5Z") + " < " + time("0000-01-01T00:00:00Z"), "true"},
       {"YEAR(" + time("1999-12-31T24:00:00") + ")", "2000"},
       {"DAY(" + time("1900-02-29T00:00:00") + ")", "error"},
       {"xsd:date(" + time("2024-02-29T23:00:00-05:00") + ")", "2024-02-29-05:00"}});
  const std::chrono::system_clock::time_point now{std::chrono::seconds(86401)};
  EXPECT_EQ(rows("SELECT (NOW() AS ?x) {}", {.now = now}), "1970-01-02T00:00:01.000Z|");
}

TEST_F(Sparql, HandlesUnicodeText) {
  expect_values({{"UCASE('straße')", "STRASSE"},
                 {"SUBSTR('日本語', 2, 1)", "本"},
                 {R"(REGEX('é٣', '^\\w\\d$'))", "true"},
                 {R"(REGEX('a\rb', 'a.b'))", "false"},
                 {"REGEX('a', '(')", "error"},
                 {"REGEX('" + repeated("a", 200) + "!', '^(a+)+$')", "false"},
                 {R"(REPLACE('abab', '(a)(x)?', '[$1$2\\$]'))", "[a$]b[a$]b"},
                 {"REPLACE('abc', 'x*', '-')", "error"}});
}

TEST_F(Sparql, OrdersByKindAndThenByValue) {
  EXPECT_EQ(rows("SELECT ?x { VALUES ?x { 'b' 10 :i UNDEF 9.5 'a' 1e0 } } ORDER BY ?x"),
            "|urn:i|1e0|9.5|10|a|b|");
  EXPECT_EQ(
      rows("SELECT ?y { VALUES (?x ?y) { (1 'b') (1.0 'a') (01 'c') } } ORDER BY ?x DESC(?y)"),
      "c|b|a|");
}

TEST_F(Sparql, RefusesByNameWhatItDoesNotDo) {
  const std::initializer_list<std::pair<std::string, std::string>> cases = {
      {"ASK { SERVICE SILENT <urn:elsewhere> { ?s ?p ?o } }", "SERVICE"},
      {"ASK { FILTER(:f(1)) }", "extension function <urn:f>"},
      {"INSERT DATA { :a :b :c }", "SPARQL Update (INSERT)"},
      {R"(ASK { FILTER(REGEX('aa', '(a)\\1')) })", "back-reference"},
      {"ASK { FILTER(REGEX('a', '[a-z-[b]]')) }", "subtraction"},
      {"ASK { FILTER(REGEX('a', 'a(?=b)')) }", "look-around"}};
  for (const auto& [query, name] : cases) {
    EXPECT_TRUE(fails(answer(query), Errc::unsupported, name));
  }
  EXPECT_TRUE(fails(answer("SELECT *\n{ ?s ?p }"), Errc::bad_syntax, "expected a variable"));
  EXPECT_EQ(answer("SELECT *\n{ ?s ?p }").error().line, 2U);
}

TEST_F(Sparql, RefusesQueriesThatWouldExhaustTheStack) {
  for (const std::string& query :
       {"ASK " + repeated("{", 50000), "ASK { FILTER" + repeated("(", 50000),
        "ASK { ?s " + repeated("(", 50000), "ASK { ?s :p " + repeated("[ :p ", 50000),
        "ASK { FILTER(1" + repeated(" + 1", 50000) + ") }",
        "ASK {" + repeated("OPTIONAL {}", 50000),
        "ASK { ?s (:p" + repeated("/:p", 50000) + ")* ?o }",
        "ASK { ?s :p ?o" + repeated(", ?o", 50000) + "}", repeated(" ", 2 << 20)}) {
    EXPECT_TRUE(fails(answer(query), Errc::limit_exceeded)) << query.substr(0, 30);
  }
  load(":a :p :a .");
  EXPECT_TRUE(must(answer("ASK { ?s :p ?o" + repeated(", ?o", 1990) + "}")).is_true);
  EXPECT_TRUE(must(answer("ASK {" + repeated("OPTIONAL { ?s :p ?o }", 990) + "}")).is_true);
}

TEST_F(Sparql, StopsAtEachLimitAndGivesNoPartOfAnAnswer) {
  load(":a :p 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 .");
  const std::string product = "{ ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h }";
  const std::string count = "SELECT (COUNT(*) AS ?n) " + product;
  EXPECT_EQ(rows(count), "10000|");
  EXPECT_TRUE(fails(answer(count, {.limits = {.steps_max = 500}}), Errc::limit_exceeded, "steps"));
  EXPECT_TRUE(fails(answer(count, {.limits = {.time_max = std::chrono::milliseconds(-1)}}),
                    Errc::limit_exceeded, "ms"));
  EXPECT_TRUE(fails(answer("SELECT * " + product, {.limits = {.rows_max = 9999}}),
                    Errc::limit_exceeded, "9999 rows"));
  EXPECT_TRUE(fails(answer("SELECT * " + product + " ORDER BY ?b LIMIT 1",
                           {.limits = {.memory_max_bytes = 9000}}),
                    Errc::limit_exceeded, "memory"));
  const std::string growing = repeated("REPLACE(", 30) + "'a'" + repeated(", 'a', 'aaaaaaaa')", 30);
  EXPECT_TRUE(
      fails(answer("ASK { FILTER(" + growing + ") }", {.limits = {.memory_max_bytes = 1 << 20}}),
            Errc::limit_exceeded, "string"));
}

TEST_F(Sparql, StartsFromTheMostSelectivePatternAndStopsAtALimit) {
  std::string chain = ":n7 a :Rare .";
  for (int node = 0; node < 5000; ++node) {
    chain += ":n" + std::to_string(node) + " :next :n" + std::to_string(node + 1) + " .";
  }
  load(chain);
  const Options frugal = {.limits = {.steps_max = 200}};
  EXPECT_EQ(rows("SELECT ?d { ?c :next ?d . ?a :next ?b . ?b :next ?c . ?a a :Rare }", frugal),
            "urn:n10|");
  EXPECT_EQ(rows("SELECT ?b { ?a :next ?b FILTER(?a = :n3) }", frugal), "urn:n4|");
  EXPECT_EQ(must(answer("SELECT * { ?a :next ?b . ?c :next ?d } LIMIT 3", frugal)).row_count, 3U);
  EXPECT_EQ(rows("SELECT (COUNT(*) AS ?n) { :n0 :next+ ?end }"), "5000|");
}

TEST_F(Sparql, DrawsAgainForEachSolution) {
  load(":a :p 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 .");
  const std::size_t kept =
      must(answer("SELECT * { ?a :p ?b . ?c :p ?d FILTER(RAND() < 0.5) }", {.seed = 1})).row_count;
  EXPECT_TRUE(kept > 30 && kept < 70) << kept;
}

TEST_F(Sparql, SeesOnlyTheOfferedGraphs) {
  load(":s :p 0 . :g1 { :s :p 1, 2 } :g2 { :s :p 2, 3 } :secret { :s :p 9 }");
  const std::vector<std::string> two = {"urn:g1", "urn:g2"};
  Options options = {.offered = {two, two}};
  EXPECT_EQ(rows("SELECT ?o { ?s ?p ?o } ORDER BY ?o", options), "1|2|3|");
  EXPECT_EQ(rows("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }", options), "urn:g1|urn:g2|");
  EXPECT_EQ(rows("SELECT ?o FROM :secret FROM :g2 { ?s ?p ?o }", options), "2|3|");
  EXPECT_EQ(rows("SELECT ?o { GRAPH :secret { ?s ?p ?o } }", options), "");
  options.default_graph_iris = {"urn:g1"};
  EXPECT_EQ(rows("SELECT ?o FROM :g2 { ?s ?p ?o }", options), "1|2|");
}

TEST_F(Sparql, DescribesThroughBlankNodes) {
  load(":a :p _:x, :b . _:x :q _:y . _:y :q _:x . :b :p 1 .");
  EXPECT_EQ(must(answer("DESCRIBE :a")).dataset.quads().size(), 4U);
  EXPECT_EQ(must(answer("DESCRIBE ?s { ?s :p 1 }")).dataset.quads().size(), 1U);
}

TEST_F(Sparql, KeepsTextAsTextInEveryFormat) {
  const Answer text = must(answer(R"(SELECT ?x { VALUES ?x { '=1+"<&\t\r' -1 } })"));
  EXPECT_EQ(must(write_answer(text, "csv")), "x\r\n\"'=1+\"\"<&\t\r\"\r\n-1\r\n");
  EXPECT_TRUE(must(write_answer(text, "tsv")).starts_with("?x\n\"=1+\\\"<&\\t\\r\"\n"));
  EXPECT_NE(must(write_answer(text, "xml")).find(">=1+&quot;&lt;&amp;\t&#13;<"), std::string::npos);
  EXPECT_NE(must(write_answer(text, "json")).find(R"("=1+\"<&\t\r")"), std::string::npos);
  EXPECT_TRUE(fails(write_answer(must(answer(R"(SELECT ('\u0001' AS ?x) {})")), "xml"),
                    Errc::unsupported, "ask for JSON"));
  EXPECT_TRUE(fails(write_answer(text, "turtle"), Errc::invalid, "json, xml, csv, tsv"));
}

TEST_F(Sparql, ServesTheProtocol) {
  load(":g { :s :p 'é' }");
  const std::string query = "SELECT ?o { ?s ?p ?o }";
  EXPECT_EQ(respond_to({"POST", "default-graph-uri=urn%3Ag", "application/sparql-query", "text/csv",
                        query})
                .body,
            "o\r\né\r\n");
  EXPECT_EQ(respond_to({"POST", "", "application/x-www-form-urlencoded; charset=UTF-8", "text/csv",
                        "query=ASK+%7B%7D"})
                .body,
            "true\r\n");
  EXPECT_EQ(get(query).content_type, "application/sparql-results+json");
  EXPECT_EQ(get(query, "*/*;q=0.1, text/*, text/csv;q=0").content_type,
            "text/tab-separated-values; charset=utf-8");
  EXPECT_EQ(get("CONSTRUCT WHERE {}").content_type, "application/n-triples");
}

TEST_F(Sparql, TellsRefusalsApartByStatus) {
  EXPECT_EQ(get("ASK {").status, 400);
  EXPECT_EQ(get("ASK { '\xFF' }").status, 400);
  EXPECT_EQ(respond_to({"GET", "query=ASK{}&query=ASK{}"}).status, 400);
  EXPECT_EQ(get("PREFIX a: <b> # c\n drop all").status, 403);
  EXPECT_EQ(respond_to({"POST", "", "application/x-www-form-urlencoded", "", "update=x"}).status,
            403);
  EXPECT_EQ(respond_to({"PUT", "query=ASK{}"}).status, 405);
  EXPECT_EQ(get("ASK {}", "text/turtle").status, 406);
  EXPECT_EQ(get(std::string(2 << 20, ' ')).status, 413);
  EXPECT_EQ(respond_to({"POST", "", "text/plain", "", "ASK {}"}).status, 415);
  EXPECT_EQ(get("ASK " + repeated("{", 100)).status, 422);
  EXPECT_EQ(get("ASK { SERVICE <urn:s> {} }").status, 501);
}

}  // namespace
}  // namespace assay::rdf::sparql
