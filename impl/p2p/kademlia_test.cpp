#include "assay/p2p/kademlia.hpp"

#include "assay/p2p/network_test.hpp"

namespace assay::p2p {
namespace {

using namespace std::chrono_literals;
using testing::fails;
using testing::must;
using Contacts = std::vector<ContactPtr>;

std::vector<PeerId> ids_of(const Contacts& contacts) {
  std::vector<PeerId> ids(contacts.size());
  std::ranges::transform(contacts, ids.begin(), &Contact::id);
  return ids;
}

Contacts nearest(Contacts contacts, const Position& target, std::size_t count) {
  std::ranges::sort(contacts, {}, [&](auto& each) { return distance(each->position, target); });
  contacts.resize(std::min(count, contacts.size()));
  return contacts;
}

TEST(RoutingTable, FindsTheSameClosestPeersAsSortingThemAll) {
  RoutingTable table(test_contact(0)->position, 4);
  Contacts held;
  for (std::size_t number = 1; number < 200; ++number) {
    if (table.add(test_contact(number))) {
      held.push_back(test_contact(number));
    }
  }
  ASSERT_EQ(table.size(), held.size());
  for (std::size_t number = 0; number < 200; ++number) {
    const Position target = test_contact(number)->position;
    EXPECT_EQ(ids_of(table.closest(target, 7)), ids_of(nearest(held, target, 7)));
  }
}

TEST(RoutingTable, AFullBucketGivesUpOnlyAPeerThatStoppedAnswering) {
  RoutingTable table(Position{}, 1);
  const auto far = [](std::size_t number) {
    return std::make_shared<Contact>(Contact{test_contact(number)->id, {~number}});
  };
  EXPECT_TRUE(table.add(far(1)));
  EXPECT_FALSE(table.add(far(2)));
  table.mark_unresponsive(*far(1));
  EXPECT_TRUE(table.closest({}, 1).empty());
  EXPECT_TRUE(table.add(far(2)));
  EXPECT_EQ(table.closest({}, 1).at(0)->id, far(2)->id);
}

TEST(DhtStore, KeepsItsLimitsAndForgetsWhatHasExpired) {
  const KademliaParameters parameters{.records_max = 1, .providers_per_key_max = 2};
  DhtStore store(parameters);
  const Instant now;
  EXPECT_TRUE(store.put_record("a", {"1"}, DhtStore::Origin::peer, now));
  EXPECT_FALSE(store.put_record("b", {"2"}, DhtStore::Origin::peer, now));
  EXPECT_TRUE(store.put_record("c", {"3"}, DhtStore::Origin::own, now));
  for (const std::size_t number : {1, 2, 3, 3}) {
    store.add_provider("key", test_contact(number), now);
  }
  EXPECT_EQ(ids_of(store.providers("key", now)), ids_of({test_contact(3), test_contact(2)}));
  EXPECT_EQ(store.find_record("a", now + 48h), nullptr);
  EXPECT_TRUE(store.providers("key", now + 48h).empty());
  EXPECT_TRUE(store.put_record("b", {"2"}, DhtStore::Origin::peer, now + 48h));
}

// Forty peers, each of which joined knowing only the first.
class Dht : public ::testing::Test {
 protected:
  struct Peer {
    Peer(std::size_t number, const Parameters& parameters, Instant now)
        : host(test_contact(number), parameters.host, now),
          dht(host, parameters.kademlia, number) {}

    const PeerId& id() const { return host.self()->id; }

    Host host;
    Kademlia dht;
  };

  Dht() {
    for (std::size_t number = 0; number < 40; ++number) {
      Peer& peer = peers_.emplace_back(number, parameters_, network_.now());
      network_.add(peer.host);
      if (number > 0) {
        peer.dht.table().add(test_contact(0));
        must(network_.await<void>([&](auto done) { peer.dht.refresh(done); }));
      }
    }
  }

  // Of the peers other than the first, which is the one that acts.
  Contacts truly_closest(ByteView key) const {
    Contacts others;
    for (std::size_t number = 1; number < peers_.size(); ++number) {
      others.push_back(peers_[number].host.self());
    }
    return nearest(others, position_of(key), parameters_.kademlia.k);
  }

  Peer& peer_of(const ContactPtr& contact) {
    return *std::ranges::find(peers_, contact->id, &Peer::id);
  }

  Result<Contacts> find_closest(ByteView key) {
    return network_.await<Contacts>([&](auto done) { peers_[0].dht.find_closest(key, done); });
  }

  Result<std::size_t> put(std::uint64_t sequence) {
    const ipfs::IpnsRecord record{"/ipfs/bafkqaaa", sequence, network_.now() + 1h};
    const Bytes entry = must(ipfs::sign_ipns_record(test_key(0), record));
    return network_.await<std::size_t>(
        [&](auto done) { peers_[0].dht.put_name(name_, entry, done); });
  }

  Result<Record> get(Peer& reader) {
    return network_.await<Record>([&](auto done) { reader.dht.get_name(name_, done); });
  }

  Peer& outsider() {
    return *std::ranges::find_if(peers_, [&](const Peer& peer) {
      return peer.dht.store().find_record(key_, network_.now()) == nullptr;
    });
  }

  Parameters parameters_{.kademlia = {.k = 6, .alpha = 3, .quorum = 4}};
  TestNetwork network_;
  std::deque<Peer> peers_;
  PeerId name_ = test_key(0).peer_id();
  Bytes key_ = ipfs::ipns_routing_key(name_);
};

TEST_F(Dht, ALookupFindsTheClosestPeers) {
  for (const ByteView key : {"a", "b", "c", "d", "e"}) {
    EXPECT_EQ(ids_of(must(find_closest(key))), ids_of(truly_closest(key))) << key;
  }
}

TEST_F(Dht, ALookupGoesRoundDeadPeers) {
  const std::vector<PeerId> closest = ids_of(truly_closest("a"));
  network_.isolate(closest[0]);
  network_.isolate(closest[1]);
  std::vector<PeerId> found = ids_of(must(find_closest("a")));
  found.resize(4);
  EXPECT_EQ(found, std::vector(closest.begin() + 2, closest.end()));
}

TEST_F(Dht, APeerThatWasCutOffFindsItsWayBack) {
  network_.isolate(peers_[0].id());
  EXPECT_TRUE(fails(find_closest("a"), Errc::io, "no peer of the DHT answered"));
  network_.heal(peers_[0].id());
  network_.run_for(1min);
  EXPECT_EQ(ids_of(must(find_closest("a"))), ids_of(truly_closest("a")));
}

TEST_F(Dht, ARefreshTakesBackPeersThatHadStoppedAnswering) {
  RoutingTable& table = peers_[0].dht.table();
  // Those that a walk to our own id would not come across.
  Position far = peers_[0].host.self()->position;
  far[0] = ~far[0];
  const Contacts lost = table.closest(far, 6);
  for (const ContactPtr& peer : lost) {
    table.mark_unresponsive(*peer);
  }
  must(network_.await<void>([&](auto done) { peers_[0].dht.refresh(done); }));
  EXPECT_EQ(ids_of(table.closest(far, 6)), ids_of(lost));
}

TEST_F(Dht, OnlyTheDefaultWalkReplacesADeadPeerThatItMeetsLate) {
  const ContactPtr dead = truly_closest("a").back();
  network_.isolate(dead->id);
  for (const WalkEnd end : {WalkEnd::one_follow_up, WalkEnd::all_asked, WalkEnd::k_answered}) {
    parameters_.kademlia.walk_end = end;
    EXPECT_EQ(std::ranges::count(ids_of(must(find_closest("a"))), dead->id),
              end == WalkEnd::k_answered ? 0 : 1);
  }
}

TEST_F(Dht, FindsAPeerOnlyIfItIsThere) {
  const auto find = [&](const PeerId& sought) {
    return network_.await<ContactPtr>([&](auto done) { peers_[7].dht.find_peer(sought, done); });
  };
  network_.isolate(peers_[30].id());
  network_.heal(peers_[30].id());
  EXPECT_EQ(must(find(peers_[30].id()))->id, peers_[30].id());
  EXPECT_TRUE(fails(find(test_key(99).peer_id()), Errc::not_found));
}

TEST_F(Dht, AProviderIsFoundByEitherVersionOfTheCidUntilItsRecordExpires) {
  const ipfs::Cid cid = ipfs::Cid::v0(sha256("block"));
  EXPECT_EQ(must(network_.await<std::size_t>([&](auto done) { peers_[3].dht.provide(cid, done); })),
            6U);
  Contacts found;
  const auto search = [&](auto done) {
    peers_[9].dht.find_providers(
        cid.to_v1(), [&](const ContactPtr& provider) { found.push_back(provider); }, done);
  };
  must(network_.await<void>(search));
  EXPECT_EQ(ids_of(found), std::vector{peers_[3].id()});
  network_.run_for(49h);
  EXPECT_TRUE(fails(network_.await<void>(search), Errc::not_found, "nobody provides"));
}

TEST_F(Dht, APeerCannotNameAnotherAsAProvider) {
  must(network_.connect(peers_[1].host, test_contact(2)));
  for (const std::size_t named : {5, 1}) {
    peers_[1].host.notify(peers_[2].id(), Protocol::kademlia,
                          encode({.type = KademliaMessage::Type::add_provider,
                                  .key = "key",
                                  .provider_peers = {{peers_[named].id().bytes()}}}));
  }
  network_.run_for(1s);
  EXPECT_EQ(ids_of(peers_[2].dht.store().providers("key", network_.now())),
            std::vector{peers_[1].id()});
}

TEST_F(Dht, ANameIsStoredWithTheClosestPeersAndResolvesUntilItExpires) {
  EXPECT_TRUE(fails(get(peers_[1]), Errc::not_found, "no peer has a record"));
  EXPECT_EQ(must(put(1)), 6U);
  for (const ContactPtr& holder : truly_closest(key_)) {
    EXPECT_NE(peer_of(holder).dht.store().find_record(key_, network_.now()), nullptr);
  }
  EXPECT_EQ(must(get(outsider())).name.value, "/ipfs/bafkqaaa");
  network_.run_for(1h);
  EXPECT_TRUE(fails(get(peers_[1]), Errc::not_found));
}

TEST_F(Dht, AQuorumOutvotesStalePeersAndCorrectsThem) {
  must(put(1));
  const Contacts holders = truly_closest(key_);
  for (std::size_t index = 0; index < 3; ++index) {
    network_.isolate(holders[index]->id);
  }
  must(put(2));
  for (std::size_t index = 0; index < 3; ++index) {
    network_.heal(holders[index]->id);
  }
  const DhtStore& stale = peer_of(holders[0]).dht.store();
  ASSERT_EQ(stale.find_record(key_, network_.now())->name.sequence, 1U);
  EXPECT_EQ(must(get(outsider())).name.sequence, 2U);
  parameters_.kademlia.quorum = 20;  // So that the next lookup hears from every holder.
  EXPECT_EQ(must(get(outsider())).name.sequence, 2U);
  network_.run_for(1s);
  EXPECT_EQ(stale.find_record(key_, network_.now())->name.sequence, 2U);
}

TEST_F(Dht, AQuorumSparesTheWaitForADeadPeer) {
  must(put(1));
  network_.isolate(truly_closest(key_)[0]->id);
  const Instant start = network_.now();
  must(get(outsider()));
  EXPECT_LT(network_.now() - start, 1s);
  parameters_.kademlia.quorum = 20;
  must(get(outsider()));
  EXPECT_GT(network_.now() - start, parameters_.host.dial_timeout);
}

TEST_F(Dht, AnOlderRecordNeverReplacesANewerOne) {
  must(put(5));
  EXPECT_TRUE(fails(put(4), Errc::invalid, "newer"));
  const Bytes older =
      must(ipfs::sign_ipns_record(test_key(0), {"/ipfs/old", 4, network_.now() + 2h}));
  Peer& replayer = outsider();
  EXPECT_TRUE(fails(
      network_.await<std::size_t>([&](auto done) { replayer.dht.put_name(name_, older, done); }),
      Errc::io, "no peer took the record"));
  EXPECT_EQ(must(get(replayer)).name.sequence, 5U);
}

TEST_F(Dht, APeerThatServesAForgedRecordIsBannedAndTheOthersAreBelieved) {
  must(put(1));
  const ContactPtr forger = truly_closest(key_)[0];
  const Bytes forged =
      must(ipfs::sign_ipns_record(test_key(77), {"/ipfs/forged", 9, network_.now() + 1h}));
  network_.intercept = [&](const PeerId& from, const PeerId&, Envelope& envelope) {
    if (from == forger->id && envelope.kind == Envelope::Kind::reply) {
      envelope.bytes = encode({KademliaMessage::Type::get_value, key_, {{key_, forged}}});
    }
    return true;
  };
  parameters_.kademlia.quorum = 20;  // So that the lookup hears from every holder.
  Peer& reader = outsider();
  EXPECT_EQ(must(get(reader)).name.sequence, 1U);
  EXPECT_TRUE(reader.host.is_banned(forger->id));
}

TEST_F(Dht, AMalformedRequestGetsItsSenderBannedButAnUnknownTypeDoesNot) {
  const auto send = [&](const Bytes& request) {
    return network_.await<ByteView>([&](auto done) {
      peers_[1].host.request(test_contact(2), Protocol::kademlia, request, done);
    });
  };
  EXPECT_TRUE(fails(send("\x08\x09"), Errc::io, "did not reply"));
  EXPECT_FALSE(peers_[2].host.is_banned(peers_[1].id()));
  EXPECT_TRUE(fails(send("\x12\x7f"), Errc::io, "hung up"));
  EXPECT_TRUE(peers_[2].host.is_banned(peers_[1].id()));
}

}  // namespace
}  // namespace assay::p2p
