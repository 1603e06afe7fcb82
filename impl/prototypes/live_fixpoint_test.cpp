#include "assay/prototypes/live_fixpoint.hpp"

#include <gtest/gtest.h>

#include <random>

#include "assay/prototypes/check.hpp"
#include "assay/prototypes/names.hpp"
#include "assay/prototypes/peer_test.hpp"

namespace assay::proto {
namespace {

using testing::fails;
using testing::must;

Result<LiveFixpoint::Work> refresh(LiveFixpoint& live, TestPeer& peer, const ipfs::Cid& cid,
                                   const LiveFixpoint::Listener& listener = {}) {
  Resolver resolver(peer.change, names_in(peer.change));
  return live.refresh(resolver, cid, listener);
}

// Edits at random: about half of the states are inconsistent, in every way.
class RandomEdits {
 public:
  static constexpr std::uint64_t kSlots = 6;

  explicit RandomEdits(unsigned seed) : random_(seed) {
    for (std::uint64_t slot = 1; slot <= kSlots; ++slot) {
      first_.push_back(must(peer.editor.put({.iri = "ex:" + std::to_string(slot)})).cid);
    }
    list_members();
  }

  void step() {
    const std::uint64_t slot = 1 + below(kSlots);
    if (below(8) == 0) {
      list_members();
    } else if (below(3) == 0) {
      must(peer.editor.update(slot, below(12) == 0 ? p0_cid() : first_[slot - 1]));
    } else {
      LinkedExpression expression = {.iri = "ex:" + std::to_string(slot)};
      expression.base = below(4) == 0 ? Path(p0_cid()) : any_link();
      expression.added = {{any_property(), {any_link(), any_link()}}};
      expression.removed = {{any_property(), std::vector<Path>(below(2), any_link())}};
      must(peer.editor.update(slot, must(peer.editor.put(expression)).cid));
    }
    peer.publish();
  }

  TestPeer peer;
  ipfs::Cid knowledge_base;

 private:
  std::uint64_t below(std::uint64_t bound) { return random_() % bound; }
  std::string any_property() { return "ex:p" + std::to_string(below(2)); }
  Path any_link() {
    return below(10) == 0 ? Path(first_[below(kSlots)])
                          : Path(MutablePath{peer.key.peer_id(), 1 + below(kSlots)});
  }

  void list_members() {
    std::vector<Path> members = {first_[below(kSlots)]};
    // One slot more than there are at first, so that a link can lead nowhere.
    for (std::uint64_t slot = 1; slot <= kSlots + 1; ++slot) {
      if (below(20) != 0) {
        members.emplace_back(MutablePath{peer.key.peer_id(), slot});
      }
    }
    knowledge_base = must(peer.editor.create_knowledge_base("ex:kb", members));
  }

  std::mt19937 random_;
  std::vector<ipfs::Cid> first_;
};

std::string text_of(const std::map<ipfs::Cid, Prototype>& prototypes) {
  std::string text;
  for (const auto& [cid, prototype] : prototypes) {
    text += (text.empty() ? "" : "\n") + write_prototype(prototype, ExportOptions::Format::thesis);
  }
  return text;
}

TEST(LiveFixpoint, AgreesWithStartingAfreshThroughAnyEdits) {
  std::map<std::optional<Rule>, int> outcomes;
  for (unsigned seed = 1; seed <= 100; ++seed) {
    RandomEdits edits(seed);
    LiveFixpoint live;
    std::map<ipfs::Cid, Prototype> heard;
    const auto listen = [&](const Prototype* before, const Prototype* after) {
      if (before != nullptr) {
        EXPECT_EQ(heard.extract(before->cid).mapped(), *before);
      }
      if (after != nullptr) {
        heard[after->cid] = *after;
      }
    };
    for (int step = 0; step < 30; ++step) {
      edits.step();
      const auto work = refresh(live, edits.peer, edits.knowledge_base, listen);
      const Result<KnowledgeBase> frozen = edits.peer.frozen(edits.knowledge_base);
      const Result<Fixpoint> afresh = frozen ? fixpoint(*frozen) : fail(frozen.error());
      ASSERT_EQ(work.has_value(), afresh.has_value()) << "seed " << seed;
      ++outcomes[afresh ? std::nullopt : broken_rule(afresh.error())];
      if (!afresh) {
        EXPECT_EQ(broken_rule(work.error()), broken_rule(afresh.error())) << "seed " << seed;
        continue;
      }
      ASSERT_EQ(text_of(heard), write_prototypes(*frozen, *afresh)) << "seed " << seed;
      EXPECT_EQ(live.fact_count(), afresh->fact_count());
      Resolver resolver(edits.peer.change, names_in(edits.peer.change));
      for (const auto& [cid, prototype] : heard) {
        EXPECT_EQ(live.find(cid), prototype);
        EXPECT_EQ(must(prototype_of(resolver, cid)), prototype);
      }
    }
  }
  EXPECT_EQ(outcomes.size(), 6U);  // Consistent, and five rules.
}

// ex:0 has two lines of descent, all by mutable links: ex:1 to ex:3, and the rest.
KnowledgeBase two_lines(std::size_t size) {
  KnowledgeBase base;
  for (std::size_t number = 0; number < size; ++number) {
    const Id id = base.intern_id("ex:" + std::to_string(number));
    base.append({.id = id, .base = {.target = number == 4 ? 1 : id - 1, .is_mutable = number > 0}});
  }
  return base;
}

TEST(LiveFixpoint, ReadsAndDerivesOnlyWhatAChangeReaches) {
  TestPeer peer;
  const ipfs::Cid cid =
      *must(peer.editor.import(two_lines(50'000), {"ex:kb", {"ex:1"}})).knowledge_base;
  peer.publish();
  LiveFixpoint live;
  EXPECT_EQ(must(refresh(live, peer, cid)).prototypes_derived, 50'000U);
  EXPECT_EQ(must(refresh(live, peer, cid)).prototypes_derived, 0U);

  const MutablePath top = {peer.key.peer_id(), 1};
  must(peer.editor.update(2, must(peer.editor.put({"ex:1", top, {{"ex:p", {top}}}})).cid));
  peer.publish();
  const LiveFixpoint::Work work = must(refresh(live, peer, cid));
  EXPECT_EQ(work.expressions_read, 2U);  // ex:1, and ex:2, whose link has moved.
  EXPECT_EQ(work.prototypes_derived, 3U);
  EXPECT_EQ(live.fact_count(), 3U);
  EXPECT_EQ(live.size(), 50'000U);
}

TEST(PrototypeOf, NeedsOnlyItsChainAndSeesACycle) {
  TestPeer peer;
  const Imported imported = must(peer.editor.import(two_lines(8)));
  peer.publish();
  peer.change.remove_block(imported.expressions[5].multihash());
  Resolver resolver(peer.change, names_in(peer.change));
  EXPECT_EQ(must(prototype_of(resolver, imported.expressions[3])).iri, "ex:3");
  EXPECT_TRUE(
      fails(prototype_of(resolver, imported.expressions[7]), Errc::inconsistent, "unresolved"));

  TestPeer other;
  const ipfs::Cid last = must(other.editor.import(two_lines(3))).expressions[2];
  must(other.editor.update(1, last));
  other.publish();
  Resolver looped(other.change, names_in(other.change));
  EXPECT_TRUE(fails(prototype_of(looped, last), Errc::inconsistent, "base-cycle"));
}

}  // namespace
}  // namespace assay::proto
