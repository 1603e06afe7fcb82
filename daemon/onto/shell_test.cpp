#include <fmt/core.h>
#include <sys/resource.h>

#include <future>

#include "assay/base/hash.hpp"
#include "assay/base/text.hpp"
#include "daemon/onto/nodes_test.hpp"
#include "testing/ethereum.hpp"

namespace assay::daemon::onto {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

const char* const kName = "http://example.org/g";
const char* const kToken = "0123456789abcdef0123";
const char* const kLine = "<urn:s> <urn:p> \"é\" .\n";

std::string version_of(const remote::HttpReply& reply) {
  const std::string& location = reply.headers.at("location");
  return location.substr(location.find('=') + 1);
}

TEST(Shell, KeepsEveryVersionAndServesItsExactBytes) {
  const Node node;
  EXPECT_EQ(node.get(graph_path(kName)).status, 404);
  const auto first = node.put(kName, "<#a> <urn:p> 042 .");
  const auto second = node.put(kName, kLine);
  EXPECT_EQ(first.status, 201);
  EXPECT_EQ(second.status, 204);

  const auto old = node.get(graph_path(version_of(first)));
  EXPECT_EQ(old.body,
            "<http://example.org/g#a> <urn:p> "
            "\"042\"^^<http://www.w3.org/2001/XMLSchema#integer> .\n");
  EXPECT_EQ(old.headers.at("etag"), '"' + to_hex(as_bytes(sha256(old.body))) + '"');
  const auto latest = node.get(graph_path(kName));
  EXPECT_EQ(latest.body, kLine);
  EXPECT_EQ(latest.headers.at("content-location"), second.headers.at("location"));
  EXPECT_EQ(node.send("HEAD", graph_path(kName)).headers.at("etag"), latest.headers.at("etag"));
  EXPECT_EQ(node.get(graph_path(kName), {{"If-None-Match", latest.headers.at("etag")}}).status,
            304);
  EXPECT_THAT(node.get(graph_path(kName) + "&view=metagraph").body,
              HasSubstr(fmt::format("<{}> <urn:ontospace:meta:previousVersion> <{}> .\n",
                                    version_of(second), version_of(first))));
  EXPECT_EQ(node.get("/ontonode/audit?graph=" + version_of(first)).status, 409);
  EXPECT_EQ(node.get("/ontonode/audit?graph=" + version_of(first) + "0").status, 404);
}

TEST(Shell, TakesAndGivesEverySyntax) {
  const Node node;
  node.put(kName, kLine);
  for (const char* type : {"application/n-triples", "text/turtle", "application/ld+json",
                           "application/n-quads", "application/trig"}) {
    const auto given = node.get(graph_path(kName), {{"Accept", type}});
    EXPECT_THAT(given.headers.at("content-type"), HasSubstr(type));
    EXPECT_EQ(
        node.put("urn:copy", "\xEF\xBB\xBF" + given.body, {{"Content-Type", type}}).status / 100,
        2);
    EXPECT_EQ(node.get(graph_path("urn:copy")).body, kLine) << type;
  }
  EXPECT_EQ(node.get(graph_path(kName), {{"Accept", "application/rdf+xml"}}).status, 406);
}

TEST(Shell, MergesThatComeAtOnceLoseNothingAndKeepBlankNodesApart) {
  const Node node;
  std::vector<std::future<remote::HttpReply>> merges(6);
  for (auto& merge : merges) {
    merge = std::async([&] {
      return node.send("POST", graph_path(kName), {{"Content-Type", "text/turtle"}},
                       "_:a <urn:p> 1 .");
    });
  }
  for (auto& merge : merges) {
    EXPECT_EQ(merge.get().status / 100, 2);
  }
  EXPECT_EQ(std::ranges::count(node.get(graph_path(kName)).body, '\n'), 6);
}

TEST(Shell, RefusesBadRequestsAndChangesNothing) {
  const Node node({"--max-graph-bytes", "1000"});
  const std::string version = graph_path(version_of(node.put(kName, kLine)));
  const std::string graph = graph_path(kName);
  struct Refused {
    std::string method, path, type, body;
    int status;
    std::string words;
  };
  const std::string turtle = "text/turtle";
  const std::string json_ld = "application/ld+json";
  for (const Refused& bad : std::vector<Refused>{
           {"PUT", graph, turtle, "\n<a> <b> .", 400, "line 2"},
           {"PUT", graph, turtle, "<a> <b> '\xE9' .", 400, "UTF-8"},
           {"PUT", graph, "application/trig", "<urn:g> { <a> <b> <c> }", 400, "named graph"},
           {"PUT", graph, json_ld, R"({"@id": "urn:s", "name": "Ada"})", 400, "name"},
           {"PUT", graph, json_ld, R"({"@context": "urn:elsewhere"})", 400, "urn:elsewhere"},
           {"PUT", graph_path("people"), turtle, kLine, 400, "absolute IRI"},
           {"PUT", graph + "&graph=urn:other", turtle, kLine, 400, "one graph"},
           {"PUT", "/ontonode/rdf-graph-store?default", turtle, kLine, 400, "one graph"},
           {"GET", graph_path("did:ihash:00:1"), "", "", 400, "version name"},
           {"GET", version + "0", "", "", 404, "no graph"},
           {"PUT", version, turtle, kLine, 405, "never changed"},
           {"POST", graph + "&view=metagraph", turtle, kLine, 405, "never changed"},
           {"DELETE", graph, "", "", 405, "never changed"},
           {"PATCH", graph, turtle, kLine, 405, "never changed"},
           {"PUT", graph, turtle, std::string(2001, ' '), 413, "2000 bytes"},
           {"PUT", graph, turtle, "<a> <b> '" + std::string(1000, 'x') + "' .", 413, "1000 bytes"},
           {"PUT", graph, "application/rdf+xml", "<rdf:RDF/>", 415, "text/turtle"},
           {"POST", graph, "multipart/form-data; boundary=x", "--x--\r\n", 415, "text/turtle"},
           {"PUT", graph, turtle, "_:a <urn:p> _:b . _:b <urn:q> _:a .", 422, "_:a <urn:p> _:b"},
           {"POST", "/ontonode/sparql", "application/sparql-update", "DROP ALL", 403, ""},
       }) {
    const auto reply = node.send(bad.method, bad.path, {{"Content-Type", bad.type}}, bad.body);
    EXPECT_EQ(reply.status, bad.status) << bad.method << " " << bad.path << " " << bad.body;
    EXPECT_THAT(reply.body, HasSubstr(bad.words));
    EXPECT_EQ(reply.headers.contains("allow"), bad.status == 405);
  }
  EXPECT_EQ(node.status().at("eventCount"), 1);
  EXPECT_EQ(node.status().at("pendingUploads"), 0);
  EXPECT_EQ(node.get(graph).body, kLine);
}

TEST(Shell, QueriesSeeTheLatestVersionsAndCanReachTheRest) {
  Node node;
  const std::string old = version_of(node.put(kName, "_:a <urn:p> 'old' ."));
  node.put(kName, "_:a <urn:p> 'new' .");
  node.put("urn:other", "_:a <urn:p> 'other' .");
  for (const Words& restart : {Words{}, Words{"--rebuild"}}) {
    EXPECT_EQ(node.rows("SELECT ?o { ?s ?p ?o } ORDER BY ?o"), "new\nother\n");
    EXPECT_EQ(node.rows("SELECT (COUNT(DISTINCT ?s) AS ?n) { ?s ?p ?o }"), "2\n");
    EXPECT_EQ(node.rows("SELECT ?o FROM <" + old + "> { ?s ?p ?o }"), "old\n");
    EXPECT_EQ(node.rows("PREFIX m: <urn:ontospace:meta:> SELECT ?o { GRAPH <http://example.org/g> "
                        "{ ?g m:latestVersion ?v } GRAPH ?v { ?s ?p ?o } }"),
              "new\n");
    node.start(restart);
  }
  EXPECT_TRUE(
      eventually([&] { return node.rows("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }") == "2\n"; }));
}

TEST(Shell, TakesNoWriteFromAnotherOriginOrAReboundName) {
  const Node node;
  const std::string port = node.url.substr(node.url.rfind(':'));
  const std::string rebound = "rebound.example" + port;
  for (const Headers& headers :
       std::vector<Headers>{{{"Origin", "http://other.example"}},
                            {{"Origin", "http://127.0.0.1:1"}},
                            {{"Origin", "null"}},
                            {{"Sec-Fetch-Site", "same-site"}},
                            {{"Host", rebound}, {"Origin", "http://" + rebound}},
                            {{"Host", "127.0.0.1.example" + port}}}) {
    EXPECT_EQ(node.put(kName, kLine, headers).status, 403) << headers.begin()->second;
  }
  EXPECT_EQ(node.get("/ontonode/graphs", {{"Host", rebound}}).status, 403);
  EXPECT_EQ(node.put(kName, kLine, {{"X-Forwarded-For", "192.0.2.1"}}).status, 401);
  EXPECT_EQ(node.status().at("eventCount"), 0);
  EXPECT_EQ(node.put(kName, kLine, {{"Origin", node.url}}).status, 201);
  EXPECT_EQ(node.put(kName, kLine, {{"Host", "localhost" + port}}).status, 204);
}

TEST(Shell, WithATokenOnlyItsBearerWrites) {
  const testing::Scratch scratch;
  const Node node({"--token-file", scratch.write("token", kToken + std::string("\r\n"))});
  const std::string bearer = "Bearer " + std::string(kToken);
  EXPECT_THAT(node.put(kName, kLine).headers.at("www-authenticate"), HasSubstr("Bearer"));
  EXPECT_EQ(node.put(kName, kLine, {{"Authorization", bearer + "x"}}).status, 401);
  EXPECT_EQ(node.put(kName, kLine, {{"Authorization", bearer}, {"Origin", "null"}}).status, 403);
  EXPECT_EQ(node.put(kName, kLine, {{"Authorization", bearer}}).status, 201);
  EXPECT_EQ(node.get(graph_path(kName), {{"Host", "graphs.example"}}).body, kLine);
}

// The node knows loopback only by its usual spellings, so this one stands in for a public address.
TEST(Shell, OffLoopbackANodeWithNoTokenIsReadOnly) {
  const Node node({}, "127.1");
  EXPECT_EQ(node.put(kName, kLine).status, 401);
  EXPECT_EQ(node.put(kName, kLine, {{"Authorization", "Bearer "}}).status, 401);
  EXPECT_EQ(node.status().at("writesNeedToken"), true);
}

TEST(Serve, RefusesBadOptionsBeforeItMakesAStore) {
  const testing::Scratch scratch;
  for (const auto& [command, words] :
       Headers{{"assay onto serve --http 70000", "65535"},
               {"assay onto serve --http 0 --key k", "--deployment"},
               {"assay onto serve --http 0 --deployment absent.json", "absent.json"},
               {"assay onto serve --http 0 --weave twill", "alg3"},
               {"assay onto serve --http 0 --poll-ms 0", "--poll-ms"},
               {"assay onto serve --http 0 --sparql-url http://127.0.0.1:1", "--graph-store-url"},
               {"ASSAY_ONTO_TOKEN=hunter2 assay onto serve --http 0", "at least 16"}}) {
    const testing::Outcome outcome = scratch.shell(command + " --store store");
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(words));
    EXPECT_THAT(outcome.err, Not(HasSubstr("hunter2")));
  }
  EXPECT_NE(scratch.shell("test -e store").status, 0);
}

TEST(Serve, KilledAmidUploadsItKeepsEachThatItAcknowledgedOnce) {
  Node node;
  std::vector<std::string> acknowledged;
  int uploads = 0;
  for (int round = 0; round < 20; ++round) {
    auto uploader = std::async(std::launch::async, [&] {
      while (true) {
        const std::string line = fmt::format("<urn:s> <urn:p> \"{}\" .\n", uploads++);
        const auto reply =
            node.try_send("PUT", graph_path(kName), {{"Content-Type", "text/turtle"}}, line);
        if (!reply || reply->status / 100 != 2) {
          return;
        }
        acknowledged.push_back(to_hex(as_bytes(sha256(line))));
      }
    });
    std::this_thread::sleep_for(std::chrono::milliseconds(40 + 7 * round));
    node.kill();
    uploader.get();
    node.start();
  }
  ASSERT_EQ(node.put(kName, kLine).status / 100, 2);
  const json history = json::parse(node.get(std::string("/ontonode/graphs?graph=") + kName).body);
  std::set<std::string> digests;
  for (const json& version : history.at("versions")) {
    EXPECT_TRUE(digests.insert(version.at("contentDigest")).second);
  }
  EXPECT_THAT(digests, ::testing::IsSupersetOf(acknowledged));
  EXPECT_EQ(node.rows("SELECT (COUNT(*) AS ?n) { GRAPH ?g { <urn:s> ?p ?o } }"),
            fmt::format("{}\n", digests.size()));
}

// A limit on the size of files fails writes as a full disk does, and needs no privilege.
TEST(Serve, WithoutRoomItRefusesAnUploadAndGoesOnOnceThereIsSome) {
  const Node node;
  const auto limit_files_to = [&node](rlim_t bytes) {
    const rlimit limit = {bytes, RLIM_INFINITY};
    ASSERT_EQ(prlimit(node.pid(), RLIMIT_FSIZE, &limit, nullptr), 0);
  };
  const std::string large = fmt::format("<urn:s> <urn:p> \"{}\" .\n", std::string(5000, 'x'));
  ASSERT_EQ(node.put(kName, kLine).status, 201);
  limit_files_to(4096);
  const remote::HttpReply refused = node.put(kName, large);
  EXPECT_EQ(refused.status / 100, 5);
  EXPECT_THAT(refused.body, HasSubstr("File too large"));
  EXPECT_EQ(node.get(graph_path(kName)).body, kLine);
  limit_files_to(RLIM_INFINITY);
  EXPECT_EQ(node.put(kName, large).status, 204);
  EXPECT_EQ(node.rows("SELECT (COUNT(*) AS ?n) { GRAPH ?g { <urn:s> ?p ?o } }"), "2\n");
}

TEST(Serve, RefusesAStoreThatAnotherNodeHolds) {
  const Node node;
  const testing::Outcome second =
      testing::Scratch().assay({"onto", "serve", "--http", "0", "--store", node.store()});
  EXPECT_EQ(second.status, 2);
  EXPECT_THAT(second.err, HasSubstr("another node is using this store"));
  EXPECT_EQ(node.put(kName, kLine).status, 201);
}

TEST(Page, WorksInARealBrowser) {
  const std::string tools = testing::data_home() + "/assay/adapters/browser";
  const testing::Scratch scratch;
  if (scratch.shell("command -v chromium && test -e " + shell_quote(tools + "/.installed"))
          .status != 0) {
    GTEST_SKIP() << "run `assay adapters install browser`";
  }
  const Node node({"--token-file", scratch.write("token", kToken)});
  const Node open_node;
  // Where the system's Node.js is too old for Playwright, installing brought a newer one.
  const testing::Outcome outcome = scratch.shell(
      fmt::format(R"sh(cd {} && cp {} . && own=$(find ../.node -path '*/bin/node' | head -n 1)
                    "${{own:-node}}" page-test.mjs "$(command -v chromium)" {} {} {})sh",
                  shell_quote(tools),
                  shell_quote(testing::source_path("conformance/adapters/browser/page-test.mjs")),
                  node.url, kToken, open_node.url));
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  EXPECT_EQ(node.status().at("progress"), 3);
  EXPECT_EQ(open_node.status().at("eventCount"), 0);
}

TEST(Hash, PrintsOneIdentifierOrTheWholeCircle) {
  const testing::Scratch scratch;
  const std::string hash = to_hex(as_bytes(sha256("Magic_S<urn:p>Magic_O")));
  EXPECT_EQ(scratch.assay({"onto", "hash"}, "[] <urn:p> [] .").out, hash + "\n");
  EXPECT_EQ(scratch.assay({"onto", "hash", "--time", "7"}, "[] <urn:p> [] .").out,
            "did:ihash:" + hash + ":7\n");
  EXPECT_EQ(scratch.assay({"onto", "hash", "--time", "0"}, "").status, 2);
  const std::string circle = "_:a <urn:p> _:b . _:b <urn:q> _:a .";
  const testing::Outcome refused = scratch.assay({"onto", "hash"}, circle);
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("_:a <urn:p> _:b; _:b <urn:q> _:a"));
  EXPECT_EQ(scratch.assay({"onto", "hash", "--allow-circles"}, circle).status, 0);
}

}  // namespace
}  // namespace assay::daemon::onto
