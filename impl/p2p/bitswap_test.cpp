#include "assay/p2p/bitswap.hpp"

#include "assay/ipfs/memory_store.hpp"
#include "assay/p2p/network_test.hpp"

namespace assay::p2p {
namespace {

using namespace std::chrono_literals;
using testing::fails;
using testing::must;

// Four peers. The first has a session, and is connected to the second and the third.
class Exchange : public ::testing::Test {
 protected:
  struct Peer {
    Peer(std::size_t number, const Parameters& parameters, Instant now)
        : host(test_contact(number), parameters.host, now),
          bitswap(host, store, parameters.bitswap) {}

    const PeerId& id() const { return host.self()->id; }

    ipfs::MemoryStore store;
    Host host;
    Bitswap bitswap;
  };

  Exchange() {
    for (std::size_t number = 0; number < 4; ++number) {
      network_.add(peers_.emplace_back(number, parameters_, network_.now()).host);
    }
    must(network_.connect(peers_[0].host, test_contact(1)));
    must(network_.connect(peers_[0].host, test_contact(2)));
    session_ = peers_[0].bitswap.open_session({
        .on_block = [&](const ipfs::BlockView& block) { received_.push_back(block.cid()); },
        .on_search = [&](const ipfs::Cid& missing) { searched_.push_back(missing); },
        .on_failure = [&](const Error& error) { outcome_ = fail(error); },
    });
  }

  ipfs::Cid give(std::initializer_list<std::size_t> holders, const Bytes& data) {
    const auto block = must(ipfs::BlockView::hash_v1(ipfs::Codec::raw, data));
    for (const std::size_t holder : holders) {
      must(peers_[holder].store.put(block));
    }
    return block.cid();
  }

  void want_many(std::initializer_list<std::size_t> holders, std::size_t count) {
    for (std::size_t number = 0; number < count; ++number) {
      session_->want(give(holders, std::to_string(number) + Bytes(2000, '.')));
    }
  }

  bool receives(std::size_t count, Duration limit = 30s) {
    return network_.run_until([&] { return received_.size() >= count; }, limit);
  }

  Parameters parameters_;
  TestNetwork network_;
  std::deque<Peer> peers_;
  std::unique_ptr<Session> session_;
  std::vector<ipfs::Cid> received_;
  std::vector<ipfs::Cid> searched_;
  Result<void> outcome_;
};

TEST_F(Exchange, ASmallBlockTakesOneRoundTripAndALargeOneTwo) {
  const ipfs::Cid small = give({2}, "small");
  session_->want(small);
  EXPECT_TRUE(receives(1, 2 * TestNetwork::kDelay));
  EXPECT_EQ(peers_[0].store.find(small), "small");

  network_.isolate(peers_[2].id());
  const Instant start = network_.now();
  session_->want(give({1}, Bytes(ipfs::kBlockMaxBytes, 'x')));
  EXPECT_TRUE(receives(2));
  EXPECT_EQ(network_.now() - start, 4 * TestNetwork::kDelay);
}

TEST_F(Exchange, WantsArePipelinedAndNoBlockIsSentTwice) {
  std::size_t blocks_sent = 0;
  network_.intercept = [&](const PeerId&, const PeerId&, const Envelope& envelope) {
    blocks_sent += must(decode_bitswap_message(envelope.bytes)).blocks.size();
    return true;
  };
  want_many({1, 2}, 3000);
  EXPECT_TRUE(receives(3000, 20 * TestNetwork::kDelay));
  network_.run_for(1s);
  EXPECT_EQ(blocks_sent, 3000U);
  EXPECT_EQ(peers_[1].bitswap.wants_of(peers_[0].id()), 0U);
}

TEST_F(Exchange, BlocksSpreadOverPeersAreAllFound) {
  for (std::size_t number = 0; number < 100; ++number) {
    session_->want(give({1 + number % 2}, std::to_string(number)));
  }
  EXPECT_TRUE(receives(100, 1s));
}

TEST_F(Exchange, AsksForProvidersWhenNoConnectedPeerHasTheBlock) {
  const ipfs::Cid cid = give({3}, "far away");
  session_->want(cid);
  network_.run_for(999ms);
  EXPECT_TRUE(searched_.empty());
  network_.run_for(1ms);
  EXPECT_EQ(searched_, std::vector{cid});
  session_->add_provider(test_contact(3));
  EXPECT_TRUE(receives(1));
}

TEST_F(Exchange, AWantIsMetWhenTheBlockTurnsUpAndCancelledWithItsSession) {
  session_->want(give({}, "late"));
  session_->want(give({}, "never"));
  network_.run_for(100ms);
  give({1}, "late");
  peers_[1].bitswap.store_changed();
  EXPECT_TRUE(receives(1, TestNetwork::kDelay));
  network_.run_for(100ms);
  EXPECT_EQ(peers_[2].bitswap.wants_of(peers_[0].id()), 1U);
  session_.reset();
  network_.run_for(100ms);
  EXPECT_EQ(peers_[2].bitswap.wants_of(peers_[0].id()), 0U);
}

TEST_F(Exchange, GoesOnFromAnotherPeerWhenOneLeaves) {
  parameters_.bitswap.wants_in_flight_per_peer_max = 10;
  want_many({1, 2}, 100);
  ASSERT_TRUE(receives(20));
  network_.isolate(peers_[1].id());
  EXPECT_TRUE(receives(100, 1s));
}

TEST_F(Exchange, GoesOnFromAnotherPeerWhenOneStalls) {
  parameters_.bitswap.wants_in_flight_per_peer_max = 10;
  want_many({1, 2}, 100);
  ASSERT_TRUE(receives(20));
  network_.intercept = [&](const PeerId& from, auto&&...) { return from != peers_[1].id(); };
  EXPECT_FALSE(receives(100, 4s));
  EXPECT_TRUE(receives(100, 3s));
}

TEST_F(Exchange, ADamagedBlockIsNotStoredAndItsSenderIsBanned) {
  network_.intercept = [&](const PeerId& from, const PeerId&, Envelope& envelope) {
    if (from == peers_[1].id()) {
      envelope.bytes.back() ^= 1;
    }
    return true;
  };
  const ipfs::Cid cid = give({1, 3}, "true");
  session_->want(cid);
  EXPECT_FALSE(receives(1, 1s));
  EXPECT_TRUE(peers_[0].host.is_banned(peers_[1].id()));
  EXPECT_FALSE(peers_[0].store.has(give({}, "trud")));
  session_->add_provider(test_contact(3));
  EXPECT_TRUE(receives(1));
  EXPECT_EQ(peers_[0].store.find(cid), "true");
}

TEST_F(Exchange, FailsWithTheBlocksNameWhenPatienceRunsOut) {
  const ipfs::Cid cid = give({}, "nowhere");
  session_->want(cid);
  network_.run_for(59s);
  EXPECT_TRUE(outcome_);
  network_.run_for(1s);
  EXPECT_TRUE(fails(outcome_, Errc::timed_out, cid.to_string()));
}

TEST_F(Exchange, TheServerAnswersByPriorityAndBoundsAWantList) {
  parameters_.bitswap.want_list_max = 3;
  const std::vector cids = {give({1}, "low"), give({1}, "high"), give({}, "a"),
                            give({}, "b"),    give({}, "c"),     give({}, "d")};
  BitswapMessage request;
  for (const ipfs::Cid& cid : cids) {
    request.wants.push_back({.cid = cid, .priority = cid == cids[1] ? 9 : 1});
  }
  std::vector<Bytes> sent;
  network_.intercept = [&](const PeerId& from, const PeerId&, const Envelope& envelope) {
    for (const auto& block : must(decode_bitswap_message(envelope.bytes)).blocks) {
      sent.emplace_back(block.data);
    }
    return from == peers_[0].id();
  };
  peers_[0].host.notify(peers_[1].id(), Protocol::bitswap, encode(request));
  network_.run_for(1s);
  EXPECT_EQ(sent, (std::vector<Bytes>{"high", "low"}));
  EXPECT_EQ(peers_[1].bitswap.wants_of(peers_[0].id()), 3U);
}

TEST_F(Exchange, TheServerHoldsBackFromAPeerThatDoesNotRead) {
  parameters_.bitswap.unwritten_max_bytes = 20'000;
  want_many({1}, 200);
  ASSERT_TRUE(receives(1));
  network_.intercept = [&](const PeerId& from, auto&&...) { return from != peers_[1].id(); };
  network_.run_for(1s);
  EXPECT_GT(peers_[1].bitswap.wants_of(peers_[0].id()), 100U);
  EXPECT_LT(peers_[1].host.unwritten_bytes(peers_[0].id()), 40'000U);
}

TEST_F(Exchange, AFailedDialIsNotRepeatedUntilItsBackoffEnds) {
  network_.isolate(peers_[3].id());
  EXPECT_TRUE(fails(network_.connect(peers_[0].host, test_contact(3)), Errc::timed_out));
  network_.heal(peers_[3].id());
  EXPECT_TRUE(fails(network_.connect(peers_[0].host, test_contact(3)), Errc::io, "last dial"));
  network_.run_for(parameters_.host.dial_backoff);
  EXPECT_TRUE(network_.connect(peers_[0].host, test_contact(3)));
}

TEST_F(Exchange, IdleConnectionsCloseAboveTheHighMark) {
  parameters_.host.connections_high = 2;
  parameters_.host.connections_low = 1;
  network_.run_for(1min);
  must(network_.connect(peers_[0].host, test_contact(3)));
  EXPECT_EQ(peers_[0].host.connection_count(), 1U);
  EXPECT_NE(peers_[0].host.connected_peer(peers_[3].id()), nullptr);
}

}  // namespace
}  // namespace assay::p2p
