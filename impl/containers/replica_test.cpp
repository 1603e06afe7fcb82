#include "assay/containers/replica.hpp"

#include <gmock/gmock.h>

#include <filesystem>
#include <random>

#include "assay/containers/author.hpp"
#include "assay/containers/bundle.hpp"
#include "assay/containers/turtle.hpp"
#include "assay/rdf/turtle.hpp"
#include "testing/results.hpp"
#include "testing/scratch.hpp"

// The suites eris, signify and dmc test the semantics. This is what they cannot see.
namespace assay::containers {
namespace {

using ::testing::ElementsAre;
using testing::fails;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using testing::must;

const Ed25519Key kRoot({1});
const Ed25519Key kOther({2});

std::vector<Parcel> parcels_of(const Replica& replica, const ContainerId& container) {
  return must(replica.parcels(must(replica.inventory(container))));
}

Bytes bundle_of(const Replica& replica) {
  Bytes bundle;
  must(write_bundle(replica, std::nullopt, ipfs::append_to(bundle)));
  return bundle;
}

Result<MergeReport> merge_bundle(Replica& replica, ByteView bundle) {
  ipfs::ByteReader input(bundle);
  return replica.merge(read_bundle(input));
}

std::vector<std::string> numbered(std::size_t count) {
  std::vector<std::string> values;
  while (values.size() < count) {
    values.push_back("urn:x:" + std::to_string(values.size()));
  }
  return values;
}

class Replicas : public ::testing::TestWithParam<bool> {
 protected:
  Replica open(const std::string& name) {
    return GetParam() ? must(Replica::open(scratch.path(name))) : Replica::in_memory();
  }
  std::vector<std::string> members(const Replica& replica) {
    return must(replica.state(set)).values;
  }
  Standing standing(const Capability& object) { return must(ours.explain(object)).standing; }

  // Whether or not the key may.
  Capability publish(const Operation& operation, const Ed25519Key& key) {
    const Parcel parcel = must(to_parcel(operation, random_nonce()));
    must(ours.merge(std::vector{parcel, to_parcel(Signature::of(parcel.object, key))}));
    return parcel.object;
  }

  testing::Scratch scratch;
  Replica ours = open("ours");
  Replica theirs = open("theirs");
  Author author{ours, kRoot};
  ContainerId set = must(author.create(ContainerKind::set));
};

TEST_P(Replicas, AnUnknownContainerIsNotAnEmptyOne) {
  EXPECT_THAT(members(ours), IsEmpty());
  EXPECT_TRUE(fails(theirs.state(set), Errc::not_found, "unknown"));
  EXPECT_THAT(must(theirs.inventory(set)), IsEmpty());
}

TEST_P(Replicas, ManyBatchesInAnyOrderGiveOneState) {
  must(author.add(set, numbered(700)));
  EXPECT_EQ(must(author.remove(set, numbered(250))).size(), 2U);
  std::vector<Parcel> parcels;
  for (const Capability& object : must(ours.objects(set))) {
    parcels.push_back(must(ours.parcels(std::vector{id_of(object)})).at(0));
  }
  const std::size_t count = parcels.size();
  parcels.push_back(parcels[1]);
  std::shuffle(parcels.begin(), parcels.end(), std::mt19937(1));
  const MergeReport report = must(theirs.merge(parcels));
  EXPECT_EQ(report.added, count);
  EXPECT_EQ(report.known, 1U);
  EXPECT_EQ(members(theirs).size(), 450U);
  EXPECT_EQ(members(theirs), members(ours));
}

TEST_P(Replicas, InventoriesAgreeWhoeverHasForgotten) {
  must(author.add(set, {"urn:x:a", "urn:x:b"}));
  must(theirs.merge(parcels_of(ours, set)));
  must(author.remove(set, {"urn:x:a"}));
  EXPECT_EQ(must(ours.forget()).dropped, 2U);
  EXPECT_EQ(must(ours.merge(parcels_of(theirs, set))).forgotten, 2U);
  must(theirs.merge(parcels_of(ours, set)));
  EXPECT_EQ(must(ours.inventory(set)), must(theirs.inventory(set)));
  EXPECT_THAT(members(theirs), ElementsAre("urn:x:b"));
}

TEST_P(Replicas, AMissingBlockLeavesAnObjectPendingUntilItComes) {
  const std::string value = "urn:x:" + std::string(3000, 'v');
  const Parcel whole = must(to_parcel(Operation{OperationKind::add, set, value}, {}));
  must(ours.merge(std::vector{to_parcel(Signature::of(whole.object, kRoot))}));
  for (const Block& block : whole.blocks) {
    EXPECT_THAT(members(ours), IsEmpty());
    must(ours.merge(std::vector{Parcel{whole.object, {block}}}));
    must(ours.forget());
    const bool is_last = block == whole.blocks.back();
    EXPECT_EQ(standing(whole.object), is_last ? Standing::counts : Standing::pending);
  }
  EXPECT_THAT(members(ours), ElementsAre(value));
}

TEST_P(Replicas, ACorruptBlockUndoesTheWholeMerge) {
  must(author.add(set, numbered(600)));
  std::vector<Parcel> parcels = parcels_of(ours, set);
  parcels.back().blocks[0].data[5] ^= 1;
  EXPECT_TRUE(fails(theirs.merge(parcels), Errc::invalid, "corrupt"));
  EXPECT_THAT(must(theirs.objects(std::nullopt)), IsEmpty());
  must(theirs.merge(parcels_of(ours, set)));
  EXPECT_EQ(members(theirs), members(ours));
}

TEST_P(Replicas, EachStandingIsExplained) {
  const Capability add = publish({OperationKind::add, set, "urn:x:a"}, kOther);
  EXPECT_EQ(standing(add), Standing::unauthorised);
  const Capability grant = must(author.grant(set, public_key_of(kOther)));
  EXPECT_THAT(must(ours.explain(add)).reason, HasSubstr(grant.urn()));
  const Capability remove = must(author.remove(set, {"urn:x:a"})).at(0);
  EXPECT_THAT(must(ours.explain(add)).reason, HasSubstr(remove.urn()));
  EXPECT_EQ(standing(publish({OperationKind::update, set, "urn:x:a"}, kRoot)),
            Standing::wrong_kind);
  EXPECT_EQ(standing(publish({OperationKind::add, {add}, "urn:x:a"}, kRoot)), Standing::waiting);

  const Parcel forged = to_parcel(Signature{add, public_key_of(kRoot), Bytes(64, 1)});
  const Parcel text = make_parcel("text");
  EXPECT_EQ(must(ours.merge(std::vector{forged, text})).rejected, 2U);
  EXPECT_EQ(standing(forged.object), Standing::forged);
  EXPECT_EQ(standing(text.object), Standing::ill_shaped);
  must(ours.forget());
  EXPECT_EQ(standing(add), Standing::forgotten);
  EXPECT_EQ(standing(text.object), Standing::absent);
}

TEST_P(Replicas, AnUpdateWinsEvenIfTheClockRunsBehind) {
  const ContainerId profile = must(author.create(ContainerKind::lww_register));
  const Capability first = must(author.update(profile, "urn:x:a", 1000));
  must(author.update(profile, "urn:x:b", 5));
  EXPECT_EQ(must(ours.info(profile)).winner->timestamp, 1001U);
  EXPECT_EQ(standing(first), Standing::superseded);
  must(author.update(profile, "urn:x:c", kTimestampMax));
  EXPECT_TRUE(fails(author.update(profile, "urn:x:d", 0), Errc::limit_exceeded));
}

TEST_P(Replicas, NoValueCanAddTriplesToTheState) {
  const ContainerState state{must(ours.info(set)), {"a:b> . <a:s> <a:p> <a:o", "a:\x1b[0m"}};
  EXPECT_EQ(must(rdf::read_turtle(state_to_turtle(state))).quads().size(), 4U);
}

INSTANTIATE_TEST_SUITE_P(OnDisk, Replicas, ::testing::Bool());

TEST(Bundle, AnyCutOrChangedByteIsNoticed) {
  Replica source = Replica::in_memory();
  must(Author(source, kRoot).create(ContainerKind::set));
  const Bytes bundle = bundle_of(source);
  Replica replica = Replica::in_memory();
  for (std::size_t at = 0; at < bundle.size(); ++at) {
    Bytes changed = bundle;
    changed[at] ^= 1;
    EXPECT_FALSE(merge_bundle(replica, changed)) << at;
    EXPECT_FALSE(merge_bundle(replica, bundle.substr(0, at))) << at;
  }
  EXPECT_FALSE(merge_bundle(replica, bundle + "x"));
  EXPECT_EQ(must(merge_bundle(replica, bundle)).added, 1U);
}

class DiskReplica : public ::testing::Test {
 protected:
  // How many of the byte strings are in some file of the replica.
  std::size_t count_on_disk(const std::vector<Bytes>& needles) const {
    Bytes files;
    for (const auto& entry : std::filesystem::directory_iterator(scratch.path("replica"))) {
      files += scratch.read("replica/" + entry.path().filename().string());
    }
    return std::ranges::count_if(
        needles, [&](const Bytes& each) { return files.find(each) != Bytes::npos; });
  }

  testing::Scratch scratch;
  Replica replica = must(Replica::open(scratch.path("replica")));
  Author author{replica, kRoot};
  ContainerId set = must(author.create(ContainerKind::set));
};

TEST_F(DiskReplica, NoFileHoldsAForgottenAddAndAnOldBundleCannotBringItBack) {
  must(author.add(set, numbered(50)));
  const std::string value = "urn:x:regret:" + std::string(1500, 'r');
  const Capability add = must(author.add(set, {value})).at(0);
  std::vector<Bytes> traces = {"urn:x:regret"};
  const std::vector<Parcel> parcels = must(replica.parcels(std::vector{id_of(add)}));
  for (const Block& block : parcels.at(0).blocks) {
    traces.push_back(block.data.substr(0, 16));
    traces.push_back(block.data.substr(1000));
  }
  const Bytes old_bundle = bundle_of(replica);
  must(author.remove(set, {value}));
  ASSERT_EQ(count_on_disk(traces), traces.size());

  must(replica.forget());
  EXPECT_EQ(count_on_disk(traces), 0U);
  EXPECT_EQ(must(merge_bundle(replica, old_bundle)).forgotten, 2U);
  must(replica.forget());
  EXPECT_EQ(must(merge_bundle(replica, old_bundle)).added, 0U);
  EXPECT_EQ(count_on_disk(traces), 0U);
  EXPECT_EQ(must(replica.state(set)).values.size(), 50U);
}

TEST_F(DiskReplica, ASecondOpeningFollowsChangesAndForgetting) {
  Replica second = must(Replica::open(scratch.path("replica")));
  must(Author(second, kRoot).add(set, {"urn:x:a"}));
  must(replica.forget());
  must(Author(second, kRoot).add(set, {"urn:x:b"}));
  EXPECT_THAT(must(replica.state(set)).values, ElementsAre("urn:x:a", "urn:x:b"));
}

TEST_F(DiskReplica, WhatACrashLeavesIsClearedAway) {
  scratch.write("replica/1.pack", scratch.read("replica/1.pack") + std::string(9000, 'x') + "torn");
  scratch.write("replica/0.pack", "stale");
  scratch.write("replica/draft.mdb", "half made");
  must(author.add(set, {"urn:x:a"}));
  EXPECT_EQ(count_on_disk({"torn"}), 0U);
  must(replica.forget());
  EXPECT_EQ(count_on_disk({"stale", "half made"}), 0U);
  EXPECT_THAT(must(replica.state(set)).values, ElementsAre("urn:x:a"));
}

TEST_F(DiskReplica, DamageAndNewerFormatsAreRefusedUntouched) {
  Bytes pack = scratch.read("replica/1.pack");
  pack.back() ^= 1;
  scratch.write("replica/1.pack", pack);
  EXPECT_TRUE(fails(replica.forget(), Errc::io, "damaged"));
  scratch.write("replica/format", "assay containers 2\n");
  EXPECT_TRUE(fails(Replica::open(scratch.path("replica")), Errc::unsupported, "newer"));
  EXPECT_TRUE(fails(replica.forget(), Errc::unsupported));
  EXPECT_EQ(scratch.read("replica/1.pack"), pack);
}

}  // namespace
}  // namespace assay::containers
