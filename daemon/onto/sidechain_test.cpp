#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <deque>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/ontospace/chain/deploy.hpp"
#include "daemon/onto/nodes_test.hpp"
#include "rpc/anvil.hpp"
#include "rpc/http_transport.hpp"
#include "testing/ethereum.hpp"

namespace assay::daemon::onto {
namespace {

namespace chain = ontospace::chain;
using ::testing::HasSubstr;

constexpr std::uint64_t kDepth = 2;
const char* const kToken = "0123456789abcdef0123";

std::string line(int number) {
  return fmt::format("<urn:s> <urn:p> \"{}\" .\n", number);
}

// Real nodes on a real chain, which makes a block only when told to.
class Sidechain : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSAY_NEED_ETHEREUM();
    anvil = must(rpc::Anvil::start(testing::ethereum_tools(), 1337, {"--no-mining"},
                                   scratch.path("anvil.log")));
    transport = rpc::http_transport(anvil.url);
    const chain::Key key = funded_key();
    chain::Deployment deployment{must(chain::deploy_sidechain(transport, key, [this] {
      mine();
      return true;
    }))};
    deployment.sidechain.url = anvil.url;
    deployment.sidechain.finality_depth = kDepth;
    scratch.write("deployment.json", to_json(deployment));
    scratch.write("token", kToken);
    owner = chain::open_rpc_ledger(transport, deployment.sidechain, key);
  }

  void command(std::string_view method, const std::string& parameters) const {
    must(rpc::command_anvil(transport, method, parameters));
  }
  void mine(std::uint64_t blocks = 1) const {
    for (std::uint64_t block = 0; block < blocks; ++block) {
      command("evm_mine", "[]");
    }
  }
  void reorganise(std::uint64_t depth) const {
    command("anvil_reorg", fmt::format("[{},[]]", depth));
  }
  std::uint64_t event_count() const { return must(owner->event_count(must(owner->head()).number)); }

  chain::Key funded_key() const {
    const chain::Key key = chain::Key::generate();
    command("anvil_setBalance",
            fmt::format(R"(["{}","0xffffffffffffffffff"])", chain::to_0x(key.address())));
    return key;
  }

  // Its uploads get 202 at once, since no block comes while the test waits for one.
  Node& add_node(Words options = {}) {
    const chain::Key key = funded_key();
    const std::string key_file = scratch.path(chain::to_0x(key.address()));
    must(key.write(key_file));
    options.insert(options.end(), {"--deployment", scratch.path("deployment.json"), "--key",
                                   key_file, "--poll-ms", "50", "--wait-ms", "1"});
    Node& node = nodes.emplace_back(options);
    must(owner->register_node(key.address(), node.url));
    mine(kDepth + 1);
    return node;
  }

  bool mine_until(const std::function<bool()>& condition) const {
    return eventually([&] {
      mine();
      return condition();
    });
  }
  bool reaches(const Node& node, std::uint64_t progress) const {
    return mine_until([&] { return node.status().at("progress") == progress; });
  }

  // Returns once the head is the block that holds event `index`.
  void mine_event(std::uint64_t index) const {
    ASSERT_TRUE(mine_until([&] { return event_count() > index; }));
  }

  testing::Scratch scratch;
  rpc::Anvil anvil;
  chain::Transport transport;
  std::unique_ptr<chain::Ledger> owner;
  std::deque<Node> nodes;
};

TEST_F(Sidechain, BrickComesBackFromThreeNodesAsTheSameBytes) {
  ASSAY_NEED_VECTORS("rdf/real/brick/Brick.ttl");
  const std::string brick = shell_quote(testing::vectors_path("rdf/real/brick/Brick.ttl"));
  const std::string path = graph_path("https://brickschema.org/schema/Brick");
  for (int count = 0; count < 3; ++count) {
    add_node();
  }
  const testing::Outcome sent = scratch.shell(fmt::format(
      "curl -fsS -T {} -H 'Content-Type: text/turtle' '{}{}'", brick, nodes[0].url, path));
  ASSERT_THAT(sent.out, HasSubstr("did:ihash:")) << sent.err;
  for (std::size_t number = 0; number < 3; ++number) {
    ASSERT_TRUE(reaches(nodes[number], 1));
    scratch.shell(fmt::format("curl -fsS -o {}.nt '{}{}'", number, nodes[number].url, path));
  }
  const testing::Outcome compared =
      scratch.shell("cmp 0.nt 1.nt && cmp 0.nt 2.nt && assay rdf diff 2.nt " + brick);
  EXPECT_EQ(compared.status, 0) << compared.out.substr(0, 1000) << compared.err;

  if (scratch.shell("/usr/bin/python3 -c 'import rdflib'").status != 0) {
    GTEST_SKIP() << "the last step needs python3-rdflib";
  }
  const testing::Outcome queried = scratch.shell(
      fmt::format("/usr/bin/python3 -B {} {}/ontonode/sparql",
                  shell_quote(testing::source_path("examples/ontospace/query.py")), nodes[2].url));
  const std::size_t triples = std::ranges::count(scratch.read("2.nt"), '\n');
  EXPECT_THAT(queried.out, HasSubstr(fmt::format("{} triples\n", triples))) << queried.err;
  EXPECT_THAT(queried.out, HasSubstr("http://www.w3.org/2002/07/owl#Class"));
}

TEST_F(Sidechain, ANewNodeCatchesUpWhileTheSourceIsDown) {
  Node& source = add_node();
  const Node& other = add_node();
  for (int number = 0; number < 3; ++number) {
    EXPECT_EQ(source.put("urn:g", line(number)).status, 202);
  }
  ASSERT_TRUE(reaches(other, 3));
  source.kill();
  const Node& fresh = add_node();
  ASSERT_TRUE(reaches(fresh, 3));
  EXPECT_EQ(fresh.get(graph_path("urn:g")).body, line(2));
  const std::string metagraph = graph_path("urn:g") + "&view=metagraph";
  EXPECT_EQ(fresh.get(metagraph).body, other.get(metagraph).body);
}

TEST_F(Sidechain, KillsAndShallowReorganisationsLoseAndDuplicateNothing) {
  Node& source = add_node();
  Node& follower = add_node();
  const auto crash = [](Node& node) {
    node.kill();
    node.start();
  };
  const std::vector<std::function<void(std::uint64_t)>> mishaps = {
      [&](std::uint64_t /*index*/) { crash(source); },
      [&](std::uint64_t index) {
        mine_event(index);
        crash(source);
      },
      [&](std::uint64_t index) {
        mine_event(index);
        mine(kDepth - 1);
        reorganise(kDepth);
        EXPECT_EQ(event_count(), index);
        crash(source);
      },
      [&](std::uint64_t index) {
        mine_event(index);
        source.kill();
        mine(kDepth);
        EXPECT_TRUE(eventually([&] { return follower.status().at("stalledAt") == index; }));
        source.start();
        crash(follower);
      }};
  for (int index = 0; index < std::ssize(mishaps); ++index) {
    const auto accepted = source.put("urn:g", line(index));
    ASSERT_EQ(accepted.status, 202);
    const std::string version = accepted.body.substr(0, accepted.body.find('\n'));
    EXPECT_EQ(source.get(graph_path(version)).headers.at("cache-control"), "no-store");
    mishaps[index](index);
    ASSERT_TRUE(reaches(source, index + 1) && reaches(follower, index + 1)) << index;
    EXPECT_EQ(follower.get(graph_path(version)).body, line(index));
  }
  mine(kDepth);
  EXPECT_EQ(event_count(), mishaps.size());
  EXPECT_EQ(follower.rows("SELECT ?o { GRAPH ?g { <urn:s> ?p ?o } } ORDER BY ?o"), "0\n1\n2\n3\n");
}

TEST_F(Sidechain, ADeepReorganisationStopsANodeUntilItIsRebuilt) {
  Node& node = add_node();
  const std::uint64_t before = must(owner->head()).number;
  node.put("urn:g", line(0));
  ASSERT_TRUE(reaches(node, 1));
  EXPECT_EQ(node.rows("SELECT ?o { ?s ?p ?o }"), "0\n");
  reorganise(must(owner->head()).number - before);
  ASSERT_TRUE(eventually([&] { return node.status().at("diverged") == true; }));
  EXPECT_EQ(node.put("urn:g", line(1)).status, 503);
  node.start({"--rebuild"});
  node.put("urn:h", line(2));
  ASSERT_TRUE(reaches(node, 1));
  EXPECT_EQ(node.get(graph_path("urn:g")).status, 404);
  EXPECT_EQ(node.rows("SELECT ?o { GRAPH ?g { <urn:s> ?p ?o } }"), "2\n");
}

TEST_F(Sidechain, AnUploadThatTheChainCannotTakeGets503) {
  const std::string key_file = scratch.path("stranger.key");
  must(funded_key().write(key_file));
  const Node node({"--deployment", scratch.path("deployment.json"), "--key", key_file});
  EXPECT_THAT(node.put("urn:g", line(0)).body, HasSubstr("must register"));
  anvil.process.reset();
  EXPECT_EQ(node.put("urn:g", line(0)).status, 503);
  EXPECT_EQ(node.status().at("pendingUploads"), 0);
}

TEST_F(Sidechain, TheExampleNginxConfigurationBalancesThreeNodes) {
  const std::string nginx = testing::build_path("nginx/usr/sbin/nginx");
  if (access(nginx.c_str(), X_OK) != 0) {
    GTEST_SKIP() << "it needs the nginx that `./run test` unpacks";
  }
  const auto address = [](const Server& server) {
    return server.url.substr(server.url.find("//") + 2);
  };
  std::vector<std::pair<std::string, std::string>> addresses;
  for (int number = 1; number <= 3; ++number) {
    addresses.emplace_back(fmt::format("127.0.0.1:800{}", number),
                           address(add_node({"--token-file", scratch.path("token")})));
  }
  // A node that has stopped leaves a free port.
  const Server front{Node().url};
  addresses.emplace_back("127.0.0.1:8080", address(front));
  const std::string example =
      must(read_file(testing::source_path("examples/ontospace/nginx.conf")));
  const auto balancer = must(rpc::Child::start(
      {nginx, "-p", scratch.path(), "-e", "stderr", "-g", "daemon off; master_process off;", "-c",
       scratch.write("nginx.conf", absl::StrReplaceAll(example, addresses))},
      scratch.path("nginx.log")));
  ASSERT_TRUE(eventually([&] { return front.try_send("GET", "/").has_value(); }));

  const std::set<json> ids = {front.status()["nodeId"], front.status()["nodeId"],
                              front.status()["nodeId"]};
  EXPECT_EQ(ids.size(), 3);
  EXPECT_EQ(front.put("urn:g", line(0)).status, 401);
  const Headers bearer = {{"Authorization", fmt::format("Bearer {}", kToken)},
                          {"Origin", front.url}};
  // Larger than nginx's own limit.
  EXPECT_EQ(front.put("urn:g", line(0) + std::string(2 << 20, ' '), bearer).status, 202);
  for (const Node& node : nodes) {
    ASSERT_TRUE(reaches(node, 1));
  }
  nodes[0].kill();
  for (int request = 0; request < 3; ++request) {
    EXPECT_EQ(front.get(graph_path("urn:g")).body, line(0));
    EXPECT_EQ(front.rows("SELECT ?o { ?s ?p ?o }"), "0\n");
  }
}

}  // namespace
}  // namespace assay::daemon::onto
