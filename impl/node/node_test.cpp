#include "assay/node/node.hpp"

#include "assay/ipfs/memory_store.hpp"
#include "assay/node/upkeep.hpp"
#include "assay/p2p/network_test.hpp"
#include "assay/prototypes/names.hpp"
#include "assay/prototypes/text_format.hpp"

namespace assay::node {
namespace {

using namespace std::chrono_literals;
using testing::fails;
using testing::must;

// Slot 1 is a colour. The car has it through a mutable link, and the van inherits it.
constexpr std::string_view kGarage =
    "ID:\nex:red\nBASE:\nproto:P_0\nADD:\nREMOVE:\n\n"
    "ID:\nex:car\nBASE:\nproto:P_0\nADD:\nex:colour ex:red -mutable\nREMOVE:\n\n"
    "ID:\nex:van\nBASE:\nex:car\nADD:\nREMOVE:\nex:seats *\n";
constexpr std::string_view kRedFacts = "ex:car ex:colour ex:red\nex:van ex:colour ex:red\n";
constexpr std::string_view kBlueFacts = "ex:car ex:colour ex:blue\nex:van ex:colour ex:blue\n";

// Twelve nodes that joined through the last. The first has published the garage, and then lost its
// connections, so that a reader must find it through the DHT.
class Swarm : public ::testing::Test {
 protected:
  struct Peer {
    Peer(std::size_t number, const Parameters& parameters, p2p::Instant now)
        : node({p2p::test_key(number), p2p::test_contact(number), number, now}, store, parameters) {
    }

    ipfs::MemoryStore store;
    Node node;
  };

  Swarm() {
    for (std::size_t number = 0; number < 12; ++number) {
      network_.add(peers_.emplace_back(number, parameters_, network_.now()).node.host());
    }
    for (std::size_t number = 0; number < 11; ++number) {
      node(number).dht().table().add(p2p::test_contact(11));
      must(network_.await<void>([&](auto done) { node(number).dht().refresh(done); }));
    }
    published_ = must(publish(0, [&](proto::Editor& editor) {
      const auto text = must(proto::read_knowledge_base(kGarage));
      garage_ = must(editor.import(text, {"ex:kb", {"ex:red", "ex:van"}}));
    }));
    network_.run_for(1s);
    network_.isolate(node(0).id());
    network_.heal(node(0).id());
  }

  Node& node(std::size_t number) { return peers_[number].node; }
  NamedKnowledgeBase kb_of(std::size_t number) { return {node(number).id(), "ex:kb"}; }

  Result<Published> publish(std::size_t number, const std::function<void(proto::Editor&)>& edit) {
    const auto change = [&](proto::Editor& editor) {
      edit(editor);
      return Result<void>();
    };
    return network_.await<Published>([&](auto done) { must(node(number).publish(change, done)); });
  }

  Result<ipfs::Cid> resolve(std::size_t reader, std::size_t owner) {
    return network_.await<ipfs::Cid>(
        [&](auto done) { node(reader).resolve_name(node(owner).id(), done); });
  }

  Upkeep upkeep_of(std::size_t number) {
    return {node(number),
            p2p::test_key(number),
            {.bootstrap = [](const auto& done) { done(); },
             .warn = [](const Error& error) { ADD_FAILURE() << error.describe(); }}};
  }

  void repaint() {
    must(publish(0, [](proto::Editor& editor) {
      must(editor.update(1, must(editor.put({.iri = "ex:blue"})).cid));
    }));
  }

  Result<std::string> facts(std::size_t reader, const KnowledgeBaseAddress& address,
                            const Strategy& strategy = kDefaultStrategy) {
    const auto start = [&](auto done) {
      node(reader).get_fixpoint(address, strategy, [&, done](auto outcome, const Effort& effort) {
        effort_ = effort;
        done(std::move(outcome));
      });
    };
    ASSAY_ASSIGN(const Evaluated read, network_.await<Evaluated>(start));
    return proto::write_facts(read.knowledge_base.frozen, read.prototypes);
  }

  Parameters parameters_{.protocols = {.kademlia = {.k = 4, .alpha = 2, .quorum = 3}}};
  p2p::TestNetwork network_;
  std::deque<Peer> peers_;
  proto::Imported garage_;
  Published published_;
  Effort effort_;
};

TEST_F(Swarm, EveryStrategyGivesTheFixpointWithItsOwnNumberOfLookups) {
  EXPECT_EQ(published_.record_copies, 4U);
  std::size_t reader = 0;
  for (const Strategy& strategy : kStrategies) {
    const p2p::Instant start = network_.now();
    EXPECT_EQ(must(facts(++reader, kb_of(0), strategy)), kRedFacts) << strategy.name;
    EXPECT_EQ(effort_.name_lookups, strategy.looks_up_each_member ? 3U : 1U) << strategy.name;
    EXPECT_EQ(effort_.on_names + effort_.on_blocks, network_.now() - start);
  }
}

TEST_F(Swarm, DirectPublishingEndsInTheSameDirectoryAfterARecordForEachStep) {
  const auto text = must(proto::read_knowledge_base(kGarage));
  const proto::ImportOptions options{"ex:kb", {"ex:red", "ex:van"}};
  ipfs::MemoryStore elsewhere;
  ipfs::Transaction change = must(elsewhere.write());
  proto::Editor editor = must(proto::Editor::open(change, node(1).id()));
  must(editor.import(text, options));

  const Published direct = must(network_.await<Published>([&](auto done) {
    must(node(1).publish_knowledge_base(text, options, Publishing::direct, done));
  }));
  EXPECT_EQ(direct.root, must(editor.stage()));
  const auto look_up = [&](auto done) { node(2).dht().get_name(node(1).id(), done); };
  EXPECT_EQ(must(network_.await<p2p::Record>(look_up)).name.sequence, 3U);
}

TEST_F(Swarm, AnInnerBlockCanBeFoundAloneOnlyIfEveryBlockIsAnnounced) {
  const auto search = [&](auto done) {
    node(5).dht().find_providers(
        garage_.expressions[1], [](const auto& /*provider*/) {}, done);
  };
  EXPECT_TRUE(fails(network_.await<void>(search), Errc::not_found));
  parameters_.announcing = Announcing::every_block;
  must(network_.await<Published>([&](auto done) { node(0).announce(done); }));
  must(network_.await<void>(search));
}

TEST_F(Swarm, OnlyAPipelinedStrategyAsksForSeveralBlocksAtOnce) {
  std::size_t most_blocks = 0;
  network_.intercept = [&](const auto&, const auto&, const p2p::Envelope& envelope) {
    if (envelope.protocol == p2p::Protocol::bitswap) {
      const auto message = must(p2p::decode_bitswap_message(envelope.bytes));
      most_blocks = std::max(most_blocks, message.blocks.size());
    }
    return true;
  };
  must(facts(1, kb_of(0), kThesisStrategy));
  EXPECT_EQ(most_blocks, 1U);
  must(facts(2, kb_of(0)));
  EXPECT_GT(most_blocks, 1U);
}

TEST_F(Swarm, TheDefaultStrategyReachesTheOwnerWithoutASearchForProviders) {
  must(facts(1, kb_of(0)));
  EXPECT_LT(effort_.on_blocks, parameters_.protocols.bitswap.provider_search_delay);
}

TEST_F(Swarm, AnotherPeerThatHasTheBlocksServesWhenTheOwnerIsAway) {
  must(facts(1, kb_of(0)));
  network_.isolate(node(0).id());
  must(network_.await<std::size_t>(
      [&](auto done) { node(1).dht().provide(published_.root, done); }));
  network_.run_for(1s);
  network_.isolate(node(1).id());
  network_.heal(node(1).id());
  EXPECT_EQ(must(facts(2, kb_of(0))), kRedFacts);
}

TEST_F(Swarm, AKnowledgeBaseIsFoundByItsCidToo) {
  EXPECT_EQ(must(facts(1, *garage_.knowledge_base)), kRedFacts);
}

TEST_F(Swarm, APeerReadsItsOwnKnowledgeBaseWithoutTheNetwork) {
  network_.isolate(node(0).id());
  EXPECT_EQ(must(facts(0, kb_of(0))), kRedFacts);
  EXPECT_EQ(effort_.on_names + effort_.on_blocks, 0s);
}

TEST_F(Swarm, AReaderSeesAnUpdateAndFetchesOnlyWhatChanged) {
  must(facts(1, kb_of(0)));
  repaint();
  EXPECT_EQ(must(facts(1, kb_of(0))), kBlueFacts);
  EXPECT_EQ(effort_.blocks_fetched, 3U);  // The root, the list of slots and the new colour.
}

TEST_F(Swarm, OnlyTheNeededShardsOfALargeDirectoryAreFetched) {
  proto::KnowledgeBase filler;
  for (int number = 0; number < 50'000; ++number) {
    filler.append({.id = filler.intern_id("ex:" + std::to_string(number))});
  }
  must(publish(0, [&](proto::Editor& editor) { must(editor.import(filler, {"ex:large"})); }));
  EXPECT_EQ(must(facts(1, kb_of(0))), kRedFacts);
  EXPECT_LT(effort_.blocks_fetched, 25U);
  repaint();
  EXPECT_EQ(must(facts(1, kb_of(0))), kBlueFacts);
  EXPECT_EQ(effort_.blocks_fetched, 5U);  // The root, three levels of slots and the new colour.
  EXPECT_EQ(must(facts(2, NamedKnowledgeBase{node(0).id(), "ex:large"})), "");
  EXPECT_GT(effort_.blocks_fetched, 50'000U);
}

TEST_F(Swarm, EveryMappingGivesTheSameFacts) {
  const auto text = must(proto::read_knowledge_base(kGarage));
  for (std::size_t publisher = 1; const std::string_view name : proto::kMappingNames) {
    Strategy strategy = kDefaultStrategy;
    strategy.mapping = proto::parse_mapping(name).value();
    must(publish(publisher, [&](proto::Editor& editor) {
      must(editor.import(text, {"ex:kb", {"ex:van"}, strategy.mapping}));
    }));
    EXPECT_EQ(must(facts(publisher + 5, kb_of(publisher), strategy)), kRedFacts) << name;
    ++publisher;
  }
}

TEST_F(Swarm, AnUpdateInMidRetrievalIsNotMixedIn) {
  std::optional<Result<Resolved>> outcome;
  node(1).get_knowledge_base(kb_of(0), kThesisStrategy,
                             [&](auto resolved, const Effort&) { outcome = std::move(resolved); });
  ASSERT_TRUE(network_.run_until([&] { return peers_[1].store.has(published_.root); }));
  repaint();
  ASSERT_FALSE(outcome);
  ASSERT_TRUE(network_.run_until([&] { return outcome.has_value(); }));
  const Resolved resolved = must(std::move(*outcome));
  EXPECT_EQ(resolved.directories.at(node(0).id()), published_.root);
  EXPECT_EQ(proto::write_facts(resolved.frozen, must(proto::fixpoint(resolved.frozen))), kRedFacts);
}

TEST_F(Swarm, LinksIntoAnotherPeersDirectoryCostOneMoreLookup) {
  const auto slot = [&](std::uint64_t number) { return proto::MutablePath{node(0).id(), number}; };
  must(publish(1, [&](proto::Editor& editor) {
    const proto::Placed taxi = must(editor.put({.iri = "ex:taxi", .base = slot(2)}));
    const std::vector<proto::Path> members = {taxi.path, slot(1), slot(2)};
    must(editor.create_knowledge_base("ex:kb", members));
  }));
  EXPECT_EQ(must(facts(2, kb_of(1))), "ex:car ex:colour ex:red\nex:taxi ex:colour ex:red\n");
  EXPECT_EQ(effort_.name_lookups, 2U);
}

TEST_F(Swarm, WhatLeadsNowhereIsNamedInTheError) {
  EXPECT_TRUE(fails(facts(1, kb_of(5)), Errc::not_found, node(5).id().to_string()));
  EXPECT_TRUE(fails(facts(1, NamedKnowledgeBase{node(0).id(), "ex:no"}), Errc::not_found, "ex:no"));
  for (const proto::MutablePath& path :
       {proto::MutablePath{node(5).id(), 1}, proto::MutablePath{node(0).id(), 9}}) {
    must(publish(2, [&](proto::Editor& editor) {
      must(editor.create_knowledge_base("ex:kb", std::vector<proto::Path>{path}));
    }));
    EXPECT_TRUE(fails(facts(1, kb_of(2)), Errc::inconsistent, "unresolved: " + path.to_string()));
  }
}

TEST_F(Swarm, ABlockOfTheWrongKindIsMalformed) {
  EXPECT_TRUE(fails(facts(1, published_.root), Errc::inconsistent, "malformed"));
}

TEST_F(Swarm, FailsInTimeWhileThePublisherIsAwayAndSucceedsOnceItIsBack) {
  network_.isolate(node(0).id());
  EXPECT_TRUE(fails(facts(1, kb_of(0)), Errc::timed_out, published_.root.to_string()));
  network_.heal(node(0).id());
  EXPECT_EQ(must(facts(1, kb_of(0))), kRedFacts);
}

TEST_F(Swarm, APublisherThatDropsOutInMidFetchIsFoundAgain) {
  std::optional<bool> succeeded;
  node(1).get_fixpoint(kb_of(0), kDefaultStrategy, [&](const auto& outcome, const Effort&) {
    succeeded = outcome.has_value();
  });
  ASSERT_TRUE(network_.run_until([&] { return peers_[1].store.has(*garage_.knowledge_base); }));
  network_.isolate(node(0).id());
  network_.heal(node(0).id());
  ASSERT_TRUE(network_.run_until([&] { return succeeded.has_value(); }));
  EXPECT_TRUE(*succeeded);
}

TEST_F(Swarm, ARecordInTheStoreServesWhenNobodyAnswers) {
  must(facts(1, kb_of(0)));
  ipfs::Transaction change = must(peers_[1].store.write());
  const auto view = must(peers_[0].store.read());
  must(proto::set_published_root(change, node(0).id(), published_.root,
                                 must(proto::published_record(*view, node(0).id()))));
  must(change.commit());
  Node restarted({p2p::test_key(1), p2p::test_contact(1), 1, network_.now()}, peers_[1].store,
                 parameters_);
  network_.add(restarted.host());
  EXPECT_EQ(must(network_.await<ipfs::Cid>(
                [&](auto done) { restarted.resolve_name(node(0).id(), done); })),
            published_.root);
}

TEST_F(Swarm, ARetrievalStopsAtItsLimits) {
  parameters_.retrieval = {.fetched_max_bytes = 100};
  EXPECT_TRUE(fails(facts(1, kb_of(0)), Errc::limit_exceeded, "100 bytes"));
  parameters_.retrieval = {.blocks_max = 5};
  EXPECT_TRUE(fails(facts(1, kb_of(0)), Errc::limit_exceeded, "5 blocks"));
  parameters_.retrieval = {.names_max = 0};
  EXPECT_TRUE(fails(facts(1, *garage_.knowledge_base), Errc::limit_exceeded, "0 peers' names"));
}

TEST_F(Swarm, PublishingAloneFailsButKeepsTheDirectoryToAnnounceLater) {
  const auto announce = [&](auto done) { node(3).announce(done); };
  EXPECT_TRUE(fails(network_.await<Published>(announce), Errc::not_found));
  network_.isolate(node(3).id());
  const auto create = [](proto::Editor& editor) {
    must(editor.create_knowledge_base("ex:kb", {}));
  };
  EXPECT_TRUE(fails(publish(3, create), Errc::io));
  network_.heal(node(3).id());
  network_.run_for(1min);
  must(network_.await<Published>(announce));
  EXPECT_EQ(must(facts(1, kb_of(3))), "");
}

TEST_F(Swarm, ARecordThatTheStoreHasSeenOutranksTheNetworksOlderOne) {
  const ipfs::Cid later = garage_.expressions[0];
  const ipfs::IpnsRecord record = {proto::to_string(later), 7, network_.now() + 1h};
  ipfs::Transaction change = must(node(1).store().write());
  must(proto::note_record(change, node(0).id(),
                          must(ipfs::sign_ipns_record(p2p::test_key(0), record))));
  must(change.commit());
  EXPECT_EQ(must(resolve(1, 0)), later);
  network_.run_for(2h);
  EXPECT_TRUE(fails(resolve(1, 0), Errc::not_found, "has expired"));

  EXPECT_EQ(must(resolve(2, 0)), published_.root);
  EXPECT_TRUE(must(proto::newest_record(*must(node(2).store().read()), node(0).id())));
}

TEST_F(Swarm, AFetchGoesAsDeepAsItIsAskedAndNamesWhatItCannotGet) {
  const auto fetch = [&](std::uint64_t depth) {
    return network_.await<void>([&](auto done) {
      node(1).fetch({{published_.root}, depth}, 5s, done);
    });
  };
  must(fetch(1));
  EXPECT_EQ(must(ipfs::count_blocks(*must(node(1).store().read()))).blocks, 3U);

  network_.isolate(node(0).id());
  const p2p::Instant start = network_.now();
  EXPECT_TRUE(fails(fetch(kWholeGraph), Errc::timed_out, "below " + published_.root.to_string()));
  EXPECT_EQ(network_.now() - start, 5s);

  network_.heal(node(0).id());
  network_.run_for(10min);
  must(fetch(kWholeGraph));
  ipfs::Transaction change = must(node(1).store().write());
  EXPECT_TRUE(ipfs::pin(change, published_.root));
}

TEST_F(Swarm, UpkeepKeepsANameAliveWithoutPublishingWhatIsStaged) {
  ipfs::Transaction change = must(node(0).store().write());
  proto::Editor editor = must(proto::Editor::open(change, node(0).id()));
  must(editor.put({.iri = "ex:draft"}));
  must(editor.stage());
  must(change.commit());
  const Upkeep upkeep = upkeep_of(0);
  network_.run_for(proto::kRecordLifetime + 1h);
  network_.isolate(node(0).id());
  EXPECT_EQ(must(resolve(1, 0)), published_.root);
}

TEST_F(Swarm, UpkeepTellsANewcomerWhatWasPublishedAlone) {
  network_.add(peers_.emplace_back(12, parameters_, network_.now()).node.host());
  EXPECT_FALSE(publish(12, [](proto::Editor& editor) { must(editor.put({.iri = "ex:a"})); }));
  const Upkeep upkeep = upkeep_of(12);
  network_.run_for(1s);
  must(network_.connect(node(1).host(), node(12).host().self()));
  network_.run_for(Upkeep::kTick);
  network_.isolate(node(12).id());
  EXPECT_TRUE(resolve(2, 12));
}

}  // namespace
}  // namespace assay::node
