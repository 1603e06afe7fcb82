// One suite for both ledgers: the embedded one, and the Solidity contracts on anvil.

#include <gmock/gmock.h>

#include <random>
#include <thread>

#include "assay/base/hash.hpp"
#include "assay/ontospace/chain/audit.hpp"
#include "assay/ontospace/chain/merkle.hpp"
#include "rpc/chains_test.hpp"

namespace assay::ontospace::chain {
namespace {

using ::testing::ElementsAre;
using testing::fails;
using ::testing::IsEmpty;

constexpr std::size_t kAlice = 1;
constexpr std::size_t kBob = 2;
constexpr std::size_t kStranger = 3;
constexpr std::uint64_t kTimeMaxMs = (kGenesisSeconds + kVersionTimeLeadMaxSeconds) * 1000;
constexpr Hash kSidechain = {7};

Announcement graph(std::string name, std::uint64_t time_ms, std::uint8_t content = 1) {
  return {std::move(name), {content}, {0, content}, time_ms};
}

std::optional<Revert> refusal(Result<Submission> sent) {
  return must(std::move(sent)).refusal;
}

class Ledgers : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    if (GetParam() == "anvil") {
      ASSAY_NEED_ETHEREUM();
      chain = std::make_unique<AnvilTestChain>();
    } else {
      chain = std::make_unique<EmbeddedTestChain>();
    }
    must(as(kOwner).register_node(as(kAlice).account(), "http://alice"));
    mined(as(kOwner).register_node(as(kBob).account(), "http://bob"));
  }

  Ledger& as(std::size_t account) { return chain->as(account); }
  BlockNumber head() { return chain->head(); }
  std::optional<Receipt> receipt(const Submission& sent) {
    return must(as(kStranger).receipt(sent.transaction));
  }
  Receipt mined(Result<Submission> sent) {
    chain->mine();
    return must(await_success(as(kStranger), must(std::move(sent)), [] { return false; }));
  }

  std::unique_ptr<TestChain> chain;
};

TEST_P(Ledgers, AnEventIsPendingUntilMinedAndAbsentFromEarlierBlocks) {
  const Announcement added = graph(std::string("urn:\xFF\0\"", 7) + std::string(60, 'x'), 5);
  const Submission sent = must(as(kAlice).add_graph(added));
  EXPECT_FALSE(receipt(sent));
  EXPECT_EQ(mined(sent).event_index, 0);

  const BlockNumber at = head();
  const std::vector<GraphEvent> events = must(as(kBob).events(0, UINT64_MAX, at));
  EXPECT_THAT(events, ElementsAre(GraphEvent{0, added, at, as(kAlice).account()}));
  EXPECT_THAT(must(as(kBob).transactions_of(events)), ElementsAre(sent.transaction));
  EXPECT_EQ(must(as(kBob).lookup(added.ihash, 5, at)), 0);
  EXPECT_FALSE(must(as(kBob).lookup(added.ihash, 6, at)));
  EXPECT_THAT(must(as(kBob).events(UINT64_MAX, 2, at)), IsEmpty());
  for (const BlockNumber earlier : {BlockNumber{0}, at - 1}) {
    EXPECT_EQ(must(as(kBob).event_count(earlier)), 0);
    EXPECT_FALSE(must(as(kBob).lookup(added.ihash, 5, earlier)));
  }
  EXPECT_FALSE(must(as(kBob).block(at + 1)));
  EXPECT_TRUE(fails(as(kBob).event_count(at + 1), Errc::not_found));
}

TEST_P(Ledgers, AddGraphChecksItsRulesInOrder) {
  mined(as(kAlice).add_graph(graph("urn:a", 10)));
  EXPECT_EQ(refusal(as(kStranger).add_graph(graph("", 10))), Revert::not_a_node);
  EXPECT_EQ(refusal(as(kBob).add_graph(graph("", 10))), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kBob).add_graph(graph(std::string(2049, 'a'), 1))), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kBob).add_graph(graph("urn:b", 0))), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kBob).add_graph(graph("urn:b", UINT64_MAX))), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kBob).add_graph(graph("urn:a", 10))), Revert::duplicate_version);
  EXPECT_EQ(refusal(as(kBob).add_graph(graph("urn:b", 10))), Revert::duplicate_version);
  EXPECT_EQ(refusal(as(kBob).add_graph(graph("urn:a", 10, 2))), Revert::stale_version);
  EXPECT_EQ(mined(as(kBob).add_graph(graph("urn:a", 11))).event_index, 1);
  EXPECT_EQ(mined(as(kBob).add_graph(graph(std::string(2048, 'a'), kTimeMaxMs))).event_index, 2);
}

TEST_P(Ledgers, TheLoserOfARaceLearnsWhyFromItsReceipt) {
  must(as(kAlice).add_graph(graph("urn:a", 10)));
  const Submission twin = must(as(kBob).add_graph(graph("urn:a", 10)));
  const Submission late = must(as(kBob).add_graph(graph("urn:a", 9)));
  chain->mine();
  EXPECT_EQ(receipt(twin).value().revert, Revert::duplicate_version);
  EXPECT_EQ(receipt(late).value().revert, Revert::stale_version);
  EXPECT_FALSE(receipt(late).value().event_index);
  EXPECT_EQ(must(as(kBob).event_count(head())), 1);
}

TEST_P(Ledgers, OnlyTheOwnerRegistersAndOnlyNodesReportProgress) {
  const Address alice = as(kAlice).account();
  const RegisteredNode bob{as(kBob).account(), "http://bob", 0};
  EXPECT_EQ(refusal(as(kAlice).register_node(alice, "")), Revert::not_owner);
  EXPECT_EQ(refusal(as(kOwner).register_node(alice, "")), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kOwner).register_node(alice, std::string(2049, 'a'))), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kStranger).set_progress(1)), Revert::not_a_node);
  const BlockNumber before = mined(as(kAlice).set_progress(9)).block;
  must(as(kOwner).register_node(alice, "http://moved"));
  mined(as(kAlice).set_progress(2));
  EXPECT_THAT(must(as(kBob).nodes(head())),
              ElementsAre(RegisteredNode{alice, "http://moved", 2}, bob));
  EXPECT_THAT(must(as(kBob).nodes(before)),
              ElementsAre(RegisteredNode{alice, "http://alice", 9}, bob));
}

TEST_P(Ledgers, AReorganisationDropsAnEventWhichCanBeSentAgain) {
  const Submission sent = must(as(kAlice).add_graph(graph("urn:a", 10)));
  const BlockNumber at = mined(sent).block;
  const std::vector<GraphEvent> events = must(as(kBob).events(0, 1, at));
  const auto parent = must(as(kBob).block(at - 1));
  const auto replaced = must(as(kBob).block(at));
  chain->mine();
  chain->reorganise(2);
  EXPECT_EQ(must(as(kBob).block(at - 1)), parent);
  EXPECT_NE(must(as(kBob).block(at)), replaced);
  EXPECT_EQ(must(as(kBob).event_count(head())), 0);
  EXPECT_FALSE(receipt(sent));
  EXPECT_TRUE(fails(as(kBob).transactions_of(events), Errc::not_found));
  EXPECT_EQ(mined(as(kAlice).add_graph(graph("urn:a", 10))).event_index, 0);
}

TEST_P(Ledgers, ThreadsShareAnAccount) {
  constexpr std::uint64_t kThreads = 3;
  constexpr std::uint64_t kEach = 23;  // In all, more than one batch of requests reads.
  std::vector<std::jthread> threads;
  threads.reserve(kThreads);
  for (std::uint64_t thread = 0; thread < kThreads; ++thread) {
    threads.emplace_back([this, thread] {
      for (std::uint64_t time = 1; time <= kEach; ++time) {
        EXPECT_TRUE(as(kAlice).add_graph(graph(fmt::format("urn:{}", thread), time, thread)));
      }
    });
  }
  threads.clear();
  chain->mine();
  EXPECT_EQ(must(as(kBob).events(0, 100, head())).size(), kThreads * kEach);
}

TEST_P(Ledgers, BatchesFollowOneAnotherWithoutGaps) {
  EXPECT_EQ(refusal(as(kAlice).anchor(kSidechain, {0, 1})), Revert::not_operator);
  EXPECT_EQ(refusal(as(kOwner).anchor(kSidechain, {0, 0})), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kOwner).anchor(kSidechain, {1, 1})), Revert::bad_argument);
  mined(as(kOwner).anchor(kSidechain, {0, 3, {1}}));
  EXPECT_EQ(refusal(as(kOwner).anchor(kSidechain, {0, 3, {2}})), Revert::bad_argument);
  EXPECT_EQ(refusal(as(kOwner).anchor(kSidechain, {3, UINT64_MAX})), Revert::bad_argument);
  mined(as(kOwner).anchor(kSidechain, {3, 1, {2}}));
  EXPECT_EQ(must(as(kBob).batch(kSidechain, 1, head())), (Batch{3, 1, {2}}));
  EXPECT_FALSE(must(as(kBob).batch(kSidechain, 1, head() - 1)));
  EXPECT_EQ(must(as(kBob).batch_count({8}, head())), 0);
}

TEST_P(Ledgers, VerifyAcceptsEachLeafsPathAndNoOther) {
  MerkleTree tree;
  for (std::uint64_t first = 0, batch = 0; batch < 7; first += ++batch) {
    tree.append(std::to_string(batch));
    const BlockNumber at =
        mined(as(kOwner).anchor(kSidechain, {first, batch + 1, tree.root()})).block;
    const auto verify = [&](std::uint64_t place, std::uint64_t leaf,
                            const std::vector<Hash>& path) {
      return must(as(kBob).verify(kSidechain, batch, place, std::to_string(leaf), path, at));
    };
    for (std::uint64_t leaf = 0; leaf <= batch; ++leaf) {
      std::vector<Hash> path = tree.inclusion_path(leaf, tree.size());
      EXPECT_TRUE(verify(leaf, leaf, path));
      EXPECT_FALSE(verify(leaf + 1, leaf, path));
      EXPECT_FALSE(verify(leaf, leaf + 1, path));
      path.push_back(tree.root());
      EXPECT_FALSE(verify(leaf, leaf, path));
    }
  }
  EXPECT_FALSE(must(as(kBob).verify(kSidechain, 7, 0, "0", {}, head())));
}

TEST_P(Ledgers, FinalEventsAreTetheredAndTheirProofsPassAnAudit) {
  const Deployment deployment{.sidechain = {.finality_depth = 2},
                              .parent = Contracts{.finality_depth = 1},
                              .batch_exponent = 2};
  Ledger& ledger = as(kOwner);
  const Hash id = ledger.sidechain_id();
  const auto next = [&](bool flush) { return must(next_batch(ledger, ledger, deployment, flush)); };
  const auto verdict = [&](const AuditProof& proof) {
    return must(audit(ledger, deployment, id, proof)).verdict;
  };
  for (std::uint64_t time = 1; time <= 7; ++time) {
    EXPECT_EQ(next(false).has_value(), time == 7);
    mined(as(kAlice).add_graph(graph("urn:a", time)));
  }
  EXPECT_FALSE(must(prove(ledger, ledger, LeafMode::full, 0)));
  mined(ledger.anchor(id, next(false).value()));
  chain->mine();
  EXPECT_FALSE(next(false));
  mined(ledger.anchor(id, next(true).value()));
  EXPECT_FALSE(next(true));
  const AuditProof proof = must(prove(ledger, ledger, LeafMode::full, 6)).value();
  EXPECT_EQ(verdict(proof), AuditVerdict::not_final);
  chain->mine();

  for (std::uint64_t index = 0; index < 7; ++index) {
    const AuditProof each = must(prove(ledger, ledger, LeafMode::full, index)).value();
    const Audit outcome =
        must(audit(ledger, deployment, id, must(parse_audit_proof(to_json(each)))));
    EXPECT_EQ(outcome.verdict, AuditVerdict::anchored);
    EXPECT_EQ(outcome.event_index, index);
    EXPECT_EQ(outcome.leaf.graph, graph("urn:a", index + 1));
  }
  const auto changed = [&](const std::function<void(AuditProof&)>& change) {
    AuditProof copy = proof;
    change(copy);
    return verdict(copy);
  };
  EXPECT_EQ(changed([](AuditProof& it) { it.leaf_data.back() ^= 1; }), AuditVerdict::bad_path);
  EXPECT_EQ(changed([](AuditProof& it) { it.path[0][0] ^= 1; }), AuditVerdict::bad_path);
  EXPECT_EQ(changed([](AuditProof& it) { it.batch = 0; }), AuditVerdict::bad_path);
  EXPECT_EQ(changed([](AuditProof& it) { it.batch = 2; }), AuditVerdict::no_batch);
  EXPECT_EQ(changed([](AuditProof& it) { it.mode = LeafMode::tx; }), AuditVerdict::other_mode);
  EXPECT_EQ(changed([](AuditProof& it) { it.sidechain = {}; }), AuditVerdict::other_sidechain);
  EXPECT_TRUE(fails(prove(ledger, ledger, LeafMode::pair, 6), Errc::invalid, "root of batch 1"));
}

INSTANTIATE_TEST_SUITE_P(Both, Ledgers, ::testing::Values("embedded", "anvil"),
                         [](const auto& named) { return named.param; });

// Plays a history that depends on the seed alone, and writes down all that the chain says.
class History {
 public:
  History(TestChain& chain, unsigned seed) : chain_(chain), random_(seed) {}

  std::vector<std::string> play(int blocks) {
    for (int block = 0; block < blocks; ++block) {
      for (std::uint64_t write = below(5); write > 0; --write) {
        send();
      }
      chain_.mine();
      for (const Hash& transaction : std::exchange(sent_, {})) {
        const Receipt receipt = must(chain_.as(kOwner).receipt(transaction)).value();
        log_.push_back(fmt::format("receipt {} {} {}", receipt.block, name_of(receipt.revert),
                                   receipt.event_index.value_or(UINT64_MAX)));
      }
      if (block > 3 && below(6) == 0) {
        chain_.reorganise(1 + below(3));
      }
      read(block + 1 == blocks ? chain_.head() : below(chain_.head() + 1));
    }
    return log_;
  }

 private:
  static std::string_view name_of(std::optional<Revert> revert) {
    return revert ? to_string(*revert) : "success";
  }
  std::uint64_t below(std::uint64_t count) { return random_() % count; }
  std::size_t any_node() { return 1 + below(kAccounts - 1); }
  std::size_t mostly_owner() { return below(5) == 0 ? kAlice : kOwner; }

  Result<Submission> write() {
    const std::uint64_t kind = below(10);
    Ledger& ledger = chain_.as(kind < 4 ? mostly_owner() : any_node());
    if (kind < 2) {
      const Address node = key_of(any_node()).address();
      return ledger.register_node(node, std::string(below(4) * 20, 'u'));
    }
    if (kind < 4) {
      const Hash sidechain = {static_cast<std::uint8_t>(below(2))};
      return ledger.anchor(sidechain, Batch{below(4), below(3), sha256(std::to_string(below(99)))});
    }
    if (kind < 5) {
      return ledger.set_progress(below(3));
    }
    const std::uint64_t era = chain_.head() / 6;
    return ledger.add_graph({std::string(below(4), 'n'),
                             {static_cast<std::uint8_t>(below(2))},
                             sha256(std::to_string(below(99))),
                             era + below(3)});
  }

  void send() {
    const Submission sent = must(write());
    log_.push_back(fmt::format("sent {}", name_of(sent.refusal)));
    if (!sent.refusal) {
      sent_.push_back(sent.transaction);
    }
  }

  void read(BlockNumber at) {
    Ledger& ledger = chain_.as(kStranger);
    for (const GraphEvent& event : must(ledger.events(0, 1000, at))) {
      const Announcement& added = event.graph;
      log_.push_back(
          fmt::format("event {} {} {} {} {}", event.index, event.block, to_0x(event.source),
                      to_hex(leaf_data(LeafMode::full, {}, added)),
                      must(ledger.lookup(added.ihash, added.version_time_ms, at)).value()));
    }
    for (const RegisteredNode& node : must(ledger.nodes(at))) {
      log_.push_back(fmt::format("node {} {} {}", to_0x(node.id), node.url, node.progress));
    }
    for (const Hash& sidechain : {Hash{0}, Hash{1}}) {
      for (std::uint64_t i = 0; const auto batch = must(ledger.batch(sidechain, i, at)); ++i) {
        log_.push_back(
            fmt::format("batch {} {} {}", batch->first, batch->count, to_0x(batch->root)));
      }
    }
  }

  TestChain& chain_;
  std::mt19937_64 random_;
  std::vector<Hash> sent_;
  std::vector<std::string> log_;
};

TEST(BothLedgers, AgreeOnRandomHistories) {
  ASSAY_NEED_ETHEREUM();
  std::set<std::string> seen;
  for (const unsigned seed : {1, 2, 3}) {
    EmbeddedTestChain embedded;
    AnvilTestChain anvil;
    const std::vector<std::string> expected = History(embedded, seed).play(40);
    const std::vector<std::string> actual = History(anvil, seed).play(40);
    for (std::size_t line = 0; line < std::min(expected.size(), actual.size()); ++line) {
      ASSERT_EQ(expected[line], actual[line]) << "seed " << seed << ", line " << line;
    }
    EXPECT_EQ(expected.size(), actual.size());
    seen.insert(expected.begin(), expected.end());
  }
  EXPECT_THAT(seen, ::testing::IsSupersetOf({"sent NotANode", "sent NotOwner", "sent NotOperator",
                                             "sent BadArgument", "sent DuplicateVersion",
                                             "sent StaleVersion", "sent success"}));
}

}  // namespace
}  // namespace assay::ontospace::chain
