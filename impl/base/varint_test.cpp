#include "assay/base/varint.hpp"

#include <gtest/gtest.h>

namespace assay {
namespace {

Bytes encoded(std::uint64_t value) {
  Bytes bytes;
  append_varint(bytes, value);
  return bytes;
}

TEST(Varint, WritesTheSpecificationsExamples) {
  EXPECT_EQ(to_hex(encoded(1)), "01");
  EXPECT_EQ(to_hex(encoded(127)), "7f");
  EXPECT_EQ(to_hex(encoded(128)), "8001");
  EXPECT_EQ(to_hex(encoded(300)), "ac02");
  EXPECT_EQ(to_hex(encoded(16384)), "808001");
}

TEST(Varint, RoundTripsAroundEveryPowerOfTwo) {
  for (unsigned bit = 0; bit < 64; ++bit) {
    const std::uint64_t power = std::uint64_t{1} << bit;
    for (const std::uint64_t value : {power - 1, power, power | (power - 1)}) {
      const Bytes bytes = encoded(value) + "rest";
      EXPECT_EQ(bytes.size() - 4, varint_size(value));
      ByteView input = bytes;
      EXPECT_EQ(take_protobuf_varint(input), value);
      EXPECT_EQ(input, "rest");
      input = bytes;
      EXPECT_EQ(take_varint(input), value >> 63 == 0 ? std::optional(value) : std::nullopt);
    }
  }
}

TEST(Varint, OnlyProtobufTakesPadding) {
  const Bytes padded = *from_hex("818000");
  ByteView input = padded;
  EXPECT_EQ(take_varint(input), std::nullopt);
  EXPECT_EQ(take_protobuf_varint(input), 1U);
}

TEST(Varint, LeavesTheInputAloneIfItIsCutShortOrOverflows) {
  for (const char* hex : {"", "80", "ffffffffffffffffff02", "8080808080808080808000"}) {
    const Bytes bytes = *from_hex(hex);
    ByteView input = bytes;
    EXPECT_EQ(take_protobuf_varint(input), std::nullopt) << hex;
    EXPECT_EQ(take_varint(input), std::nullopt) << hex;
    EXPECT_EQ(input, bytes);
  }
}

}  // namespace
}  // namespace assay
