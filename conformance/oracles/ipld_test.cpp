#include <gtest/gtest.h>

#include "conformance/oracles/ipld_dag.hpp"
#include "conformance/oracles/ipns_record.hpp"

// The suites show that the oracles and the reference agree on what is valid. These tests fix where
// the oracles draw the line between a fault and a choice, which that cannot show.
namespace assay::conformance::ipld {
namespace {

using Kind = Standing::Kind;

template <class Read>
Standing::Kind standing_of(Read read, std::string_view input) {
  Standing standing;
  read(input, standing);
  return standing.kind();
}

template <class Read>
Standing::Kind standing_of_hex(Read read, std::string_view hex) {
  return standing_of(read, from_hex(hex).value());
}

TEST(IpldOracle, LeavesPaddingAndSpareBitsToTheReader) {
  EXPECT_EQ(standing_of(read_multibase, "bmE"), Kind::valid);
  EXPECT_EQ(standing_of(read_multibase, "bme=="), Kind::refusable);
  EXPECT_EQ(standing_of(read_multibase, "bmf"), Kind::refusable);
  EXPECT_EQ(standing_of(read_multibase, "MYQ\n=="), Kind::open);
  EXPECT_EQ(standing_of(read_multibase, "mYQ\n"), Kind::invalid);
  EXPECT_EQ(standing_of(read_multibase, "z0"), Kind::invalid);
}

TEST(IpldOracle, LetsAReaderRefuseAnUncommonCid) {
  EXPECT_EQ(standing_of_hex(read_cid, "01550000"), Kind::valid);
  EXPECT_EQ(standing_of_hex(read_cid, "01ffff030000"), Kind::refusable);
  EXPECT_EQ(standing_of_hex(read_cid, "01551201aa"), Kind::refusable);
  EXPECT_EQ(standing_of_hex(read_cid, "01d5000000"), Kind::invalid);
  EXPECT_EQ(standing_of_hex(read_cid, "1201aa"), Kind::invalid);
}

TEST(IpldOracle, FollowsDagPbsStrictnessAndNoMore) {
  EXPECT_EQ(standing_of_hex(read_dag_pb, "0a0012060a0401550000"), Kind::valid);
  EXPECT_EQ(standing_of_hex(read_dag_pb, "0a8000"), Kind::refusable);
  EXPECT_EQ(standing_of_hex(read_dag_pb, "12090a04015500001201ff"), Kind::open);
  EXPECT_EQ(standing_of_hex(read_dag_pb, "0a000a00"), Kind::invalid);
}

TEST(IpldOracle, LeavesACarsUnresolvedItemsToTheReader) {
  const Block block{Cid::of(1, kRaw, "a"), "a"};
  EXPECT_EQ(standing_of(read_car, Archive{{block.cid}, {block}}.bytes()), Kind::valid);
  EXPECT_EQ(standing_of(read_car, Archive{{}, {block}}.bytes()), Kind::refusable);
  EXPECT_EQ(standing_of(read_car, Archive{{block.cid}, {}}.bytes()), Kind::refusable);
  EXPECT_EQ(standing_of(read_car, Archive{{block.cid}, {block, block}}.bytes()), Kind::refusable);
  EXPECT_EQ(standing_of(read_car, Archive{{block.cid}, {{block.cid, "b"}}}.bytes()),
            Kind::refusable);
  EXPECT_EQ(standing_of(read_car, Archive{{block.cid}, {block}}.bytes() + "\x01\x01"),
            Kind::invalid);
}

TEST(IpldOracle, ReadsRfc3339) {
  Standing standing;
  EXPECT_EQ(read_rfc3339("1970-01-01T00:00:01.5-00:30", standing), (Instant{1801, 500'000'000}));
  EXPECT_EQ(standing.kind(), Kind::valid);
  EXPECT_EQ(standing_of(read_rfc3339, "2100-01-01 00:00:00z"), Kind::refusable);
  EXPECT_EQ(standing_of(read_rfc3339, "2100-02-29T00:00:00Z"), Kind::invalid);
  EXPECT_EQ(standing_of(read_rfc3339, "2100-01-01T00:00:00"), Kind::invalid);
}

TEST(IpldOracle, BuildsThePublishedFiles) {
  EXPECT_EQ(balanced_file_cid("", 0, 1, 2).text(),
            "QmbFMke1KXqnYyBBWxB74N4c5SBnJMVAiMNRcGu6x1AwQH");
  EXPECT_EQ(balanced_file_cid("hello world", 0, 11, 2).text(),
            "Qmf412jQZiuVUtdgnB36FXFX7xg5V6KEbSJ4dpQuhkLyfD");
}

}  // namespace
}  // namespace assay::conformance::ipld
