#include <gmock/gmock.h>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::HasSubstr;

class RdfQuery : public ::testing::Test {
 protected:
  RdfQuery() {
    scratch.write("a.ttl", "_:x <urn:p> 'a' .");
    scratch.write("b.nq", "_:x <urn:p> \"b\" .\n_:x <urn:p> \"c\" <urn:g> .\n");
  }

  testing::Outcome query(const std::string& arguments) const {
    return scratch.shell("assay rdf query " + arguments);
  }

  testing::Scratch scratch;
};

TEST_F(RdfQuery, MergesFilesAndKeepsTheirBlankNodesApart) {
  const std::string select = " -q 'SELECT ?o { ?s ?p ?o } ORDER BY ?o'";
  EXPECT_EQ(query("a.ttl b.nq" + select).out, "?o\n\"a\"\n\"b\"\n");
  EXPECT_EQ(query("--union --format csv < b.nq" + select).out, "o\r\nb\r\nc\r\n");
  EXPECT_EQ(query("--named urn:h=a.ttl -q 'SELECT ?g { GRAPH ?g {} }'").out, "?g\n<urn:h>\n");
  const testing::Outcome ask = query("a.ttl b.nq -q 'ASK { ?s ?p \"a\", \"b\" }'");
  EXPECT_EQ(ask.out, "false\n");
  EXPECT_EQ(ask.status, 1);
}

TEST_F(RdfQuery, ReadsAQueryFileAndWritesAGraph) {
  scratch.write("q.rq", "\xEF\xBB\xBF# All.\r\nCONSTRUCT { <urn:s> ?p ?o }\r\n{ ?s ?p ?o }\r\n");
  EXPECT_EQ(query("a.ttl --query-file q.rq --format ntriples").out, "<urn:s> <urn:p> \"a\" .\n");
}

TEST_F(RdfQuery, SaysWhatIsWrongAndWhere) {
  scratch.write("bad.rq", "SELECT *\n{ ?s foaf:name ?o }");
  const std::initializer_list<std::pair<std::string, std::string>> cases = {
      {"a.ttl --query-file bad.rq", "bad.rq:2:6: the prefix 'foaf:' is not declared"},
      {"a.ttl", "--query TEXT"},
      {"--query-file -", "the end of the query"},
      {"missing.ttl -q 'ASK {}'", "missing.ttl"},
      {"a.ttl -q 'ASK FROM <urn:web> {}'", "--named IRI=FILE"},
      {"a.ttl -q 'ASK {}' --format turtle", "json, xml, csv, tsv"},
      {"--named a.ttl -q 'ASK {}'", "IRI=FILE"}};
  for (const auto& [arguments, message] : cases) {
    const testing::Outcome outcome = query(arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(Stdout, APipeGetsTheExactTextAndATerminalNothingToObey) {
  const testing::Scratch scratch;
  scratch.write("g.nt", R"(<urn:a> <urn:p> "\u001B[2J\u202E\r" .)");
  const std::string query = "assay rdf query g.nt --query 'SELECT ?o { ?s ?p ?o }' --format csv";
  EXPECT_EQ(scratch.shell(query).out, "o\r\n\"\x1B[2J\xE2\x80\xAE\r\"\r\n");
  EXPECT_EQ(scratch.shell("script -qec \"" + query + "\" /dev/null").out,
            "o\r\n\"\\u{1B}[2J\\u{202E}\\r\"\r\n");
}

}  // namespace
}  // namespace assay::cli
