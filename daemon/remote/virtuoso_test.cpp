// An Ontonode on Debian's Virtuoso, and the suite `graphstore` against both, run as a user would.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>

#include "testing/scratch.hpp"

namespace assay::daemon::remote {
namespace {

using ::testing::HasSubstr;

// Virtuoso cannot choose its own.
std::array<int, 2> free_ports() {
  std::array<int, 2> sockets{};
  std::array<int, 2> ports{};
  for (std::size_t index = 0; index < ports.size(); ++index) {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    sockets[index] = socket(AF_INET, SOCK_STREAM, 0);
    EXPECT_EQ(bind(sockets[index], reinterpret_cast<sockaddr*>(&address), size), 0);
    getsockname(sockets[index], reinterpret_cast<sockaddr*>(&address), &size);
    ports[index] = ntohs(address.sin_port);
  }
  for (const int each : sockets) {
    close(each);
  }
  return ports;
}

// Debian's own file listens on every address, and cuts answers short at 10,000 rows.
constexpr std::string_view kIni = R"([Database]
DatabaseFile = store.db
[Parameters]
ServerPort = 127.0.0.1:{}
DisableUnixSocket = 1
NumberOfBuffers = 2000
MaxDirtyBuffers = 1200
[HTTPServer]
ServerPort = 127.0.0.1:{}
ServerThreads = 8
[SPARQL]
ResultSetMaxRows = 10000000
)";

constexpr std::string_view kScript = R"sh(
await() { for _ in $(seq 1200); do grep -qs "$1" "$2" && return; sleep 0.1; done; cat "$2"; exit 1; }
virtuoso-t +foreground +configfile virtuoso.ini > virtuoso.log 2>&1 & store_pid=$!
trap 'kill -9 $store_pid $node_pid' EXIT
await 'Server online' virtuoso.log

echo dba:dba > credentials
assay onto serve --store node --http 127.0.0.1:0 --sparql-url "$store/sparql" \
  --graph-store-url "$store/sparql-graph-crud-auth" --credentials-file credentials > url 2> node.log &
node_pid=$!
await http url
node=$(cat url)/ontonode
put() { curl -sS -o /dev/null -X PUT -H 'Content-Type: text/turtle' --data-binary @- "$@"; }
ask() { curl -sS -H "Accept: ${2:-text/csv}" --data-urlencode "query=$1" "$node/sparql" | tr -d '"\r'; }

echo '<urn:s> <urn:name> "foreign" .' | put --digest -u dba:dba "$store/sparql-graph-crud-auth?graph=urn:x"
echo '<urn:s> <urn:name> "old" .' | put "$node/rdf-graph-store?graph=urn:g"
echo '<urn:s> <urn:name> "new"; <urn:p> [ <urn:q> 042 ] .' | put "$node/rdf-graph-store?graph=urn:g"
# More rows than Debian's limit, and more bytes than a socket takes before the store asks who we are.
seq 12000 | sed "s/.*/<urn:n&> <urn:count> '$(printf %0700d 0) &' ./" | put "$node/rdf-graph-store?graph=urn:big"

ask 'SELECT ?name { ?s <urn:name> ?name }' > latest
ask 'SELECT ?name { GRAPH ?g { ?s <urn:name> ?name } } ORDER BY ?name' > versions
ask 'SELECT ?s { ?s <urn:count> ?o }' | wc -l > rows
ask 'SELECT (<bif:length>("abc") AS ?n) { ?s <urn:name> ?name }' > extension
ask 'CONSTRUCT WHERE { ?s <urn:name> ?name }' application/n-triples > graph
ask 'CLEAR GRAPH <urn:x>' > update
curl -sS "$node/rdf-graph-store?graph=urn:g" > document

assay conform --endpoint "$node/rdf-graph-store" --cases 20 --json > node.json
ASSAY_STORE_CREDENTIALS=dba:dba assay conform --endpoint "$store/sparql-graph-crud-auth" \
  --cases 20 --shrink-time 0 --json > store.json
for judged in node store; do
  python3 -c '
import json, sys
for case in json.load(sys.stdin)["conformance"]["cases"]:
    print(case["id"], *[outcome["verdict"] for outcome in case["outcomes"]])' < $judged.json > $judged.verdicts
done
)sh";

TEST(Virtuoso, AnswersForAnOntonodeAndIsJudgedByTheStandardAlone) {
  const testing::Scratch scratch;
  if (scratch.shell("command -v virtuoso-t").status != 0) {
    GTEST_SKIP() << "install virtuoso-opensource-7-bin";
  }
  const auto [sql_port, http_port] = free_ports();
  scratch.write("virtuoso.ini", fmt::format(kIni, sql_port, http_port));
  const testing::Outcome outcome =
      scratch.shell(fmt::format("store=http://127.0.0.1:{}\n{}", http_port, kScript));
  ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;

  EXPECT_EQ(scratch.read("node.log"), "");
  EXPECT_EQ(scratch.read("latest"), "name\nnew\n");
  EXPECT_EQ(scratch.read("versions"), "name\nnew\nold\n");
  EXPECT_EQ(scratch.read("rows"), "12001\n");
  EXPECT_EQ(scratch.read("extension"), "n\n3\n");
  EXPECT_EQ(scratch.read("graph"), "<urn:s> <urn:name> new .\n");
  EXPECT_THAT(scratch.read("update"), HasSubstr("Update is not allowed"));
  // The store rewrites literals, but documents never come from it.
  EXPECT_THAT(scratch.read("document"), HasSubstr("\"042\""));

  EXPECT_THAT(scratch.read("node.verdicts"), HasSubstr("ontonode/sparql pass"));
  EXPECT_THAT(scratch.read("node.verdicts"), ::testing::Not(HasSubstr(" fail")));
  for (const char* verdict : {"put/creates pass", "put/replaces pass", "get/round-trip pass",
                              "post/merges pass", "delete/honest pass"}) {
    EXPECT_THAT(scratch.read("store.verdicts"), HasSubstr(verdict));
  }
  EXPECT_THAT(scratch.read("store.verdicts"),
              ::testing::Not(::testing::ContainsRegex("ontonode/[a-z-]+ (pass|fail)")));
}

}  // namespace
}  // namespace assay::daemon::remote
