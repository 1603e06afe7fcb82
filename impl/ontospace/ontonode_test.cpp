#include <gmock/gmock.h>

#include <set>

#include "assay/ontospace/metagraph.hpp"
#include "assay/ontospace/sandbox.hpp"
#include "assay/rdf/turtle.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

namespace assay::ontospace {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using testing::fails;
using ::testing::HasSubstr;
using testing::must;
using Orphans = chain::EmbeddedChain::Orphans;
using Outcome = std::optional<Result<chain::GraphEvent>>;
using Texts = std::vector<std::string>;

constexpr std::uint64_t kDepth = 3;

Document document(const std::string& turtle) {
  return must(make_document(must(rdf::read_turtle("@prefix : <urn:> . " + turtle)), Weave::alg3,
                            NodeOptions().graph_max_bytes));
}

Document numbered(std::size_t number) {
  return document("[] :number " + std::to_string(number) + " .");
}

// Nodes 0 to `running` - 1 are started.
class Sidechain : public Sandbox {
 public:
  explicit Sidechain(std::size_t running, std::uint64_t depth = kDepth)
      : Sandbox(4, {.finality_depth = depth,
                    .back_off_max = 2s,
                    .resend_after = 3s,
                    .batch_events_max = 2}) {
    for (std::size_t member = 0; member < running; ++member) {
      must(start(member));
    }
  }

  std::shared_ptr<Outcome> publish(std::size_t member, const std::string& name,
                                   const Document& content) {
    auto outcome = std::make_shared<Outcome>();
    must(node(member).publish(name, content, [outcome](const auto& event) { *outcome = event; }));
    return outcome;
  }

  // As a node that bypasses our publisher might.
  void announce(std::size_t member, const chain::Announcement& graph) {
    ASSERT_FALSE(must(ledger(member).add_graph(graph)).refusal);
  }

  std::uint64_t event_count() { return must(ledger(0).event_count(must(ledger(0).head()).number)); }
  std::uint64_t progress(std::size_t member) { return archive(member).cursor().progress; }

  Texts versions(std::size_t member, const std::string& name) {
    Texts texts;
    for (const chain::GraphEvent& event : archive(member).history(name)) {
      texts.push_back(must(archive(member).document(version_of(event.graph))));
    }
    return texts;
  }
};

TEST(Ontonode, ShowsAVersionOnlyOnceItIsFinal) {
  Sidechain chain(3);
  const auto outcome = chain.publish(0, "urn:g", numbered(1));
  chain.run_blocks(kDepth);
  chain.run_for(2s);
  EXPECT_FALSE(*outcome);
  EXPECT_EQ(chain.progress(0) + chain.progress(1), 0);
  const VersionName version = version_of(chain.archive(0).pending().begin()->second);
  EXPECT_EQ(must(chain.archive(0).document(version)), numbered(1).text);

  chain.run_blocks(3);
  ASSERT_TRUE(*outcome);
  EXPECT_EQ(version_of(must(**outcome).graph), version);
  const auto registered = must(chain.ledger(0).nodes(must(chain.ledger(0).head()).number));
  for (std::size_t member = 0; member < 3; ++member) {
    EXPECT_THAT(chain.versions(member, "urn:g"), ElementsAre(numbered(1).text));
    EXPECT_EQ(registered[member].progress, 1);
  }
}

TEST(Ontonode, CatchesUpWhileTheSourceIsDown) {
  Sidechain chain(2);
  Texts expected;
  for (std::size_t number = 0; number < 9; ++number) {
    chain.publish(0, "urn:g", numbered(number));
    expected.push_back(numbered(number).text);
  }
  chain.run_blocks(20);
  chain.kill(0);
  must(chain.start(2));
  // Time for the source to fail once, not once in each of the five batches.
  chain.run_for(1500ms);
  EXPECT_EQ(chain.versions(2, "urn:g"), expected);
  EXPECT_EQ(write_metagraph(chain.archive(2).history("urn:g")),
            write_metagraph(chain.archive(1).history("urn:g")));
}

TEST(Ontonode, RefusesBytesWithTheRightIHashAndTheWrongContent) {
  const Document right = document(":a :p [ :q 10 ] . :b :p [ :q 99 ] .");
  const Document wrong = document(":a :p [ :q 99 ] . :b :p [ :q 10 ] .");
  ASSERT_EQ(right.ihash, wrong.ihash);
  Sidechain chain(1);
  chain.impersonate(0, [&](const VersionName&) { return wrong.text; });
  chain.publish(0, "urn:g", right);
  chain.publish(0, "urn:later", wrong);
  must(chain.start(1));
  chain.run_blocks(12);
  EXPECT_EQ(chain.progress(1), 0);
  EXPECT_EQ(chain.node(1).status().stalled_at, 0);

  chain.impersonate(3, [&](const VersionName&) { return right.text; });
  chain.run_blocks(6);
  EXPECT_THAT(chain.versions(1, "urn:g"), ElementsAre(right.text));
  EXPECT_EQ(chain.progress(1), 2);
  EXPECT_EQ(chain.node(1).status().stalled_at, std::nullopt);
}

TEST(Ontonode, CountsVoidEventsAndPassesTheirBytesOn) {
  Sidechain chain(1);
  const Texts texts = {"not RDF", "_:a <urn:p> _:a .\n", numbered(1).text, numbered(2).text};
  const Texts names = {"urn:g", "urn:g", "urn:g", "no scheme\xFF"};
  chain.impersonate(3, [&](const VersionName& version) { return texts[version.time_ms - 1]; });
  for (std::size_t index = 0; index < texts.size(); ++index) {
    chain.announce(3, {names[index], numbered(2).ihash, sha256(texts[index]), index + 1});
  }
  chain.run_blocks(9);
  chain.impersonate(3, nullptr);
  must(chain.start(0));
  must(chain.start(1));
  chain.run_blocks(5);
  for (const std::size_t member : {0, 1}) {
    Texts reasons;
    for (const AppliedEvent& applied : chain.archive(member).events(0, 10)) {
      reasons.push_back(applied.void_reason);
    }
    EXPECT_THAT(reasons, ElementsAre("bad-document", "vicious-circle", "wrong-ihash", "bad-name"));
    EXPECT_TRUE(chain.archive(member).graphs().empty());
  }
}

// Two nodes upload to one name at once, and one of them twice more. `disturb` strikes just before
// one step of `victim`. Returns false if the run has no such step.
bool survives(std::size_t victim, std::uint64_t step,
              const std::function<void(Sidechain&)>& disturb) {
  Sidechain chain(3);
  bool has_struck = false;
  chain.before_step(victim, chain.steps(victim) + step, [&] {
    has_struck = true;
    disturb(chain);
  });
  const auto revive = [&] {
    if (!chain.is_running(victim)) {
      must(chain.start(victim));
    }
  };
  std::multiset<std::string> accepted;
  std::size_t number = 0;
  for (const std::size_t member : {1, 0, 0, 0}) {
    const Document content = numbered(number++);
    if (chain.node(member).publish("urn:g", content, nullptr)) {
      accepted.insert(content.text);
    }
    revive();
  }
  for (int block = 0; block < 16; ++block) {
    chain.run_blocks(1);
    revive();
  }
  if (!has_struck) {
    return false;
  }
  chain.run_blocks(30);

  SCOPED_TRACE("step " + std::to_string(step) + " of node " + std::to_string(victim));
  EXPECT_EQ(chain.event_count(), accepted.size());
  const Texts history = chain.versions(0, "urn:g");
  EXPECT_EQ(std::multiset<std::string>(history.begin(), history.end()), accepted);
  for (std::size_t member = 0; member < 3; ++member) {
    EXPECT_EQ(chain.versions(member, "urn:g"), history);
    EXPECT_TRUE(chain.archive(member).pending().empty());
    EXPECT_EQ(chain.node(member).status().problem, "");
  }
  return true;
}

void disturb_every_step(std::size_t victim, const std::function<void(Sidechain&)>& disturb) {
  std::uint64_t step = 0;
  while (!::testing::Test::HasFailure() && survives(victim, step, disturb)) {
    ++step;
  }
  EXPECT_GT(step, 40);
}

TEST(Ontonode, LosesAndDuplicatesNothingWhenKilledAtAnyStep) {
  for (std::size_t victim = 0; victim < 3; ++victim) {
    disturb_every_step(victim, [victim](Sidechain& chain) { chain.kill(victim); });
  }
}

TEST(Ontonode, LosesAndDuplicatesNothingInAReorganisationAtAnyStep) {
  for (const Orphans orphans : {Orphans::dropped, Orphans::pending_again}) {
    for (const std::uint64_t depth : {std::uint64_t{1}, kDepth}) {
      for (const bool with_crash : {false, true}) {
        disturb_every_step(0, [=](Sidechain& chain) {
          // The first block registers the nodes.
          const std::uint64_t head = must(chain.ledger(0).head()).number;
          chain.chain().reorganise(std::min(depth, head - 1), orphans);
          if (with_crash) {
            chain.kill(0);
          }
        });
      }
    }
  }
}

TEST(Ontonode, ResendsWhatTheChainForgetsAtAnyStep) {
  disturb_every_step(0, [](Sidechain& chain) { chain.chain().drop_pending(); });
}

TEST(Ontonode, KeepsItsUploadsInOrderWhenAnotherNodeGetsInFirst) {
  Sidechain chain(1);
  const Document rival = numbered(0);
  chain.impersonate(3, [&](const VersionName&) { return rival.text; });
  chain.announce(3, {"urn:g", rival.ihash, rival.content_digest, chain.now_ms() + 60'000});
  chain.chain().mine();
  const auto first = chain.publish(0, "urn:g", numbered(1));
  const auto second = chain.publish(0, "urn:g", numbered(2));
  chain.run_blocks(12);
  ASSERT_TRUE(*first && **first && *second && **second);
  EXPECT_THAT(chain.versions(0, "urn:g"),
              ElementsAre(rival.text, numbered(1).text, numbered(2).text));
}

TEST(Ontonode, GivesUpAnUploadThatIsAlwaysOvertakenUnlessToldToKeepIt) {
  for (const bool is_kept : {false, true}) {
    Sidechain chain(1, 0);
    const Document rival = numbered(0);
    chain.impersonate(3, [&](const VersionName&) { return rival.text; });
    const auto outcome = chain.publish(0, "urn:g", numbered(1));
    if (is_kept) {
      chain.node(0).keep(chain.archive(0).pending().begin()->first);
    }
    for (int round = 0; round < 12; ++round) {
      chain.run_for(1s);
      chain.chain().drop_pending();
      chain.announce(3, {"urn:g", rival.ihash, rival.content_digest, chain.now_ms() + 5000});
      chain.chain().mine(chain.now_ms() / 1000);
    }
    chain.run_blocks(8);
    EXPECT_EQ(chain.event_count(), is_kept ? 13 : 12);
    ASSERT_EQ(outcome->has_value(), !is_kept);
    EXPECT_TRUE(is_kept || fails(**outcome, Errc::limit_exceeded));
  }
}

TEST(Ontonode, PublishesNothingAfterReportingAnUnreachableChain) {
  Sidechain chain(1);
  chain.chain().set_reachable(false);
  const auto outcome = chain.publish(0, "urn:g", numbered(1));
  chain.run_for(1s);
  ASSERT_TRUE(*outcome);
  EXPECT_TRUE(fails(**outcome, Errc::io));
  EXPECT_THAT(chain.node(0).status().problem, HasSubstr("cannot read the chain"));
  chain.chain().set_reachable(true);
  must(chain.start(0));
  chain.run_blocks(10);
  EXPECT_EQ(chain.event_count(), 0);
}

TEST(Ontonode, StopsAfterADeepReorganisationUntilItIsRebuilt) {
  Sidechain chain(1, 0);
  chain.publish(0, "urn:g", numbered(1));
  chain.run_blocks(3);
  chain.publish(0, "urn:g", numbered(2));
  chain.run_blocks(2);
  ASSERT_EQ(chain.progress(0), 2);
  chain.chain().reorganise(2);
  must(chain.start(0));
  chain.run_blocks(2);
  EXPECT_TRUE(chain.node(0).status().diverged);
  EXPECT_TRUE(fails(chain.node(0).publish("urn:g", numbered(3), nullptr), Errc::io, "--rebuild"));

  chain.before_step(0, chain.steps(0) + 1, [&] { chain.kill(0); });
  EXPECT_FALSE(chain.start(0, Archive::Events::forget));
  must(chain.start(0, Archive::Events::forget));
  chain.publish(0, "urn:g", numbered(3));
  chain.run_blocks(4);
  EXPECT_THAT(chain.versions(0, "urn:g"), ElementsAre(numbered(1).text, numbered(3).text));
}

TEST(Ontonode, AppliesNothingThatADeepReorganisationRemovesDuringItsDownload) {
  Sidechain chain(1, 0);
  const Document content = numbered(1);
  chain.impersonate(3, [&](const VersionName&) {
    chain.chain().reorganise(1);
    return content.text;
  });
  chain.announce(3, {"urn:g", content.ihash, content.content_digest, 1});
  chain.run_blocks(4);
  EXPECT_EQ(chain.progress(0), 0);
  EXPECT_EQ(chain.node(0).status().problem, "");
}

TEST(Archive, RefusesDamageAndIsMendedByARebuild) {
  Sidechain chain(2, 0);
  chain.publish(0, "urn:g", numbered(1));
  chain.run_blocks(3);
  Disk& disk = chain.disk(1);
  must(disk.write(must(disk.list("documents")).at(0), numbered(2).text));
  EXPECT_TRUE(fails(chain.archive(1).document(numbered(1).content_digest), Errc::not_found));
  const std::string batch = must(disk.list("events")).at(0);
  const std::string whole = must(disk.read(batch));
  for (std::size_t size = 0; size + 1 < whole.size(); ++size) {
    must(disk.write(batch, whole.substr(0, size)));
    ASSERT_TRUE(fails(chain.start(1), Errc::bad_syntax, "--rebuild")) << size;
  }
  must(chain.start(1, Archive::Events::forget));
  chain.run_blocks(2);
  EXPECT_THAT(chain.versions(1, "urn:g"), ElementsAre(numbered(1).text));
}

TEST(Archive, LeavesOtherStoresUntouched) {
  const testing::Scratch scratch;
  scratch.write("notes.txt", "mine");
  EXPECT_TRUE(fails(open_folder_disk(scratch.path()), Errc::invalid, "not an Ontonode's"));
  const std::unique_ptr<Disk> disk = must(open_folder_disk(scratch.path("store")));
  EXPECT_TRUE(fails(open_folder_disk(scratch.path("store")), Errc::io, "another node"));
  must(Archive::open(*disk, {1}, Weave::alg3));
  must(disk->write("events/1", "kept"));
  const auto forget = Archive::Events::forget;
  EXPECT_TRUE(fails(Archive::open(*disk, {2}, Weave::alg3, forget), Errc::invalid, "sidechain"));
  EXPECT_TRUE(fails(Archive::open(*disk, {1}, Weave::both, forget), Errc::invalid, "weave"));
  must(disk->write("ontonode", "format 2\n"));
  EXPECT_TRUE(fails(Archive::open(*disk, {1}, Weave::alg3, forget), Errc::unsupported, "newer"));
  EXPECT_EQ(scratch.read("store/events/1"), "kept");
}

}  // namespace
}  // namespace assay::ontospace
