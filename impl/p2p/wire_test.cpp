#include <gtest/gtest.h>

#include "assay/p2p/connection.hpp"
#include "assay/p2p/internal/framing.hpp"
#include "assay/p2p/internal/noise.hpp"
#include "assay/p2p/internal/stream_protocols.hpp"
#include "assay/p2p/multiaddr.hpp"
#include "testing/results.hpp"

namespace assay::p2p {
namespace {

using namespace std::chrono_literals;
using testing::fails;
using testing::must;

const std::string kPeer = "12D3KooWD3eckifWpRn9wQpMG9R9hX3sD158z7EqHWmweQAJU5SA";

TEST(Multiaddr, HasTheBinaryFormOfTheMulticodecTable) {
  const std::pair<std::string, std::string> forms[] = {
      {"/ip4/127.0.0.1/tcp/33811", "047f000001068413"},
      {"/ip6/::1/tcp/80", "2900000000000000000000000000000001060050"},
      {"/dns4/a.test/tcp/1", "3606612e74657374060001"},
      {"/ip4/127.0.0.1/tcp/0/p2p/" + kPeer,
       "047f000001060000a50326" + to_hex(must(ipfs::PeerId::parse(kPeer)).bytes())}};
  for (const auto& [text, hex] : forms) {
    EXPECT_EQ(to_hex(must(Multiaddr::parse(text)).encode()), hex);
    const Bytes bytes = *from_hex(hex);
    EXPECT_EQ(must(Multiaddr::decode(bytes)).to_string(), text);
    EXPECT_FALSE(Multiaddr::decode(bytes.substr(0, bytes.size() - 1)));
    EXPECT_FALSE(Multiaddr::decode(bytes + '\x01'));
  }
}

TEST(Multiaddr, SaysWhatIsWrongWithText) {
  EXPECT_TRUE(fails(Multiaddr::parse("127.0.0.1:80"), Errc::bad_syntax, "it should be"));
  EXPECT_TRUE(fails(Multiaddr::parse("/ip4/::1/tcp/1"), Errc::bad_syntax, "host"));
  EXPECT_TRUE(fails(Multiaddr::parse("/dns/a b/tcp/1"), Errc::bad_syntax, "host"));
  EXPECT_TRUE(fails(Multiaddr::parse("/ip4/127.0.0.1/tcp/65536"), Errc::bad_syntax, "port"));
  EXPECT_TRUE(fails(Multiaddr::parse("/ip4/127.0.0.1/udp/1/quic-v1"), Errc::unsupported));
  EXPECT_TRUE(fails(Multiaddr::parse("/ip4/127.0.0.1/tcp/1/ws"), Errc::unsupported));
}

TEST(Multiaddr, ANameThatLooksLikeLoopbackIsNot) {
  EXPECT_TRUE(must(Multiaddr::parse("/ip6/0:0::1/tcp/1")).is_loopback());
  EXPECT_FALSE(must(Multiaddr::parse("/dns/127.a.test/tcp/1")).is_loopback());
}

// Two connections, back to back.
class Pair : public ::testing::TestWithParam<MuxerKind> {
 protected:
  // Carries bytes both ways, `piece` at a time, until neither has any.
  Result<void> run(std::size_t piece = SIZE_MAX) {
    for (bool moved = true; moved;) {
      moved = false;
      for (const auto& [from, to] :
           {std::pair(&dialer, &listener), std::pair(&listener, &dialer)}) {
        ASSAY_ASSIGN(const Bytes bytes, from->take_output(now));
        for (ByteView rest = bytes; !rest.empty();
             rest.remove_prefix(std::min(piece, rest.size()))) {
          ASSAY_TRY(to->receive(rest.substr(0, piece), now));
          moved = true;
        }
      }
    }
    return {};
  }

  Instant now;
  ipfs::PrivateKey dialer_key{{1}};
  ipfs::PrivateKey listener_key{{2}};
  LocalPeer dialing{dialer_key, {3}, {.muxers = {GetParam()}}};
  LocalPeer listening{listener_key, {4}, {.channels = {Protocol::underlay_cbor}}};
  Connection dialer{dialing, {listener_key.peer_id(), "listener's address", {5}, now}};
  Connection listener{listening, {std::nullopt, "dialer's address", {6}, now}};
};

TEST_P(Pair, ConnectsAByteAtATime) {
  must(run(1));
  ASSERT_TRUE(dialer.identified() && listener.identified());
  EXPECT_EQ(listener.peer(), dialer_key.peer_id());
  EXPECT_EQ(listener.muxer(), GetParam());
  EXPECT_EQ(dialer.identified()->observed_address, "dialer's address");
  EXPECT_EQ(dialer.buffered_bytes() + listener.buffered_bytes(), 0U);
}

TEST_P(Pair, CarriesTheLargestNoticeAndReportsItWritten) {
  must(run());
  const Bytes notice(4 << 20, 'n');
  dialer.send({Envelope::Kind::notice, Protocol::bitswap, 0, notice}, now);
  must(run());
  EXPECT_TRUE(listener.take_arrivals().envelopes.at(0).bytes == notice);
  EXPECT_EQ(dialer.take_arrivals().written_bytes, notice.size());
}

TEST_P(Pair, RefusesALargerNotice) {
  must(run());
  dialer.send({Envelope::Kind::notice, Protocol::bitswap, 0, Bytes((4 << 20) + 1, 'n')}, now);
  EXPECT_TRUE(fails(run(), Errc::limit_exceeded));
}

std::vector<Envelope::Kind> kinds_of(const Arrivals& arrivals) {
  std::vector<Envelope::Kind> kinds(arrivals.envelopes.size());
  std::ranges::transform(arrivals.envelopes, kinds.begin(), &Envelope::kind);
  return kinds;
}

TEST_P(Pair, AChannelOutlastsSilenceAndItsOpenersClose) {
  using enum Envelope::Kind;
  must(run());
  dialer.send({open, Protocol::underlay_cbor, 7, "", true}, now);
  dialer.send({item, Protocol::underlay_cbor, 7, "\x82\x01\x02\x03", true}, now);
  dialer.send({close, Protocol::underlay_cbor, 7, "", true}, now);
  must(run(1));
  const Arrivals asked = listener.take_arrivals();
  ASSERT_EQ(kinds_of(asked), (std::vector{open, item, item, close}));
  now += 1h;
  must(dialer.expire(now));
  must(listener.expire(now));
  listener.send({item, Protocol::underlay_cbor, asked.envelopes[0].exchange, "\xa0"}, now);
  listener.send({close, Protocol::underlay_cbor, asked.envelopes[0].exchange}, now);
  must(run());
  const Arrivals answered = dialer.take_arrivals();
  ASSERT_EQ(kinds_of(answered), (std::vector{item, close}));
  EXPECT_EQ(answered.envelopes[0].exchange, 7U);
  EXPECT_EQ(answered.written_bytes, 4U);
}

TEST_P(Pair, BadCborOrAnUnknownProtocolCostsOnlyTheChannel) {
  using enum Envelope::Kind;
  must(run());
  for (const Protocol protocol : {Protocol::underlay_cbor, Protocol::container_sync}) {
    dialer.send({open, protocol, 1, "", true}, now);
    dialer.send({item, protocol, 1, "\xff", true}, now);
  }
  must(run());
  EXPECT_EQ(kinds_of(listener.take_arrivals()), (std::vector{open, abort}));
  EXPECT_EQ(kinds_of(dialer.take_arrivals()), (std::vector{abort, abort}));
}

TEST_P(Pair, ARequestThatIsNotAnsweredIsResetInTheEnd) {
  must(run());
  dialer.send({Envelope::Kind::request, Protocol::kademlia, 7, "\x08\x04"}, now);
  must(run());
  must(dialer.expire(now + 9s));
  EXPECT_TRUE(dialer.take_arrivals().empty());
  must(dialer.expire(now + 10s));
  const Envelope outcome = dialer.take_arrivals().envelopes.at(0);
  EXPECT_EQ(outcome.kind, Envelope::Kind::reset);
  EXPECT_EQ(outcome.exchange, 7U);
}

TEST_P(Pair, NoticesGoOnAfterTheirStreamHasClosedForIdleness) {
  must(run());
  for (int round = 0; round < 300; ++round) {
    dialer.send({Envelope::Kind::notice, Protocol::bitswap, 0, "notice"}, now);
    must(run());
    ASSERT_EQ(listener.take_arrivals().envelopes.size(), 1U);
    now += 5s;
    must(dialer.expire(now));
  }
}

TEST_P(Pair, StreamsPastTheLimitAreReset) {
  must(run());
  const std::size_t limit = listening.options.inbound_streams_max;
  for (std::size_t i = 0; i < limit + 10; ++i) {
    dialer.ping(i, {9}, now);
  }
  must(run());
  EXPECT_EQ(std::ranges::count(dialer.take_arrivals().pongs, false, &Arrivals::Pong::answered), 10);
}

TEST_P(Pair, AHandshakeHasADeadline) {
  must(listener.expire(now + 14s));
  EXPECT_TRUE(fails(listener.expire(now + 15s), Errc::timed_out));
}

// Damage above the encryption, where it reaches the muxer and the protocols.
TEST_P(Pair, DamagedFramesEndInAnErrorOrAreTaken) {
  StreamProtocols writer(dialing, {}, Muxer::make(GetParam(), true), now);
  writer.send({Envelope::Kind::notice, Protocol::bitswap, 0, "notice"}, now);
  writer.send({Envelope::Kind::request, Protocol::kademlia, 1, "\x08\x04"}, now);
  writer.ping(2, Bytes(32, 'p'), now);
  const Bytes sound = must(writer.take_output(now));
  std::size_t refused = 0;
  for (std::size_t at = 0; at < sound.size(); ++at) {
    for (int bit = 0; bit < 8; ++bit) {
      Bytes damaged = sound;
      damaged[at] = static_cast<char>(damaged[at] ^ (1 << bit));
      StreamProtocols reader(listening, {}, Muxer::make(GetParam(), false), now);
      ByteView input = damaged;
      refused += reader.receive(input, now) && reader.take_output(now) ? 0 : 1;
      EXPECT_LE(reader.buffered_bytes(), 4 * sound.size());
    }
  }
  EXPECT_GT(refused, 0U);
}

INSTANTIATE_TEST_SUITE_P(Connection, Pair, ::testing::Values(MuxerKind::yamux, MuxerKind::mplex));

// The dialer's verdict on a listener that has this payload and static key.
Result<void> meet(const ipfs::PeerId& expected, const Bytes& payload, const Noise::Key& secret) {
  Bytes first;
  Bytes second;
  Bytes unused;
  Noise dialer(Noise::make_payload(ipfs::PrivateKey({2}), {3}), {3}, {4}, expected, first);
  Noise listener(payload, secret, {7}, std::nullopt, unused);
  ByteView input = first;
  must(listener.receive(input, second, unused));
  input = second;
  return dialer.receive(input, unused, unused);
}

TEST(Noise, TakesAnEcdsaIdentityOnlyWithTheStaticKeyThatItSigned) {
  // A P-256 key and its signature for the static secret {0, 5}, made with Node.js.
  const ipfs::PublicKey key{ipfs::KeyType::ecdsa,
                            *from_hex("3059301306072a8648ce3d020106082a8648ce3d0301070342000475b40f"
                                      "13300cac898bd4f2e67de7cdca6f85"
                                      "2ca987b09adb97c1c10c96af32f30bad55c468376fa3b797f8dcb6beb30a"
                                      "8d22e63ed128fe79374e4ce2a207e8"
                                      "bc")};
  const Bytes signature = *from_hex(
      "304402207a6282d33b55fc6de55dd5070531b39f80270a0a22e84e168706581b453caa860220627526a326a563"
      "76c66606477aa8cf43c9512e8eb3df8d12f7502b84f80e662b");
  Bytes payload = "\x0A";
  append_frame(payload, key.encode());
  append_frame(payload += '\x12', signature);
  EXPECT_TRUE(meet(ipfs::PeerId(key), payload, {0, 5}));
  EXPECT_TRUE(fails(meet(ipfs::PeerId(key), payload, {0, 6}), Errc::invalid, "did not sign"));
}

TEST(Yamux, APeerMayNotSendMoreThanItsWindow) {
  const LocalPeer local(ipfs::PrivateKey({1}), {2}, {});
  StreamProtocols reader(local, {}, Muxer::make(MuxerKind::yamux, false), {});
  const auto writer = Muxer::make(MuxerKind::yamux, true);
  const StreamId stream = writer->next_stream();
  Bytes opening;
  append_frame(opening, "/multistream/1.0.0\n");
  append_frame(opening, "/ipfs/ping/1.0.0\n");
  Bytes frames;
  writer->write({.stream = stream, .opens = true, .data = opening}, frames);
  // Its echoes are never taken, so no more credit is given.
  const Bytes pings(600 << 10, 'p');
  writer->write({.stream = stream, .data = pings}, frames);
  writer->write({.stream = stream, .data = pings}, frames);
  ByteView input = frames;
  EXPECT_TRUE(fails(reader.receive(input, {}), Errc::invalid, "window"));
}

}  // namespace
}  // namespace assay::p2p
