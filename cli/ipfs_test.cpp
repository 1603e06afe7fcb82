#include <gtest/gtest.h>

#include "testing/scratch.hpp"

// `assay ipfs` and `assay store`.
namespace assay::cli {
namespace {

const std::string kHello = "Qmf412jQZiuVUtdgnB36FXFX7xg5V6KEbSJ4dpQuhkLyfD";

class IpfsCommands : public ::testing::Test {
 protected:
  IpfsCommands() { scratch_.write("hello", "hello world"); }

  std::string run(const std::string& script) const {
    const testing::Outcome outcome = scratch_.shell("set -e; " + script);
    EXPECT_EQ(outcome.status, 0) << script << "\n" << outcome.err;
    return outcome.out;
  }

  void expect_refusal(const std::string& script, const std::string& message) const {
    const testing::Outcome outcome = scratch_.shell(script);
    EXPECT_EQ(outcome.status, 2) << script;
    EXPECT_EQ(outcome.out, "") << script;
    EXPECT_NE(outcome.err.find(message), std::string::npos) << outcome.err;
  }

  testing::Scratch scratch_;
};

TEST_F(IpfsCommands, AFileLastsUntilItIsUnpinnedAndCollected) {
  EXPECT_EQ(run("assay ipfs add hello"), kHello + "\n");
  EXPECT_EQ(run("assay store pins"), kHello + " recursive\n");
  EXPECT_EQ(run("assay store gc"), "removed 0 blocks (0 bytes)\n");
  EXPECT_EQ(run("assay ipfs cat --offset 6 --length 3 " + kHello), "wor");
  run("assay store unpin " + kHello);
  EXPECT_EQ(run("assay store gc --dry-run"), "would remove 1 block (19 bytes)\n");
  EXPECT_EQ(run("assay store gc --json"), "{\"blocks\":1,\"bytes\":19}\n");
  expect_refusal("assay ipfs cat " + kHello, "is missing; check the path and --store");
  expect_refusal("assay store unpin " + kHello, "no pin of its own; see `assay store pins`");
}

TEST_F(IpfsCommands, OnlyHashMakesNoStore) {
  EXPECT_EQ(run("assay ipfs add -n --cid-version 1 < hello"),
            "bafkreifzjut3te2nhyekklss27nh3k72ysco7y32koao5eei66wof36n5e\n");
  expect_refusal("assay store stat", "there is no store here; name another with --store");
}

TEST_F(IpfsCommands, AFileOfManyBlocksTravelsThroughPipes) {
  run("seq 300000 > numbers; cid=$(cat numbers | assay ipfs add --chunk-size 5000);"
      "assay ipfs export $cid | assay ipfs import --store other;"
      "assay store gc --store other; assay store verify --store other;"
      "assay ipfs cat --store other $cid | cmp - numbers");
}

TEST_F(IpfsCommands, BadInputLeavesTheStoreAsItWas) {
  run("assay ipfs add --store other hello; assay ipfs export --store other " + kHello + " > a.car");
  const std::string before = run("echo x | assay ipfs add > x.cid; assay store stat");
  expect_refusal("(cat a.car; echo junk) > bad.car; assay ipfs import bad.car",
                 "bad.car: bad CAR section at byte 111");
  expect_refusal("sed s/hello/jello/ a.car | assay ipfs import", "does not match its hash");
  expect_refusal("head -c 57 a.car | assay ipfs import", "--no-pin");
  expect_refusal("assay ipfs add hello absent", "absent: cannot open");
  expect_refusal("assay ipfs add --chunk-size 0 hello", "a chunk has 1 to");
  expect_refusal("assay store unpin $(cat x.cid) " + kHello, "no pin");
  expect_refusal("assay store pin nonsense", "'nonsense' is not a CID");
  EXPECT_EQ(run("assay store stat"), before);
}

TEST_F(IpfsCommands, DamageIsReportedAndNeverServed) {
  run("assay ipfs add --store s hello");
  std::string database = scratch_.read("s/store.mdb");
  database.at(database.find("hello world")) = 'j';
  scratch_.write("s/store.mdb", database);
  const testing::Outcome verdict = scratch_.shell("assay store verify --store s");
  EXPECT_EQ(verdict.status, 1);
  EXPECT_NE(verdict.out.find("does not match its hash"), std::string::npos);
  expect_refusal("assay ipfs cat --store s " + kHello, "does not match its hash");
  expect_refusal("assay ipfs export --store s " + kHello, "does not match its hash");
  run("assay ipfs add --store s hello; assay store verify --store s");
}

TEST_F(IpfsCommands, AStoreHasOneLastingId) {
  const std::string id = run("assay store id");
  EXPECT_TRUE(id.starts_with("12D3KooW"));
  EXPECT_EQ(run("assay store id"), id);
  EXPECT_NE(run("assay store id --store other"), id);
}

}  // namespace
}  // namespace assay::cli
