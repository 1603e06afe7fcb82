#include <algorithm>
#include <deque>

#include "assay/p2p/bitswap_message.hpp"
#include "assay/p2p/kademlia_message.hpp"
#include "testing/property.hpp"
#include "testing/results.hpp"

namespace assay::p2p {
namespace {

using testing::fails;
using testing::holds;
using testing::must;

Bytes hex(std::string_view text) {
  return from_hex(text).value();
}

// Draws the parts of a message, and keeps the bytes that it has views of.
class Draws {
 public:
  static std::size_t below(std::size_t bound) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, bound));
  }
  static bool flag() { return below(2) == 1; }

  ByteView bytes() { return kept_.emplace_back(*rc::gen::arbitrary<std::string>()); }
  ByteView some_bytes() { return kept_.emplace_back("x" + *rc::gen::arbitrary<std::string>()); }

  ipfs::CidView cid() {
    const Sha256Digest digest = sha256(bytes());
    const auto cid = flag() ? ipfs::Cid::v0(digest) : ipfs::Cid::v1(ipfs::Codec::raw, digest);
    return must(ipfs::CidView::from_bytes(kept_.emplace_back(cid.bytes())));
  }

  std::vector<KademliaMessage::Peer> peers() {
    std::vector<KademliaMessage::Peer> peers(below(4));
    for (KademliaMessage::Peer& peer : peers) {
      peer.id = some_bytes();
      peer.addresses.resize(below(3));
      std::ranges::generate(peer.addresses, [&] { return some_bytes(); });
    }
    return peers;
  }

  KademliaMessage kademlia_message() {
    KademliaMessage message{static_cast<KademliaMessage::Type>(below(6)), bytes()};
    if (flag()) {
      message.record = {some_bytes(), bytes()};
    }
    message.closer_peers = peers();
    message.provider_peers = peers();
    return message;
  }

  BitswapMessage bitswap_message() {
    BitswapMessage message{.full = flag()};
    for (std::size_t left = below(4); left > 0; --left) {
      message.wants.push_back({cid(), *rc::gen::arbitrary<std::int32_t>(), flag(), flag(), flag()});
    }
    for (std::size_t left = below(4); left > 0; --left) {
      message.blocks.push_back({cid_prefix(cid()), bytes()});
    }
    for (std::size_t left = below(4); left > 0; --left) {
      message.presences.push_back({cid(), flag()});
    }
    return message;
  }

  static Bytes damage(Bytes message) {
    if (!message.empty()) {
      message[below(message.size())] = static_cast<char>(below(256));
      message.resize(flag() ? message.size() : below(message.size()));
    }
    return message;
  }

 private:
  std::deque<Bytes> kept_;
};

TEST(KademliaMessage, HasTheFieldNumbersOfTheSpecification) {
  EXPECT_EQ(to_hex(encode({.type = KademliaMessage::Type::get_providers,
                           .key = "k",
                           .record = {{"k", "v"}},
                           .closer_peers = {{"A", {"a"}}},
                           .provider_peers = {{"B"}}})),
            "0803"
            "12016b"
            "1a060a016b120176"
            "42060a0141120161"
            "4a030a0142");
}

TEST(KademliaMessage, WithNoTypeIsPutValueAndUnknownFieldsAreSkipped) {
  const Bytes bytes = hex("12016b500142050a01411801");
  EXPECT_EQ(must(decode_kademlia_message(bytes)),
            (KademliaMessage{.key = "k", .closer_peers = {{"A"}}}));
}

TEST(KademliaMessage, RefusesWhatItCannotRead) {
  EXPECT_TRUE(fails(decode_kademlia_message(hex("0809")), Errc::unsupported));
  EXPECT_TRUE(fails(decode_kademlia_message(hex("12056b")), Errc::bad_syntax));
  EXPECT_TRUE(fails(decode_kademlia_message(Bytes(kKademliaMessageMaxBytes + 1, 'x')),
                    Errc::limit_exceeded));
}

TEST(KademliaMessage, RoundTrips) {
  EXPECT_TRUE(holds([] {
    Draws draws;
    const KademliaMessage message = draws.kademlia_message();
    const Bytes bytes = encode(message);
    RC_ASSERT(bool(must(decode_kademlia_message(bytes)) == message));
  }));
}

TEST(BitswapMessage, HasTheFieldNumbersOfTheSpecification) {
  const ipfs::Cid cid;  // 01550000
  const Bytes prefix = hex("01551220");
  EXPECT_EQ(to_hex(encode({.wants = {{cid, 7, true, true, true}},
                           .full = true,
                           .blocks = {{prefix, "d"}},
                           .presences = {{cid, false}}})),
            "0a120a0e0a04015500001007180120012801"
            "1001"
            "1a090a0401551220120164"
            "22080a04015500001001");
}

TEST(BitswapMessage, RoundTrips) {
  EXPECT_TRUE(holds([] {
    Draws draws;
    const BitswapMessage message = draws.bitswap_message();
    const Bytes bytes = encode(message);
    RC_ASSERT(bool(must(decode_bitswap_message(bytes)) == message));
  }));
}

TEST(BitswapMessage, NamesABlockByItsPrefixAndData) {
  for (const ipfs::BlockView& block :
       {must(ipfs::BlockView::hash_v0("data")),
        must(ipfs::BlockView::hash_v1(ipfs::Codec::raw, "data")),
        must(ipfs::BlockView::hash_v1(ipfs::Codec::dag_json, "data", ipfs::HashCode::sha2_512))}) {
    EXPECT_EQ(must(hash_block({cid_prefix(block.cid()), "data"})).cid(), block.cid());
  }
  EXPECT_TRUE(fails(hash_block({hex("015512"), "data"}), Errc::bad_syntax));
}

TEST(BitswapMessage, ReadsTheBareBlocksOfVersionOne) {
  const Bytes bytes = hex("120164");
  EXPECT_EQ(must(hash_block(must(decode_bitswap_message(bytes)).blocks.at(0))).cid(),
            ipfs::Cid::v0(sha256("d")));
}

TEST(BitswapMessage, RefusesABadCidAndTooManyItems) {
  EXPECT_FALSE(decode_bitswap_message(hex("0a050a030a0101")));
  Bytes many;
  for (std::size_t count = 0; count <= kBitswapItemsMax; ++count) {
    many.append("\x1a\x00", 2);
  }
  EXPECT_TRUE(fails(decode_bitswap_message(many), Errc::limit_exceeded));
}

TEST(DamagedMessage, IsRefusedOrReadsAsOneThatEncodesStably) {
  const auto is_stable = [](const Bytes& bytes, const auto& decode) {
    const auto message = decode(bytes);
    const Bytes encoded = message ? encode(*message) : Bytes();
    return encode(must(decode(encoded))) == encoded;
  };
  const auto property = [&] {
    Draws draws;
    RC_ASSERT(is_stable(Draws::damage(encode(draws.kademlia_message())), decode_kademlia_message));
    RC_ASSERT(is_stable(Draws::damage(encode(draws.bitswap_message())), decode_bitswap_message));
  };
  EXPECT_TRUE(holds(property, 500));
}

}  // namespace
}  // namespace assay::p2p
