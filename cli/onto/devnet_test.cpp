// The commands of docs/ontospace-chain.md, on the development network.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "assay/base/text.hpp"
#include "testing/ethereum.hpp"
#include "testing/paths.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using testing::Outcome;

// Defines `within`, which repeats a command until it succeeds, and `status`, which prints how one
// ended. Leaves the nodes' URLs in $1, $2 and so on, and the chains' in $sidechain and $parent.
constexpr std::string_view kPrelude = R"sh(
within() { for _ in $(seq 600); do "$@" 2>/dev/null && return; sleep 0.1; done; "$@"; }
status() { "$@" 2>&1 && echo "exit 0" || echo "exit $?"; }
set -e
assay onto devnet --dir net --block-time 0.1 $options >devnet.out &
devnet=$!
trap 'kill $devnet 2>/dev/null || :' EXIT
within grep -q ^deployment devnet.out
set -- $(awk '/^node/ { print $3 }' devnet.out)
sidechain=$(awk '/^sidechain/ { print $2 }' devnet.out)
parent=$(awk '/^parent/ { print $2 }' devnet.out)
servers=$(cat /proc/$devnet/task/*/children)
)sh";

constexpr std::string_view kEnding = R"sh(
kill $devnet
wait $devnet
for server in $servers; do test ! -e /proc/$server; done
)sh";

class Devnet : public ::testing::Test {
 protected:
  void SetUp() override { ASSAY_NEED_ETHEREUM(); }

  // Runs `script` beside the network, which must then stop and leave no process.
  std::string beside_devnet(const std::string& options, const std::string& script) const {
    const Outcome outcome = scratch.shell(
        fmt::format("export XDG_DATA_HOME={}; options={}{}{}{}", shell_quote(testing::data_home()),
                    shell_quote(options), kPrelude, script, kEnding));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    return outcome.out;
  }

  // Sends `file` to the first node, and audits what the others say of it.
  void expect_audited(const std::string& file, const std::string& more_script = "") const {
    beside_devnet("", "graph=" + shell_quote(file) + R"sh(
      store=ontonode/rdf-graph-store
      chain="--deployment net/deployment.json"
      version=$(curl -fsS -T "$graph" -H 'Content-Type: text/turtle' "$1/$store?graph=urn:g" |
        grep -o 'did:ihash:[0-9a-f]*:[0-9]*' | head -1)
      for node in 1 2 3; do eval within curl -fsS -o $node.nt "\$$node/$store?graph=urn:g"; done
      cmp 1.nt 2.nt && cmp 1.nt 3.nt
      within curl -fsS -o proof.json "$3/ontonode/audit?graph=$version"
      audit="status assay onto audit $chain --wait 60"
      $audit proof.json --graph "$graph" --did $version --name urn:g >good
      $audit proof.json --document 3.nt >>good
      sed 's/67",$/68",/' proof.json >changed.json
      $audit changed.json >bad
      sed 1d 3.nt >less.nt
      $audit proof.json --document less.nt >>bad
      $audit proof.json --name urn:h >>bad
    )sh" + more_script);
    EXPECT_THAT(scratch.read("good"),
                ::testing::MatchesRegex("(Verified, here and by the parent chain's contract\n"
                                        ".*content +matches\n.*exit 0\n){2}"));
    EXPECT_EQ(scratch.read("bad"),
              "Not verified: the proof does not lead to the anchored root\nexit 1\n"
              "Not verified: the proof is for other content\nexit 1\n"
              "Not verified: the proof is for the graph 'urn:g'\nexit 1\n");
  }

  testing::Scratch scratch;
};

TEST_F(Devnet, AGraphIsAuditedAndAContractReadsItFromAnotherNodesStore) {
  const std::string example = shell_quote(testing::source_path("examples/contracts/Triples.sol"));
  expect_audited(
      scratch.write("graph.ttl", "<urn:s> <urn:p> [ <urn:q> 1, 2 ] ."),
      "status assay onto call " + example + " count $version $chain --store net/node2 >called\n");
  EXPECT_EQ(scratch.read("called"), "3\nexit 0\n");
}

TEST_F(Devnet, BrickIsAudited) {
  ASSAY_NEED_VECTORS("rdf/real/brick/Brick.ttl");
  expect_audited(testing::vectors_path("rdf/real/brick/Brick.ttl"));
}

TEST_F(Devnet, AnOperatorDeploysRegistersAndTethers) {
  const std::string out = beside_devnet("--nodes 0", R"sh(
    assay onto key owner.key
    own="--deployment own.json --key owner.key"
    assay onto deploy $own --rpc $sidechain --finality 0 --batch-exponent 1
    status assay onto tether $own
    assay onto deploy $own --parent-rpc $parent
    status assay onto deploy $own --rpc $sidechain
    assay onto serve --store node --http 0 $own >node.out &
    node=$!
    trap 'kill $node $devnet 2>/dev/null || :' EXIT
    within grep -q http node.out
    url=$(cat node.out)
    status assay onto register $(assay onto key owner.key) $url --deployment own.json --key net/owner.key
    assay onto register $(assay onto key owner.key) $url $own
    for number in 1 2 3; do
      curl -fsS -X PUT -H 'Content-Type: text/turtle' -d "<urn:s> <urn:p> $number ." \
        "$url/ontonode/rdf-graph-store?graph=urn:g"
    done
    assay onto tether $own
    echo flushing
    assay onto tether $own --flush
    assay onto nodes --deployment own.json
    kill $node
    wait $node
  )sh");
  EXPECT_THAT(out,
              AllOf(HasSubstr("--parent-rpc` adds one\nexit 2"),
                    HasSubstr("deployed already; name a new file for another\nexit 2"),
                    HasSubstr("give --key the key that did\nexit 2"),
                    ::testing::ContainsRegex("events 0 to 1 under root [0-9a-f]{64}\nflushing\n"
                                             "Anchored events 2 to 2"),
                    HasSubstr(" of 3 events\n")));
}

}  // namespace
}  // namespace assay::cli
