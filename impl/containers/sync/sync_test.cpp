#include <gmock/gmock.h>

#include <random>

#include "assay/base/hash.hpp"
#include "assay/containers/author.hpp"
#include "assay/containers/sync/ids.hpp"
#include "assay/containers/sync/session.hpp"
#include "testing/results.hpp"

namespace assay::containers {
namespace {

using ::testing::ElementsAre;
using testing::fails;
using testing::must;
using Role = Reconciler::Role;

// Returns the bytes sent.
std::size_t expect_reconciled(const std::set<ObjectId>& common, const std::set<ObjectId>& ours,
                              const std::set<ObjectId>& theirs, std::size_t budget_bytes) {
  const auto with_common = [&](std::set<ObjectId> ids) {
    ids.insert(common.begin(), common.end());
    return std::vector(ids.begin(), ids.end());
  };
  Reconciler client(Role::client, with_common(ours), budget_bytes);
  Reconciler server(Role::server, with_common(theirs), budget_bytes);
  std::size_t bytes = 0;
  for (Bytes message = must(client.respond(server.opening())); !message.empty();) {
    const Bytes reply = must(server.respond(message));
    EXPECT_LT(reply.size(), 2 * budget_bytes + 1000);
    bytes += message.size() + reply.size();
    message = must(client.respond(reply));
  }
  EXPECT_TRUE(client.only_ours() == ours);
  EXPECT_TRUE(client.only_theirs() == theirs);
  return bytes;
}

std::set<ObjectId> draw_ids(std::mt19937_64& random, std::size_t count,
                            std::size_t zero_bytes = 0) {
  std::set<ObjectId> ids;
  while (ids.size() < count) {
    ObjectId id = sha256(std::to_string(random()));
    std::fill_n(id.begin(), zero_bytes, 0);
    ids.insert(id);
  }
  return ids;
}

TEST(Reconciler, FindsExactlyTheDifferenceWithinAnyBudget) {
  std::mt19937_64 random(1);
  const std::array<std::size_t, 6> sizes = {0, 1, 24, 25, 100, 700};
  for (std::size_t round = 0; round < 100; ++round) {
    const auto draw = [&] {
      return draw_ids(random, sizes.at(random() % sizes.size()), round % 3 * 12);
    };
    const std::set<ObjectId> common = draw();
    const std::set<ObjectId> ours = draw();
    expect_reconciled(common, ours, draw(), round % 2 == 0 ? 500 : Reconciler::kBudgetBytes);
  }
}

TEST(Reconciler, OneDifferenceAmongManyCostsLittle) {
  std::mt19937_64 random(2);
  const std::set<ObjectId> common = draw_ids(random, 20'000);
  EXPECT_EQ(expect_reconciled(common, {}, {}, Reconciler::kBudgetBytes), 0U);
  EXPECT_LT(expect_reconciled(common, draw_ids(random, 1), {}, Reconciler::kBudgetBytes), 2000U);
}

TEST(Reconciler, RefusesMalformedRanges) {
  const std::string id(64, '7');
  const std::string id_twice = id + id;
  for (const std::string& hex :
       std::vector<std::string>{"21", "00", "0003", "000100", "00000000", "010500010400", "010000",
                                "0002ffffffffffffffff7f", "000202" + id_twice, "01100201" + id}) {
    Reconciler client(Role::client, {});
    EXPECT_TRUE(fails(client.respond(from_hex(hex).value()), Errc::bad_syntax)) << hex;
  }
}

class Sync : public ::testing::Test {
 protected:
  Sync() {
    must(ann.add(set, {"urn:a", "urn:b"}));
    must(sync_directly(theirs, ours, set));
  }

  std::vector<std::string> values(const Replica& replica) const {
    return must(replica.state(set)).values;
  }

  Replica ours = Replica::in_memory();
  Replica theirs = Replica::in_memory();
  Ed25519Key key{{1}};
  Author ann{ours, key};
  Author ben{theirs, key};
  ContainerId set = must(ann.create(ContainerKind::set));
};

TEST_F(Sync, ReplicasThatEditApartAgree) {
  std::vector<std::string> many(600);
  std::ranges::generate(many,
                        [number = 0]() mutable { return "urn:n" + std::to_string(number++); });
  must(ann.add(set, many));
  must(ben.add(set, many));
  must(ben.remove(set, {"urn:a"}));
  const SyncReport report = must(sync_directly(ours, theirs, set));
  EXPECT_EQ(report.objects_received, 1202U);
  EXPECT_EQ(report.objects_sent, 1200U);
  EXPECT_EQ(values(ours).size(), 601U);
  EXPECT_EQ(values(ours), values(theirs));
}

TEST_F(Sync, AnOldClientIsNotEvenToOfferWhatWasRemoved) {
  must(ann.remove(set, {"urn:a"}));
  must(ours.forget());
  EXPECT_EQ(must(sync_directly(theirs, ours, set)).objects_sent, 0U);
  EXPECT_THAT(values(ours), ElementsAre("urn:b"));
  EXPECT_THAT(values(theirs), ElementsAre("urn:b"));
}

TEST_F(Sync, AnOldServerCannotBringAForgottenAddBack) {
  const Capability add = must(ours.live_adds(set, "urn:a")).at(0);
  must(ann.remove(set, {"urn:a"}));
  must(ours.forget());
  must(sync_directly(ours, theirs, set));
  EXPECT_EQ(must(ours.explain(add)).standing, Standing::forgotten);
  EXPECT_THAT(values(theirs), ElementsAre("urn:b"));
  const SyncReport second = must(sync_directly(ours, theirs, set));
  EXPECT_EQ(second.objects_received + second.objects_sent, 0U);
  EXPECT_EQ(second.round_trips, 1U);
}

TEST_F(Sync, APeerMustKnowTheIdentifierAndCannotBorrowAProof) {
  const ContainerId other = must(ben.create(ContainerKind::set));
  EXPECT_TRUE(fails(sync_directly(theirs, ours, other), Errc::not_found, "does not hold"));

  SyncClient client(theirs, set, {"client", "impostor"});
  const Bytes hello = client.hello();
  EXPECT_EQ(hello.find(as_bytes(set.definition.key())), Bytes::npos);
  SyncServer server(ours, {"impostor", "server"});
  EXPECT_EQ(must(server.answer(hello)), "U");
  EXPECT_TRUE(fails(server.answer("R"), Errc::bad_syntax));
  EXPECT_TRUE(fails(client.next("W" + hello.substr(1)), Errc::invalid, "has not shown"));
}

TEST_F(Sync, OneContainerOpensNoOther) {
  const ContainerId secret = must(ann.create(ContainerKind::set));
  const ContainerId foreign = must(ben.create(ContainerKind::set));
  SyncServer server(ours, {"client", "server"});
  must(server.answer(SyncClient(theirs, set, {"client", "server"}).hello()));
  EXPECT_EQ(must(server.answer("G" + Bytes(bytes_of(must(ours.inventory(secret)))))),
            Bytes("O\0", 2));
  Bytes put = "P";
  append_parcel(put, must(theirs.parcels(must(theirs.inventory(foreign)))).at(0));
  must(server.answer(put));
  EXPECT_TRUE(fails(ours.state(foreign), Errc::not_found));
}

}  // namespace
}  // namespace assay::containers
