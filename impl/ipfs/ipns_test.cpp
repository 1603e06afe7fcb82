#include "assay/ipfs/ipns.hpp"

#include <map>

#include "assay/ipfs/fixtures_test.hpp"

// Keys, peer ids, times and the records that they make.
namespace assay::ipfs {
namespace {

using namespace std::chrono_literals;

const Timestamp kNow = std::chrono::sys_days(std::chrono::year(2025) / 1 / 1);

TEST(PeerId, MatchesThePublicVectors) {
  ASSAY_NEED_VECTORS("ipfs/peer-id");
  const auto rows = vector_table("ipfs/peer-id/peer-ids.csv");
  ASSERT_EQ(rows.size(), 8U);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const PublicKey key = must(PublicKey::decode(hex(rows[i][2])));
    const PeerId peer(key);
    EXPECT_EQ(to_hex(key.encode()), rows[i][2]);
    EXPECT_EQ(peer.to_string(), rows[i][3]);
    EXPECT_EQ(peer.to_cid().to_string(), rows[i][4]);
    EXPECT_EQ(peer.to_cid().to_string(Base::base36), rows[i][5]);
    for (const std::size_t column : {3, 4, 5}) {
      EXPECT_EQ(must(PeerId::parse(rows[i][column])), peer);
    }
    EXPECT_EQ(peer.inline_key(), rows[i][3].starts_with("Qm") ? std::nullopt : std::optional(key));
  }
}

TEST(PublicKey, VerifiesRsaSecp256k1AndEcdsaSignatures) {
  ASSAY_NEED_VECTORS("ipfs/peer-id");
  for (const std::string stem : {"ipfs/peer-id/0", "ipfs/peer-id/2", "ipfs/peer-id/3"}) {
    const PublicKey key = must(PublicKey::decode(vector_file(stem + ".pub")));
    const Bytes signature = vector_file(stem + ".sig");
    EXPECT_TRUE(key.verify("Libp2p is the _best_!", signature)) << stem;
    EXPECT_FALSE(key.verify("Libp2p is the _best_?", signature)) << stem;
  }
}

TEST(PeerId, RefusesACidOfSomethingElse) {
  EXPECT_TRUE(
      fails(PeerId::parse(raw_block("").cid().to_string()), Errc::bad_syntax, "libp2p-key"));
  EXPECT_FALSE(PeerId::parse(""));
}

TEST(PrivateKey, RoundTripsAndNoticesDamage) {
  const PrivateKey key = PrivateKey::generate();
  Bytes encoded = key.encode();
  EXPECT_EQ(must(PrivateKey::decode(encoded)).peer_id(), key.peer_id());
  encoded[10] ^= 1;
  EXPECT_TRUE(fails(PrivateKey::decode(encoded), Errc::invalid, "damaged"));
}

TEST(Timestamp, ReadsEveryFormOfRfc3339) {
  EXPECT_EQ(to_rfc3339(Timestamp(1ns)), "1970-01-01T00:00:00.000000001Z");
  EXPECT_EQ(must(from_rfc3339("2025-01-01T00:00:00Z")), kNow);
  EXPECT_EQ(must(from_rfc3339("2024-12-31t18:30:00.5-05:30")), kNow + 500ms);
  EXPECT_EQ(must(from_rfc3339("9999-12-31T23:59:59z")), Timestamp::max());
  for (const char* text : {"", "2025-01-01", "2025-01-01T00:00:00", "2025-02-29T00:00:00Z",
                           "2025-01-01T24:00:00Z", "2025-01-01T00:00:00.Z", "infinite-future"}) {
    EXPECT_FALSE(from_rfc3339(text)) << text;
  }
}

TEST(Ipns, GivesThePublishedVerdicts) {
  ASSAY_NEED_VECTORS("ipfs/gateway-conformance");
  const std::map<std::string, std::string> flaws = {{"v1", "lacks its V2 signature"},
                                                    {"v1-v2-broken-v1-value", "V1 fields differ"},
                                                    {"v1-v2-broken-signature-v2", "signature"}};
  const auto files = vector_files("ipfs/gateway-conformance", ".ipns-record");
  ASSERT_EQ(files.size(), 12U);
  for (const auto& file : files) {
    const std::string stem = file.stem();
    const PeerId name = must(PeerId::parse(stem.substr(0, stem.find('_'))));
    const auto record = verify_ipns_record(name, must(read_file(file)), kNow);
    if (const auto flaw = flaws.find(stem.substr(stem.find('_') + 1)); flaw != flaws.end()) {
      EXPECT_TRUE(fails(record, Errc::invalid, flaw->second)) << stem;
    } else {
      EXPECT_TRUE(must(record).value.starts_with("/ipfs/")) << stem;
    }
  }
}

class IpnsTest : public ::testing::Test {
 protected:
  PrivateKey key_{Ed25519Key::Seed{1}};
  PeerId name_ = key_.peer_id();
  IpnsRecord record_{"/ipfs/bafkqaaa", 7, kNow + 1h};
};

TEST_F(IpnsTest, RoundTripsInBothForms) {
  for (const IpnsForm form : {IpnsForm::v2, IpnsForm::v1_and_v2}) {
    for (const std::uint64_t number : {0UL, 23UL, 24UL, 256UL, 65536UL, 1UL << 32, UINT64_MAX}) {
      record_.sequence = number;
      record_.ttl_ns = ~number;
      const Bytes entry = must(sign_ipns_record(key_, record_, form));
      EXPECT_EQ(must(verify_ipns_record(name_, entry, kNow)), record_);
      EXPECT_EQ(must(read_trusted_ipns_record(entry)), record_);
    }
  }
}

TEST_F(IpnsTest, RefusesEveryChangedBit) {
  const Bytes entry = must(sign_ipns_record(key_, record_));
  for (std::size_t bit = 0; bit < 8 * entry.size(); ++bit) {
    Bytes changed = entry;
    changed[bit / 8] = static_cast<char>(changed[bit / 8] ^ (1 << bit % 8));
    EXPECT_FALSE(verify_ipns_record(name_, changed, kNow)) << bit;
  }
}

TEST_F(IpnsTest, RefusesAnotherKeyEvenIfTheRecordCarriesIt) {
  const PrivateKey other(Ed25519Key::Seed{2});
  const Bytes entry = must(sign_ipns_record(other, record_));
  EXPECT_TRUE(fails(verify_ipns_record(name_, entry, kNow), Errc::invalid, "signature"));
  const Bytes with_key = hex("3a24") + other.public_key().encode() + entry;
  EXPECT_TRUE(verify_ipns_record(other.peer_id(), with_key, kNow));
  EXPECT_TRUE(fails(verify_ipns_record(name_, with_key, kNow), Errc::invalid, "key is not"));
}

TEST_F(IpnsTest, ExpiresAtItsValidity) {
  const Bytes entry = must(sign_ipns_record(key_, record_));
  EXPECT_TRUE(verify_ipns_record(name_, entry, record_.expires - 1ns));
  EXPECT_TRUE(fails(verify_ipns_record(name_, entry, record_.expires), Errc::invalid, "expired"));
}

TEST_F(IpnsTest, HasASizeLimit) {
  record_.value.resize(kIpnsRecordMaxBytes, 'x');
  EXPECT_TRUE(fails(sign_ipns_record(key_, record_), Errc::limit_exceeded));
  EXPECT_TRUE(fails(verify_ipns_record(name_, record_.value + "x", kNow), Errc::limit_exceeded));
}

TEST_F(IpnsTest, SequenceOutranksExpiry) {
  EXPECT_TRUE(supersedes({"", 8, kNow}, record_));
  EXPECT_TRUE(supersedes({"", 7, kNow + 2h}, record_));
  EXPECT_FALSE(supersedes({"", 6, kNow + 2h}, record_));
  EXPECT_FALSE(supersedes(record_, record_));
}

TEST_F(IpnsTest, RoutingKeysRoundTrip) {
  EXPECT_EQ(must(ipns_name_of_routing_key(ipns_routing_key(name_))), name_);
  EXPECT_FALSE(ipns_name_of_routing_key("/pk/" + Bytes(name_.bytes())));
}

}  // namespace
}  // namespace assay::ipfs
