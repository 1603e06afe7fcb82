#include "assay/ipfs/cid.hpp"

#include "assay/ipfs/fixtures_test.hpp"
#include "testing/property.hpp"

namespace assay::ipfs {
namespace {

using testing::holds;

constexpr std::string_view kPrefixes = "079fFvVtTbBcChkKzZmMuU";
constexpr std::string_view kEmptyV0 = "QmdfTbBqBPQ7VNxZEYEj14VmRuZBkqFbiwReogJgS1zR1n";
constexpr std::string_view kEmptyV1 = "bafybeihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku";

TEST(Multibase, MatchesThePublicVectors) {
  ASSAY_NEED_VECTORS("ipfs/multibase");
  int checked = 0;
  for (const std::string name :
       {"basic", "leading_zero", "two_leading_zeros", "case_insensitivity"}) {
    const auto rows = vector_table("ipfs/multibase/" + name + ".csv");
    Bytes plain = rows[0][1];
    for (std::size_t zero = 0; (zero = plain.find("\\x00")) != Bytes::npos;) {
      plain.replace(zero, 4, 1, '\0');
    }
    for (std::size_t i = 1; i < rows.size(); ++i) {
      if (rows[i][0] == "base256emoji") {
        EXPECT_TRUE(fails(from_multibase(rows[i][1]), Errc::unsupported));
        continue;
      }
      EXPECT_EQ(must(from_multibase(rows[i][1])), plain) << rows[i][0];
      if (name != "case_insensitivity") {
        EXPECT_EQ(to_multibase(base_named(rows[i][0]).value(), plain), rows[i][1]);
      }
      ++checked;
    }
  }
  EXPECT_EQ(checked, 78);
}

TEST(Multibase, RoundTripsInEveryBase) {
  EXPECT_TRUE(holds([](const std::string& tail, std::uint8_t zeros) {
    const Bytes bytes = Bytes(zeros % 4, '\0') + tail;
    for (const char prefix : kPrefixes) {
      RC_ASSERT(must(from_multibase(to_multibase(static_cast<Base>(prefix), bytes))) == bytes);
    }
  }));
}

TEST(Multibase, RefusesWhatNoEncoderWrites) {
  for (const char* text : {"", "f0", "fxy", "bm", "bmf", "bme======", "cme", "cme=====", "MYQ",
                           "mYQ==", "mYR", "z0", "zl", "u+w", "b me"}) {
    EXPECT_FALSE(from_multibase(text)) << text;
  }
  EXPECT_TRUE(
      fails(from_multibase("z" + std::string(kRadixTextMaxBytes + 1, '2')), Errc::limit_exceeded));
}

TEST(Multihash, MatchesThePublicVectors) {
  ASSAY_NEED_VECTORS("ipfs/multihash");
  const auto rows = vector_table("ipfs/multihash/test_cases.csv");
  ASSERT_EQ(rows.size(), 261U);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const HashCode code = hash_named(rows[i][0] == "sha3" ? "sha3-512" : rows[i][0]).value();
    EXPECT_EQ(to_hex(must(compute_multihash(code, rows[i][2], std::stoul(rows[i][1]) / 8))),
              rows[i][3]);
  }
}

TEST(Multihash, UsesTheCodesOfTheMulticodecTable) {
  ASSAY_NEED_VECTORS("ipfs/multicodec");
  int known = 0;
  for (const auto& row : vector_table("ipfs/multicodec/table.csv")) {
    if (const auto code = hash_named(row.at(0))) {
      EXPECT_EQ(static_cast<std::uint64_t>(*code), std::stoull(row.at(2), nullptr, 16));
      ++known;
    }
  }
  EXPECT_EQ(known, 11);
}

TEST(Multihash, RefusesAWrongLengthAndAnUnknownFunction) {
  EXPECT_FALSE(decode_multihash(hex("1202aa")));
  EXPECT_FALSE(decode_multihash(hex("1201aabb")));
  EXPECT_FALSE(decode_multihash(hex("128100aa")));
  EXPECT_FALSE(compute_multihash(HashCode::sha2_256, "", 33));
  EXPECT_TRUE(fails(compute_multihash(static_cast<HashCode>(0x1E), ""), Errc::unsupported));
}

TEST(Cid, ConvertsBetweenVersions) {
  const Cid old = must(Cid::parse(kEmptyV0));
  EXPECT_EQ(old, Cid::v0(sha256("")));
  EXPECT_EQ(old.codec(), Codec::dag_pb);
  EXPECT_EQ(old.to_v1().to_string(), kEmptyV1);
  EXPECT_NE(old.to_v1(), old);
  EXPECT_EQ(must(old.to_v1().to_v0()).to_string(), kEmptyV0);
  EXPECT_TRUE(fails(raw_block("").cid().to_v0(), Errc::invalid, "no CIDv0"));
}

TEST(Cid, RoundTripsWithAnyCodecAndDigest) {
  EXPECT_TRUE(holds([](std::uint64_t codec, std::uint32_t hash, const std::string& digest) {
    const Bytes multihash = encode_multihash({static_cast<HashCode>(hash), digest});
    const Cid cid = must(Cid::v1(static_cast<Codec>(codec >> 1), multihash));
    RC_ASSERT(static_cast<std::uint64_t>(cid.codec()) == codec >> 1);
    RC_ASSERT(cid.multihash() == multihash);
    RC_ASSERT(must(Cid::from_bytes(cid.bytes())) == cid);
    for (const char prefix : kPrefixes) {
      RC_ASSERT(must(Cid::parse(cid.to_string(static_cast<Base>(prefix)))) == cid);
    }
  }));
}

TEST(Cid, RefusesWhatTheDecodingAlgorithmDoes) {
  EXPECT_TRUE(fails(Cid::parse("z" + std::string(kEmptyV0)), Errc::bad_syntax, "multibase prefix"));
  EXPECT_TRUE(fails(Cid::parse(kEmptyV0.substr(0, 45)), Errc::bad_syntax, "46 characters"));
  for (const char* bytes :
       {"", "00550000", "02550000", "8100550000", "01d5000000", "015500", "0155000000", "1220aa"}) {
    EXPECT_FALSE(Cid::from_bytes(hex(bytes))) << bytes;
  }
}

TEST(Block, IsCheckedAgainstItsCid) {
  for (const HashCode hash : {HashCode::identity, HashCode::sha2_256, HashCode::sha2_512,
                              HashCode::sha3_256, HashCode::blake2b_256}) {
    const Cid cid = must(BlockView::hash_v1(Codec::raw, "data", hash)).cid();
    EXPECT_EQ(must(BlockView::check(cid, "data")).cid(), cid);
    for (const char* other : {"date", "dat", "data+"}) {
      EXPECT_TRUE(fails(BlockView::check(cid, other), Errc::invalid, "does not match"));
    }
  }
}

TEST(Block, IsRefusedIfItCannotBeChecked) {
  const Cid cut = must(Cid::v1(Codec::raw, must(compute_multihash(HashCode::sha2_256, "data", 4))));
  EXPECT_TRUE(fails(BlockView::check(cut, "data"), Errc::unsupported, "too short"));
  const Cid unknown = must(Cid::v1(Codec::raw, hex("1e20") + Bytes(32, 'x')));
  EXPECT_TRUE(fails(BlockView::check(unknown, "data"), Errc::unsupported));
  EXPECT_TRUE(BlockView::hash_v0(Bytes(kBlockMaxBytes, 'x')));
  EXPECT_TRUE(fails(BlockView::hash_v0(Bytes(kBlockMaxBytes + 1, 'x')), Errc::limit_exceeded));
}

}  // namespace
}  // namespace assay::ipfs
