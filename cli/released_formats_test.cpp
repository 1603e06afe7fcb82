// What an earlier release stored must open, whole. Never make an archive of testing/released
// again: add one for the new format. The peer key in it was made for this test alone.

#include <gmock/gmock.h>

#include "testing/paths.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class Format1 : public ::testing::Test {
 protected:
  Format1() {
    const std::string archive = testing::source_path("testing/released/format-1.tar.gz");
    EXPECT_EQ(scratch_.shell("tar -xzf '" + archive + "'").status, 0);
  }

  std::string output_of(const std::string& script) const {
    const testing::Outcome outcome = scratch_.shell("set -e\n" + script);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out;
  }

  testing::Scratch scratch_;
};

TEST_F(Format1, BlocksOpenFromTheDatabaseAndFromAPack) {
  EXPECT_THAT(output_of("assay store verify --store store"), HasSubstr("52 blocks"));
  EXPECT_EQ(
      output_of("assay ipfs cat QmZULkCELmmk5XNfCgTnCyFgAVxBRBXyDHGGMVoLFLiXEN --store store"),
      "hello\n");
  output_of(R"sh(
    for number in $(seq 24); do yes "line $number" | head -c 262144; done > expected
    assay ipfs cat QmULFdew4Pc2MiTCwvAwEtbXnnksw6zyNF2jrk6epamKsy --store store | cmp - expected)sh");
}

TEST_F(Format1, AKnowledgeBaseOpens) {
  EXPECT_EQ(output_of("assay proto fixpoint --kb example:solar --id example:earth --format facts "
                      "--store store"),
            "example:earth example:age example:4500000000\n"
            "example:earth example:habitant example:human\n"
            "example:earth example:satellite example:moon\n"
            "example:earth example:type example:terrestrial\n");
}

TEST_F(Format1, TheIntegralDatasetOpens) {
  EXPECT_THAT(output_of("assay underlay export --store store"),
              HasSubstr("<urn:a> <urn:name> \"Ada\" "
                        "<ul:/ipfs/Qmb4gzqAa43Hpx76gk9qu7euQfEzTctRVjCTDjjy2pMknW#_:c14n0> .\n"));
}

TEST_F(Format1, ErisContentOpens) {
  EXPECT_EQ(output_of(R"sh(echo hello > file
    assay eris decode "$(assay eris encode --only-hash file)" --store store)sh"),
            "hello\n");
}

TEST_F(Format1, ASetOpensFromTheStoreAndFromABundle) {
  const std::string show =
      "assay dmc show dmc:BIAKSTB743GRYFAPXILLT5DG3TJGCX6IIDX7RU4NCNE5LARKYS7P3Q6AOOCAVK4EPZZ6EP3W"
      "NJE3ZSAPKG2DSTQKCRD4UHCKQ4U7RXWZSU";
  const std::string stored = output_of(show + " --store store");
  EXPECT_THAT(stored, AllOf(HasSubstr("dmc:member <urn:x>"), Not(HasSubstr("urn:y"))));
  output_of("assay dmc merge set.bundle --store other");
  EXPECT_EQ(output_of(show + " --store other"), stored);
}

TEST_F(Format1, AnOntonodeOpensWithItsVersions) {
  EXPECT_THAT(output_of(R"sh(
    assay onto serve --store ontonode --http 0 > url &
    trap "kill $!" EXIT
    until [ -s url ]; do kill -0 $!; sleep 0.1; done
    graphs="$(cat url)/ontonode/rdf-graph-store?graph"
    curl -fsS "$graphs=urn:people"
    curl -fsS "$graphs=did:ihash:492e735deffda75444114f25c106c6c3507c231baf548b26b5e576b91959828a:1798146098413"
    )sh"),
              AllOf(HasSubstr("\"Ada\""), HasSubstr("\"Grace\"")));
}

// Lock files hold no data.
TEST_F(Format1, WithAHigherNumberEachStoreIsRefusedUntouched) {
  scratch_.write("test.bash", R"sh(
    digest() { find copy -type f ! -name '*lock' | sort | xargs sha256sum; }
    refused() {
      rm -rf copy; mkdir copy; cp -r store ontonode set.bundle copy
      sed -i '1s/ 1$/ 2/' "copy/$1"; shift
      before=$(digest)
      assay "$@" <<< '<urn:a> <urn:b> 1 .' 2> error
      [ $? = 2 ] && grep -q newer error && [ "$(digest)" = "$before" ] || echo "$*"
    }
    for command in 'ipfs add' 'store gc' 'store verify' 'proto put ex:a' 'underlay integrate' \
        'eris encode' 'dmc create set' 'dmc forget' node; do
      refused store/format $command --store copy/store
    done
    refused store/containers/format dmc forget --store copy/store
    refused store/containers/format dmc merge copy/set.bundle --store copy/store
    refused store/containers/format store verify --store copy/store
    refused set.bundle dmc merge copy/set.bundle --store copy/store
    refused ontonode/ontonode onto serve --http 0 --store copy/ontonode
    refused ontonode/ontonode onto serve --http 0 --store copy/ontonode --rebuild
    refused ontonode/ledger onto serve --http 0 --store copy/ontonode
    refused ontonode/ledger onto serve --http 0 --store copy/ontonode --rebuild)sh");
  EXPECT_EQ(output_of("bash test.bash"), "");
}

TEST_F(Format1, ResultsOpen) {
  EXPECT_THAT(output_of("assay report results.json --out report"),
              AllOf(HasSubstr("all 11 cases"), HasSubstr("12 benchmarks"),
                    HasSubstr("50 simulated peers, 94 operations")));
}

}  // namespace
}  // namespace assay::cli
