#include "daemon/remote/remote_store.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <httplib.h>

#include <thread>

#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::daemon::remote {
namespace {

namespace sparql = rdf::sparql;
using testing::fails;
using testing::must;

sparql::Request asking(const std::string& query) {
  return {"POST", "", "application/sparql-query", "text/csv", query};
}

// A store on loopback that wants Basic authentication, and gives the answer that a test sets.
class MockStore : public ::testing::Test {
 protected:
  MockStore() {
    const auto handle = [this](const httplib::Request& request, httplib::Response& response) {
      requests.push_back(request);
      if (request.get_header_value("Authorization") == "Basic YWRhOnBhOnNz") {
        response = answer;
      } else {
        response.status = 401;
        response.set_header("WWW-Authenticate", "Basic realm=\"store\"");
      }
    };
    answer.version = "HTTP/1.1";
    answer.status = 200;
    answer.set_content("x\r\n", "text/csv");
    server.Put("/data", handle).Post("/sparql", handle);
    url = fmt::format("http://127.0.0.1:{}", server.bind_to_any_port("127.0.0.1"));
    thread = std::jthread([this] { server.listen_after_bind(); });
    while (!server.is_running()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  ~MockStore() override { server.stop(); }

  RemoteStore open(std::string_view credentials =
                       "\xEF\xBB\xBF"
                       "ada:pa:ss\r\n\r\n") const {
    return must(
        RemoteStore::open(url + "/sparql", url + "/data", scratch.write("key", credentials)));
  }
  sparql::Response ask(const std::string& query) const {
    return open().query(asking(query), {"urn:new"}, {"urn:old", "urn:new"});
  }

  testing::Scratch scratch;
  httplib::Response answer;
  std::vector<httplib::Request> requests;
  httplib::Server server;
  std::string url;
  std::jthread thread;
};

TEST_F(MockStore, GetsAPasswordOnlyWhenItAsks) {
  must(open().put_graph("urn:a&b", "<urn:s> <urn:p> <urn:o> ."));
  ASSERT_EQ(requests.size(), 2U);
  EXPECT_FALSE(requests[0].has_header("Authorization"));
  EXPECT_EQ(requests[1].target, "/data?graph=urn%3Aa%26b");
  EXPECT_TRUE(fails(open("ada:wrong").put_graph("urn:a", ""), Errc::io, "check the credentials"));
}

TEST_F(MockStore, IsAskedAboutOurGraphsOnly) {
  EXPECT_EQ(ask("SELECT * { FILTER(<urn:f>(1)) }").body, "x\r\n");
  EXPECT_TRUE(requests.back().body.ends_with(
      "&default-graph-uri=urn%3Anew&named-graph-uri=urn%3Aold&named-graph-uri=urn%3Anew"));
  requests.clear();
  EXPECT_EQ(ask("SELECT * FROM <urn:theirs> {}").status, 400);
  EXPECT_EQ(ask("DEFINE a:b 1 CLEAR ALL").status, 400);
  EXPECT_EQ(ask("CLEAR ALL").status, 403);
  EXPECT_EQ(ask("ASK { SERVICE <urn:s> {} }").status, 501);
  EXPECT_EQ(ask("ASK { ?s ?p '\\u0027' }").status, 501);
  EXPECT_TRUE(requests.empty());
}

TEST_F(MockStore, NeverHasAPageOrPartOfAnAnswerPassedOn) {
  answer.set_content("<script>", "text/html");
  EXPECT_EQ(ask("ASK {}").status, 502);
  answer.set_content("x\r\n", "text/csv");
  answer.set_header("X-SPARQL-MaxRows", "10000");
  EXPECT_EQ(ask("SELECT * {}").status, 502);
  server.stop();
  thread.join();
  EXPECT_NE(ask("ASK {}").body.find("is the store running"), std::string::npos);
}

TEST_F(MockStore, IsNotBlamedForBeingLocked) {
  server.Get("/data", [](const httplib::Request& /*request*/, httplib::Response& response) {
    response.status = 401;
  });
  const testing::Outcome outcome = scratch.assay({"conform", "--endpoint", url + "/data"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_NE(outcome.err.find(kCredentialsVariable), std::string::npos) << outcome.err;
}

TEST(RemoteSettings, AreRefusedWithoutShowingASecret) {
  const testing::Scratch scratch;
  for (const Error& error : {Url::parse("http://ada:secret@127.0.0.1/").error(),
                             Credentials::read(scratch.write("key", "secret")).error()}) {
    EXPECT_EQ(error.describe().find("secret"), std::string::npos);
  }
  for (const char* url :
       {"127.0.0.1:80", "ftp://a/", "http://", "http://a:99999999999/", "http://a/ b"}) {
    EXPECT_TRUE(fails(Url::parse(url), Errc::invalid)) << url;
  }
  EXPECT_EQ(must(Url::parse("https://[::1]:8?a")).with("b").target, "/?a&b");
}

}  // namespace
}  // namespace assay::daemon::remote
