#include <gmock/gmock.h>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::ContainsRegex;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::MatchesRegex;
using testing::must;
using ::testing::StartsWith;

// `start STORE OPTION...` sets $address, $peer and $pid. Every node ends with the script.
constexpr std::string_view kPrelude = R"(set -e
trap 'jobs -p > "$home/jobs"; kill $(cat "$home/jobs") 2>/dev/null || true; wait' EXIT
home=$PWD
start() {
  rm -f greeting; mkfifo greeting
  assay node --store "$@" > greeting & pid=$!
  exec 3< greeting; read -r address <&3; peer=${address##*/}
}
status() { "$@" 2>&1 && echo "status 0" || echo "status $?"; }
publish() { assay proto import planets.txt --name example:solar --store "$1"; }
)";

// A has published the planets, and B has joined through it.
constexpr std::string_view kPair = R"(
start a; a=$pid; A=$peer; first=$address; publish a > published
start b --bootstrap "$first"; b=$pid; B=$peer
cid() { awk -v id="example:$1" '$1 == id { print $2 }' published; }
)";

class Nodes : public ::testing::Test {
 protected:
  Nodes() {
    scratch_.write("planets.txt", must(read_file(testing::source_path("examples/planets.txt"))));
  }

  // Its standard output.
  std::string run(const std::string& script) const {
    const testing::Outcome outcome = scratch_.shell(std::string(kPrelude) + script);
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    return outcome.out;
  }
  std::string run_with_pair(const std::string& script) const {
    return run(std::string(kPair) + script);
  }
  std::string file(const std::string& name) const { return scratch_.read(name); }

  testing::Scratch scratch_;
};

TEST_F(Nodes, TheReadmesWalkThroughWorksAsTyped) {
  const std::string readme = must(read_file(testing::source_path("README.md")));
  constexpr std::string_view kFence = "```bash\n";
  const std::size_t heading = readme.find("## Share a knowledge base between nodes");
  ASSERT_NE(heading, std::string::npos);
  const std::size_t start = readme.find(kFence, heading) + kFence.size();
  const std::string block = readme.substr(start, readme.find("```", start) - start);
  const std::string out =
      run("export TMPDIR=$PWD; cd " + shell_quote(testing::source_path("")) + "\n" + block);

  const std::string updated =
      "example:earth example:age example:4500000000\n"
      "example:earth example:type example:terrestrial\n";
  EXPECT_THAT(out, StartsWith("same fixpoint\n"));
  EXPECT_THAT(out, HasSubstr("state: published\n" + updated));
  EXPECT_THAT(out, ContainsRegex("removed [0-9]+ block"));
  EXPECT_THAT(out, EndsWith(")\n" + updated));
}

TEST_F(Nodes, OneOwnsAStoreAndSurvivesACrashHoweverLongThePath) {
  const std::string out = run("store=" + std::string(200, 's') + R"(
    start $store; echo "$address" > address; first=$peer
    stat -c %a $store/node.sock $store/peer.key
    status assay node --store $store | sed "s/$store/STORE/"
    publish $store > /dev/null
    kill -KILL $pid; wait $pid || true
    assay proto publish --store $store | tail -1
    start $store --http 0; read -r url <&3; test $peer = $first
    curl -s -m 30 --noproxy '*' $url/metrics | grep '^assay_record_sequence'
    kill -INT $pid; wait $pid
    start $store; kill -TERM $pid; wait $pid; test ! -e $store/node.sock)");
  EXPECT_THAT(file("address"), MatchesRegex("/ip4/127.0.0.1/tcp/[0-9]+/p2p/12D3Koo[0-9A-Za-z]+\n"));
  EXPECT_EQ(out,
            "600\n600\nassay: STORE: a node is already running on this store; use that one, or "
            "stop it first\nstatus 2\n"
            "state: published\nassay_record_sequence 1\n");
}

TEST_F(Nodes, APeerReadsAndWatchesAShardedDirectoryWithoutFetchingAllOfIt) {
  const std::string out = run_with_pair(R"sh(
    assay generate baseline 15 | assay proto import --store a > many
    slots=/ipns/$A/prototypes
    path() { awk -v id="example:$1" '$1 == id { print $3 }' published; }
    assay proto create-kb example:some "$(path moon)" --store a > /dev/null
    mkfifo said
    assay proto watch example:some --peer $A --interval 0.05 --changes 1 --store b 2> said & watcher=$!
    exec 4< said; read -r _ <&4
    assay proto put example:moon --add "ex:near=$(path moon)" --store a > /dev/null
    assay proto update "$(path moon)" "$slots/65544" --store a > /dev/null
    wait $watcher
    assay proto fixpoint --expression "$slots/60000" --store b | grep -c DESCRIPTION
    test "$(assay store stat --store b | awk '/blocks/ { print $2 }')" -lt 100
    assay proto list --peer $A --store b | grep -c /prototypes/)sh");
  EXPECT_EQ(out, "+ example:moon ex:near example:moon\n1\n65544\n");
}

// B and C have joined through A. Each holds one fact about Ada, and C's has a blank node.
constexpr std::string_view kUnderlay = R"sh(
echo '<urn:ada> <urn:name> "Ada" .' > a.nt
echo '<urn:ada> <urn:born> "1815" .' > b.nt
printf '<urn:ada> <urn:home> _:x .\n_:x <urn:city> "London" .\n' > c.nt
echo '_:q { _:p <urn:name> _:name; <urn:born> _:year; <urn:home> [ <urn:city> _:city ] }
      _:q a <http://underlay.mit.edu/ns#Query> .' > query.trig
start a; A=$address
start b --bootstrap "$A"; B=$address
start c --bootstrap "$A"; c=$pid
for node in a b c; do assay underlay integrate $node.nt --store $node > /dev/null; done
)sh";

TEST_F(Nodes, ThreeAnswerWhatNoneCanAloneAndTheAnswerVerifies) {
  const std::string out = run(std::string(kUnderlay) + R"sh(
    for node in a b c; do assay underlay query query.trig --table --store $node | tail -1; done
    assay underlay query query.trig --peer "$B" --wire cbor-ld > answer.nq
    assay underlay query query.trig --peer "$B" --wire n-quads | cmp - answer.nq
    assay underlay verify answer.nq --peer "$A"
    sed s/1815/1816/ answer.nq | status assay underlay verify --from nquads | tail -2
    assay underlay query query.trig --network --table --store a > table
    assay underlay get "$(assay underlay id c.nt)#/1" --store b)sh");
  EXPECT_EQ(out,
            "0 results (complete)\n0 results (complete)\n0 results (complete)\n"
            "verified: results=1 cited-triples=4 implied-triples=0\nnot verified\nstatus 1\n"
            "_:c14n0 <urn:city> \"London\" .\n");
  EXPECT_THAT(file("table"), ::testing::AllOf(HasSubstr("\"London\""), HasSubstr("\"1815\""),
                                              EndsWith("1 result (complete)\n")));
}

TEST_F(Nodes, AnAnswerThatLeavesPeersOutSaysSo) {
  const std::string out = run(std::string(kUnderlay) + R"sh(
    start d --bootstrap "$A" --hops 0
    status assay underlay query query.trig --network --table --store d)sh");
  EXPECT_THAT(out, HasSubstr("0 results (peers-missing)"));
  EXPECT_THAT(out, EndsWith("beyond the hop limit\nstatus 1\n"));
}

TEST_F(Nodes, OnlyAnAcceptedPeersMessagesAreIntegrated) {
  const std::string out = run(R"sh(
    echo '<urn:ada> <urn:name> "Ada" .' > a.nt
    start closed 2> log; assay underlay send a.nt --peer "$address" --store friend > uri
    start open --accept "$(assay store id --store friend)" 2>> log
    assay underlay send a.nt --peer "$address" --store stranger > /dev/null
    for store in closed open; do assay underlay export --store $store 2> /dev/null | wc -l; done
    assay underlay send a.nt --peer "$address" --store friend --wire cbor-ld | cmp - uri
    assay underlay get "$(cat uri)" --peer "$address" --store stranger)sh");
  EXPECT_EQ(out, "0\n0\n<urn:ada> <urn:name> \"Ada\" .\n");
  EXPECT_THAT(file("log"), HasSubstr("does not integrate that peer's messages"));
}

TEST_F(Nodes, TwoEditASetApartAndAgreeAndWhatIsForgottenStaysSo) {
  const std::string out = run(R"sh(
    start a; A=$address
    start b; B=$address
    books=$(assay dmc create set --store a 2> /dev/null)
    moved() { assay dmc sync $books --store $1 --peer $2 | head -2 | xargs; }
    assay dmc grant $books "$(assay dmc key --store b 2> /dev/null)" --store a > /dev/null
    first=$(assay dmc add $books urn:first --store a)
    moved b $A; moved old $A
    assay dmc remove $books urn:first --store a > /dev/null
    assay dmc add $books urn:second --store b > /dev/null
    assay dmc forget --store a > /dev/null
    moved b $A; moved b $A; moved a $B; moved old $A
    for store in a b old; do assay dmc show $books --store $store > $store.ttl; done
    cmp a.ttl b.ttl; cmp a.ttl old.ttl
    assay dmc explain $first --store a > explained || true
    other=$(assay dmc create set --store b)
    status assay dmc sync $other --store b --peer $A | sed 's/dmc:.*//')sh");
  EXPECT_EQ(out,
            "received: 5 sent: 0\nreceived: 5 sent: 0\nreceived: 2 sent: 2\nreceived: 0 sent: 0\n"
            "received: 0 sent: 0\nreceived: 4 sent: 0\nassay: the peer does not hold \nstatus 2\n");
  EXPECT_THAT(file("a.ttl"), HasSubstr("urn:second"));
  EXPECT_THAT(file("a.ttl"), ::testing::Not(HasSubstr("urn:first")));
  EXPECT_THAT(file("explained"), HasSubstr("forgotten"));
}

TEST_F(Nodes, BadOptionsAreRefusedBeforeAStoreIsMade) {
  const std::string out = run(R"(
    status assay node --store s --listen 4001
    status assay node --store s --bootstrap /ip4/127.0.0.1/tcp/1
    status assay node --store s --http 70000
    test ! -e s)");
  EXPECT_THAT(out, MatchesRegex("assay: --listen: .*status 2\n"
                                "assay: --bootstrap: .* must end in /p2p/.*status 2\n"
                                "assay: --http: '70000' is not PORT.*status 2\n"));
}

TEST_F(Nodes, CommandsSayTheSameWithANodeAsWithout) {
  run(R"(
    start c; assay store id --store plain > id; cp -a plain served; cp -a plain alone
    start served --bootstrap "$address"; start alone
    commands() {
      export XDG_DATA_HOME=$PWD/$1.data; mkdir -p $1.data/assay; ln -s "$PWD/$1" $1.data/assay/store
      own=/ipns/$(cat id)/prototypes
      while read -r line; do eval "status assay $line" < /dev/null; done <<'END'
proto import planets.txt --name ex:kb
proto put ex:venus --base $own/2 --batch
proto get-kb ex:none
proto update 1 $own/9
proto create-kb ex:two $own/2 $own/77
proto check --kb ex:two
proto fixpoint --kb ex:kb
proto get $own/9 --resolve
proto get proto:P_0
proto remove --name ex:two
proto list
proto export-car out.car
proto import-car out.car
ipfs add planets.txt
ipfs cat $(assay ipfs add -n planets.txt)
ipfs import out.car
store unpin $(assay ipfs add -n planets.txt)
store pin $(assay ipfs add -n planets.txt)
store gc
store pins
store verify
END
    }
    for store in plain served alone; do commands $store > $store.out; done)");
  EXPECT_THAT(file("plain.out"), EndsWith("no faults\nstatus 0\n"));
  EXPECT_EQ(file("served.out"), file("plain.out"));
  EXPECT_EQ(file("alone.out"), file("plain.out"));
}

TEST_F(Nodes, APeerListsDerivesFromAndPinsWhatAnotherHas) {
  const std::string out = run_with_pair(R"(
    assay proto list --store a > own; assay proto list --peer $A --store b > seen
    assay store gc --store b > /dev/null
    assay proto get /ipns/$A/prototypes/1 --store b | grep -c example:
    assay proto put ex:venus --base $(cid mars) --remove 'example:satellite=*' --store b > /dev/null
    assay proto create-kb ex:more /ipns/$B/prototypes/1 $(cid mars) --store b \
      $(for slot in 3 4 5 6; do echo /ipns/$A/prototypes/$slot; done) > /dev/null
    assay proto fixpoint --kb ex:more --peer $B --store a --format facts --id ex:venus
    file=$(assay ipfs add planets.txt --chunk-size 64 --store a)
    assay store pin $file --store b; assay ipfs cat $file --store b | cmp - planets.txt)");
  EXPECT_EQ(file("seen"), file("own"));
  EXPECT_EQ(out,
            "5\nex:venus example:age example:4500000000\n"
            "ex:venus example:type example:terrestrial\n");
}

TEST_F(Nodes, APinnedCopyFollowsUpdatesAndServesANewcomer) {
  const std::string out = run_with_pair(R"(
    second=$address
    assay proto pin example:solar --peer $A --store b > /dev/null
    assay proto create-kb example:solar $(cid moon) --store a > /dev/null
    assay proto check --kb example:solar --peer $A --store b
    kill $a; wait $a; assay store gc --store b > /dev/null
    assay proto check --kb example:solar --peer $A --store b --offline
    start c --bootstrap "$second"
    assay proto check --kb example:solar --peer $A --store c
    assay proto unpin $A --store b; assay store pins --store b)");
  const std::string one = "consistent: 1 expression\n";
  EXPECT_EQ(out, one + one + one);
}

TEST_F(Nodes, AnUnreachableLinkEndsInAnErrorThatNamesIt) {
  run_with_pair(R"(
    assay proto create-kb ex:far /ipns/$A/prototypes/7 --store b > /dev/null
    assay proto publish --store a > /dev/null
    nobody=$(assay store id --store nobody)
    assay proto create-kb ex:void /ipns/$nobody/prototypes/3 --store b > /dev/null
    kill $a; wait $a
    status assay proto fixpoint --kb ex:far --store b --timeout 1 | sed "s/$A/A/g" > far
    status assay proto fixpoint --kb ex:void --store b | sed "s/$nobody/N/g" > void)");
  EXPECT_THAT(file("far"), MatchesRegex("assay: gave up on .* after 1 s .*/ipns/A/prototypes/7 .*"
                                        "status 2\n"));
  EXPECT_THAT(file("void"), MatchesRegex(".*/ipns/N/prototypes/3 leads nowhere: .*status 1\n"));
}

TEST_F(Nodes, SearchFindsPrototypesOfAllKnownPeers) {
  const std::string out = run_with_pair(R"(
    assay proto put ex:Moonlight --store b > /dev/null
    assay proto create-kb ex:own /ipns/$B/prototypes/1 --store b > /dev/null
    assay proto search moon --store b | cut -d ' ' -f 1 | sort
    assay proto search --pattern '* *:type *terr*' --store b | sed "s/ Qm[^ ]*//; s/$A/A/"
    status assay proto search pluto --store b)");
  EXPECT_EQ(out,
            "ex:Moonlight\nexample:earth\nexample:moon\n"
            "example:earth /ipns/A/knowledgebases/example%3Asolar\n"
            "example:mars /ipns/A/knowledgebases/example%3Asolar\n"
            "assay: peers asked: 2, knowledge bases searched: 2, matches: 0\nstatus 1\n");
}

TEST_F(Nodes, HttpServesWhatAnotherStoreCanVerify) {
  const std::string out = run(R"(
    start a --http 0; read -r url <&3; echo "${url%:*}"; root=$(publish a | sed -n 's/root: //p')
    get() { path=$1; shift; curl -s -m 30 --noproxy '*' "$@" "$url/$path"; }
    get health
    get ipfs/$root -H 'Accept: application/vnd.ipld.car' -H 'Range: bytes=0-9' > a.car
    get "ipns/$peer?format=ipns-record" > a.record
    assay proto import-car a.car --peer $peer --record a.record --store b > /dev/null
    assay proto check --kb example:solar --peer $peer --store b
    get "ipfs/$root?format=raw" -I | head -1
    get "ipfs/$root?format=raw" -X DELETE -i | head -1
    status assay node --store c --http "${url##*:}" | sed 's/:[0-9][0-9]*//')");
  EXPECT_EQ(out,
            "http://127.0.0.1\nok\nconsistent: 8 expressions\nHTTP/1.1 200 OK\r\n"
            "HTTP/1.1 405 Method Not Allowed\r\n"
            "assay: cannot serve HTTP on 127.0.0.1: Address already in use; choose another port, "
            "or stop what is using this one\nstatus 2\n");
}

}  // namespace
}  // namespace assay::cli
