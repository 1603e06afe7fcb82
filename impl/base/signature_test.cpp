#include "assay/base/signature.hpp"

#include <gtest/gtest.h>

#include <algorithm>

// The other three schemes are tested with libp2p's keys, in ipfs/ipns_test.cpp.
namespace assay {
namespace {

// RFC 8032 section 7.1, test 2.
Ed25519Key example_key() {
  Ed25519Key::Seed seed{};
  std::ranges::copy(*from_hex("4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb"),
                    seed.begin());
  return Ed25519Key(seed);
}

TEST(Ed25519, MatchesTheRfc) {
  const Ed25519Key key = example_key();
  EXPECT_EQ(to_hex(key.public_key()),
            "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c");
  EXPECT_EQ(to_hex(key.sign("\x72")),
            "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
            "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00");
}

TEST(Ed25519, VerifiesOnlyTheSignedMessageUnderTheSignersKey) {
  const Ed25519Key key = example_key();
  const Bytes signature = key.sign("message");
  EXPECT_TRUE(verify_ed25519(key.public_key(), "message", signature));
  EXPECT_FALSE(verify_ed25519(key.public_key(), "massage", signature));
  EXPECT_FALSE(verify_ed25519(Ed25519Key::generate().public_key(), "message", signature));
  EXPECT_FALSE(verify_ed25519(key.public_key(), "message", signature + "x"));
  EXPECT_FALSE(verify_ed25519(key.public_key(), "message", signature.substr(1)));
}

TEST(Ed25519, GeneratesADifferentKeyEachTime) {
  EXPECT_NE(Bytes(Ed25519Key::generate().seed()), Bytes(Ed25519Key::generate().seed()));
}

TEST(Signature, MalformedKeysDoNotVerify) {
  const Bytes signature(64, 'x');
  for (const auto verify : {verify_ed25519, verify_rsa, verify_ecdsa, verify_secp256k1}) {
    for (const std::size_t size : {0, 1, 32, 33, 300}) {
      EXPECT_FALSE(verify(Bytes(size, '\0'), "message", signature));
    }
  }
}

}  // namespace
}  // namespace assay
