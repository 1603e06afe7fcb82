#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::HasSubstr;
using testing::must;
using testing::Outcome;

constexpr std::string_view kEarth =
    "example:earth example:age example:4500000000\n"
    "example:earth example:habitant example:human\n"
    "example:earth example:satellite example:moon\n"
    "example:earth example:type example:terrestrial\n";
const std::string kExamplePeer = "12D3KooWBtg3aaRMjxwedh83aGiUkwSxDwUZkzuJcfaqUmo7R3pq";

class ProtoCommand : public ::testing::Test {
 protected:
  ProtoCommand() {
    scratch_.write("planets.txt", must(read_file(testing::source_path("examples/planets.txt"))));
  }

  Outcome proto(const std::string& arguments, std::string_view input = "") const {
    return scratch_.shell("assay proto " + arguments, input);
  }

  std::string output(const std::string& arguments, std::string_view input = "") const {
    const Outcome outcome = proto(arguments, input);
    EXPECT_EQ(outcome.status, 0) << arguments << ": " << outcome.err;
    return outcome.out;
  }

  std::string field(const std::string& name, const std::string& arguments) const {
    return nlohmann::json::parse(output(arguments + " --json")).at(name);
  }

  void expect_refusal(const std::string& arguments, const std::string& message) const {
    const Outcome outcome = proto(arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_EQ(outcome.out, "") << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(message)) << arguments;
  }

  testing::Scratch scratch_;
};

TEST_F(ProtoCommand, ThePlanetsImportPublishAndGiveEarthsFixpoint) {
  EXPECT_EQ(field("root", "import planets.txt --name example:solar"),
            "QmNzzSyKD63QpXagYwYUnW2R7QBKCWMsCVLH2GNemcMMF2");
  EXPECT_EQ(output("check --kb example:solar"), "consistent: 8 expressions\n");
  EXPECT_EQ(output("fixpoint --kb example:solar --id example:earth --format facts"), kEarth);
  EXPECT_EQ(output("fixpoint --kb example:solar"), output("fixpoint planets.txt"));
  expect_refusal("fixpoint planets.txt --id example:pluto", "no prototype 'example:pluto'");
}

TEST_F(ProtoCommand, ABatchIsSeenOnlyOncePublished) {
  const std::string root = field("root", "import planets.txt --name example:solar --batch");
  expect_refusal("get-kb example:solar", "assay proto publish");
  EXPECT_THAT(output("list --staged"), HasSubstr("/knowledgebases/example%3Asolar\n"));
  EXPECT_EQ(scratch_.assay({"store", "gc"}).status, 0);
  EXPECT_EQ(field("root", "publish"), root);
  const std::string path = "/ipns/" + field("peer", "list") + "/knowledgebases/example%3Asolar";
  EXPECT_EQ(output("get-kb " + path), output("get-kb example:solar"));
}

TEST_F(ProtoCommand, AMutableLinkFollowsItsSlot) {
  const std::string colour = field("path", "put ex:red");
  const std::string car = field("cid", "put ex:car --add ex:has?a=b=" + colour);
  output("create-kb ex:garage " + car + " --members -", " " + colour + "\r\n\r\n");
  const std::string blue = field("cid", "put ex:blue");
  output("update " + colour + " " + blue);
  EXPECT_EQ(output("fixpoint --kb ex:garage --format facts"), "ex:car ex:has?a=b ex:blue\n");
  EXPECT_THAT(output("get " + car), HasSubstr("add ex:has?a=b " + colour + "\n"));
  EXPECT_THAT(output("get --resolve " + car), HasSubstr("/ipfs/" + blue + " ex:blue\n"));

  output("remove " + blue);
  const Outcome broken = proto("check --kb ex:garage");
  EXPECT_EQ(broken.status, 1);
  EXPECT_THAT(broken.out, HasSubstr("unresolved: " + colour));
  output("remove --name ex:garage");
  expect_refusal("check --kb ex:garage", "no knowledge base named 'ex:garage'");
}

TEST_F(ProtoCommand, AnInconsistencyIsAVerdictButCannotBeImported) {
  const std::vector<std::pair<std::string, std::string>> files = {
      {"ex:a\nbase proto:P_0\nex:a\nbase proto:P_0\n", "bad.txt:3: duplicate-id: 'ex:a'"},
      {"ex:a\nbase ex:b\n", "bad.txt:2: missing-base: 'ex:a'"},
      {"ex:a\nbase ex:a\n", "bad.txt:2: base-cycle: the bases of 'ex:a'"},
      {"ID:\nex:a\nBASE:\nproto:P_0\nADD:\nREMOVE:\nex:p ex:b\n", "bad.txt:7: undefined-id"}};
  for (const auto& [text, message] : files) {
    scratch_.write("bad.txt", text);
    for (const std::string command : {"check", "fixpoint", "fixpoint --format facts"}) {
      const Outcome outcome = proto(command + " bad.txt");
      EXPECT_EQ(outcome.status, 1) << command;
      EXPECT_THAT(outcome.out + outcome.err, HasSubstr(message));
    }
    expect_refusal("import bad.txt", message);
  }
  EXPECT_EQ(field("rule", "check bad.txt --json || true"), "undefined-id");
}

TEST_F(ProtoCommand, BadInputLeavesTheStoreAsItWas) {
  output("import planets.txt --name example:solar");
  const std::string before = output("list") + scratch_.assay({"store", "stat"}).out;
  scratch_.write("bad.txt", "ex:a\nbase proto:P_0\nadd ex:p *\n");
  scratch_.write("good.txt", "ex:a\nbase proto:P_0\n");
  scratch_.write("members.txt", "ex:a\n\nex:b\n");
  expect_refusal("import bad.txt", "bad.txt:3: '*'");
  expect_refusal("check bad.txt", "bad.txt:3: '*'");
  expect_refusal("import absent.txt", "absent.txt");
  expect_refusal("import good.txt --name 'no iri'", "must be an IRI");
  expect_refusal("import good.txt --name ex:kb --mutable-members members.txt", "members.txt:3:");
  expect_refusal("create-kb ex:kb --members members.txt", "members.txt:1:");
  expect_refusal("put ex:a --add ex:p", "PROPERTY=PATH");
  expect_refusal("update 9 proto:P_0", "no slot 9");
  expect_refusal("update /ipns/" + kExamplePeer + "/prototypes/1 proto:P_0", "another peer's");
  expect_refusal("import-car planets.txt", "planets.txt");
  EXPECT_EQ(output("list") + scratch_.assay({"store", "stat"}).out, before);
}

TEST_F(ProtoCommand, AGeneratedSetGivesItsKnownRoot) {
  ASSERT_EQ(scratch_.shell("assay generate random 1 --mutable-members m.txt > set.txt").status, 0);
  EXPECT_EQ(field("root", "import set.txt --name example:kb --mutable-members m.txt --dry-run"),
            "QmcLyKtJsc99fZqrEpP4yEd9e4wbwdLPnHwaetT7sjnVMf");
  expect_refusal("list", "no store");
  expect_refusal("fixpoint set.txt --max-facts 34689", "--max-facts");
}

TEST_F(ProtoCommand, AStoredKnowledgeBaseCanBeWrittenInEveryFormat) {
  output("import planets.txt --name example:solar");
  for (const std::string format : {"thesis", "simple", "json"}) {
    const std::string text = output("get-kb example:solar --format " + format);
    EXPECT_EQ(output("fixpoint --format facts --id example:earth", text), kEarth);
  }
  const std::string twin = field("cid", "put ex:a");
  output("create-kb ex:twins " + twin + " " + field("cid", "put ex:a --base " + twin));
  expect_refusal("get-kb ex:twins --format json", "no text format can tell");
}

TEST_F(ProtoCommand, AnotherStoreFollowsThisOneThroughArchives) {
  scratch_.write("m.txt", "example:moon");
  const std::string peer = field("peer", "import planets.txt --name ex:kb --mutable-members m.txt");
  output("export-car old.car --record old.record");
  output("put ex:later");
  output("export-car new.car --record new.record");
  const std::string as_follower = " --store other --peer " + peer;

  expect_refusal("import-car new.car --record old.record" + as_follower, "the record points at");
  output("import-car new.car --record new.record" + as_follower);
  EXPECT_EQ(output("fixpoint --kb ex:kb --id example:earth --format facts" + as_follower), kEarth);
  expect_refusal("import-car old.car --record old.record" + as_follower, "newer record");
  expect_refusal("import-car old.car --peer " + peer, "own peer");
}

TEST_F(ProtoCommand, ReadsAndWritesTheVectorArchives) {
  ASSAY_NEED_VECTORS("prototypes");
  const std::string as_author = " --peer " + kExamplePeer;
  for (const auto& [name, kb] : {std::pair{"tea", "ex:drinks"}, {"solar", "example:solar"}}) {
    const std::string stem = testing::vectors_path("prototypes/") + name;
    const std::string facts = must(read_file(stem + ".facts.txt"));
    const std::string prototypes = must(read_file(stem + ".fixpoint.txt"));
    output("import-car" + as_author, must(read_file(stem + ".car")));
    EXPECT_EQ(output(std::string("fixpoint --kb ") + kb + as_author), prototypes);
    EXPECT_EQ(output("export-car" + as_author).size(), must(read_file(stem + ".car")).size());
    EXPECT_EQ(output("fixpoint", must(read_file(stem + ".txt"))), prototypes);
    EXPECT_EQ(output("fixpoint --format facts", must(read_file(stem + ".simple.txt"))), facts);
  }
}

TEST(Proto, WatchPrintsWhatAnUpdateChangesAndOneChainAgrees) {
  const testing::Scratch scratch;
  scratch.write("cars.txt",
                "ID:\nex:red\nBASE:\nproto:P_0\nADD:\nREMOVE:\n\n"
                "ID:\nex:car\nBASE:\nproto:P_0\nADD:\nex:colour ex:red -mutable\nREMOVE:\n\n"
                "ID:\nex:van\nBASE:\nex:car\nADD:\nREMOVE:\n");
  const testing::Outcome outcome = scratch.shell(R"(set -e
    echo ex:red > members
    assay proto import cars.txt --name ex:kb --mutable-members members --store s > /dev/null
    slots=/ipns/$(assay store id --store s)/prototypes
    mkfifo said
    assay proto watch ex:kb --interval 0.02 --changes 1 --store s 2> said &
    exec 3< said; read -r _ <&3
    assay proto put ex:blue --store s > /dev/null
    assay proto update 1 "$slots/4" --store s > /dev/null
    wait $!
    assay proto fixpoint --expression "$slots/3" --format facts --store s)");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.out,
            "+ ex:car ex:colour ex:blue\n- ex:car ex:colour ex:red\n"
            "+ ex:van ex:colour ex:blue\n- ex:van ex:colour ex:red\n"
            "ex:van ex:colour ex:blue\n");
}

}  // namespace
}  // namespace assay::cli
