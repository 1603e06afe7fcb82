#include "assay/node/driver.hpp"

#include <gmock/gmock.h>

#include "assay/ipfs/dag.hpp"
#include "assay/node/loopback_test.hpp"

namespace assay::node {
namespace {

using p2p::Multiaddr;
using p2p::MuxerKind;
using testing::fails;

class OverEachMuxer : public ::testing::TestWithParam<MuxerKind> {
 protected:
  std::unique_ptr<LoopbackNode> listener = start_node();
  std::unique_ptr<LoopbackNode> dialer = start_node({.wire = {.muxers = {GetParam()}}});

  void SetUp() override { must(dialer->connect(listener->address())); }
};

TEST_P(OverEachMuxer, PeersIdentifyAndPingEachOther) {
  const ConnectedPeer peer = peers_of(*dialer).at(0);
  EXPECT_EQ(peer.contact->id, listener->address().peer);
  EXPECT_EQ(peer.muxer, GetParam());
  EXPECT_THAT(peer.agent, ::testing::StartsWith("assay/"));
  EXPECT_THAT(peer.protocols, ::testing::Contains("/ipfs/bitswap/1.2.0"));
  EXPECT_TRUE(ping(*dialer, peer.contact->id));
  EXPECT_TRUE(ping(*listener, *dialer->address().peer));
}

TEST_P(OverEachMuxer, TheLargestBlocksGoEachWay) {
  const ipfs::Cid there = put_raw(*listener, Bytes(ipfs::kBlockMaxBytes, 'a'));
  const ipfs::Cid here = put_raw(*dialer, Bytes(ipfs::kBlockMaxBytes, 'b'));
  EXPECT_EQ(must(dialer->fetch_graph(there)), 1U);
  EXPECT_EQ(must(listener->fetch_graph(here)), 1U);
  EXPECT_TRUE(must(dialer->store().read())->has(there));
  EXPECT_TRUE(must(listener->store().read())->has(here));
}

TEST_P(OverEachMuxer, AThirdPeerFindsAProviderThatItHasNeverMet) {
  const ipfs::Cid cid = put_raw(*dialer, "provided");
  EXPECT_EQ(must(provide(*dialer, cid)), 1U);
  const auto third = start_node();
  must(third->connect(listener->address()));
  EXPECT_THAT(must(find_providers(*third, cid)), ::testing::ElementsAre(dialer->address().peer));
}

TEST_P(OverEachMuxer, MoreRequestsThanStreamsAreAllAnswered) {
  constexpr std::size_t kRequests = 300;
  std::size_t answered = 0;
  std::size_t ended = 0;
  must(dialer->wait_for<void>([&](Node& node, const auto& done) {
    for (std::size_t i = 0; i < kRequests; ++i) {
      node.host().request(
          node.host().connected_peer(*listener->address().peer), p2p::Protocol::kademlia,
          p2p::encode({.type = p2p::KademliaMessage::Type::find_node, .key = "key"}),
          [&, done](const Result<ByteView>& reply) {
            answered += reply ? 1 : 0;
            if (++ended == kRequests) {
              done({});
            }
          });
    }
  }));
  EXPECT_EQ(answered, kRequests);
}

INSTANTIATE_TEST_SUITE_P(Driver, OverEachMuxer,
                         ::testing::Values(MuxerKind::yamux, MuxerKind::mplex));

TEST(Driver, DialsByName) {
  const auto listener = start_node();
  Multiaddr address = listener->address();
  address.kind = Multiaddr::Kind::dns4;
  address.host = "localhost";
  EXPECT_TRUE(start_node()->connect(address));
}

TEST(Driver, SpeaksOverIpv6) {
  auto listener = LoopbackNode::start({.listen = must(Multiaddr::parse("/ip6/::1/tcp/0"))});
  if (!listener) {
    GTEST_SKIP() << listener.error().message;
  }
  EXPECT_TRUE(start_node()->connect((*listener)->address()));
}

TEST(Driver, SaysWhyADialFailed) {
  const auto listener = start_node({.wire = {.muxers = {MuxerKind::yamux}}});
  Multiaddr address = listener->address();
  EXPECT_TRUE(fails(start_node({.wire = {.muxers = {MuxerKind::mplex}}})->connect(address),
                    Errc::io, "does not speak /mplex/6.7.0"));
  address.peer = ipfs::PrivateKey({7}).peer_id();
  EXPECT_TRUE(fails(start_node()->connect(address), Errc::io,
                    "the peer there is " + listener->address().peer->to_string()));
  address.peer.reset();
  EXPECT_TRUE(fails(start_node()->connect(address), Errc::invalid, "/p2p/ID"));
}

TEST(Driver, RefusesAPortThatIsTaken) {
  const auto first = start_node();
  EXPECT_TRUE(fails(LoopbackNode::start({.listen = first->address()}), Errc::io, "cannot listen"));
}

TEST(Driver, PeersThatDialEachOtherAtOnceStayConnected) {
  const auto left = start_node();
  const auto right = start_node();
  std::thread other([&] { EXPECT_TRUE(right->connect(left->address())); });
  EXPECT_TRUE(left->connect(right->address()));
  other.join();
  EXPECT_EQ(must(left->fetch_graph(put_raw(*right, "right"))), 1U);
  EXPECT_EQ(must(right->fetch_graph(put_raw(*left, "left"))), 1U);
}

// A chain is fetched a block at a time, so the first provider dies with most of it unsent.
TEST(Driver, AFetchGoesOnFromAnotherProviderWhenTheFirstIsKilled) {
  constexpr std::size_t kLength = 200;
  auto first = start_node();
  const auto second = start_node();
  const auto fetcher = start_node();
  const ipfs::Cid root = put_chain(*first, kLength);
  put_chain(*second, kLength);
  must(fetcher->connect(first->address()));
  const auto kill_first = [&](std::size_t received) {
    if (received == kLength / 4) {
      first.reset();
      fetcher->driver().connect(second->address(), [](const Result<void>&) {});
    }
  };
  EXPECT_EQ(must(fetcher->fetch_graph(root, kill_first)), kLength);
  EXPECT_TRUE(ipfs::DagWalk(*must(fetcher->store().read())).walk(root));
  EXPECT_GT(second->driver().counters().bytes_sent, kLength / 2 * kChainBlockBytes);
  EXPECT_LT(second->driver().counters().bytes_sent, kLength * kChainBlockBytes);
}

}  // namespace
}  // namespace assay::node
