#include "assay/base/hash.hpp"

#include <gtest/gtest.h>

namespace assay {
namespace {

// The "abc" examples of FIPS 180.
TEST(Hash, MatchesTheStandardsExamples) {
  EXPECT_EQ(to_hex(as_bytes(sha256("abc"))),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_TRUE(to_hex(as_bytes(sha384("abc"))).starts_with("cb00753f45a35e8bb5a03d699ac65007"));
  EXPECT_TRUE(to_hex(as_bytes(sha512("abc"))).starts_with("ddaf35a193617abacc417349ae204131"));
}

TEST(Hash, PiecesHashAsTheWhole) {
  Sha256 hash;
  hash.update("a");
  EXPECT_EQ(hash.digest(), sha256("a"));
  hash.update("bc");
  EXPECT_EQ(hash.digest(), sha256("abc"));
}

}  // namespace
}  // namespace assay
