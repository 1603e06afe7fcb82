#include "assay/p2p/kademlia.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "assay/p2p/internal/lookup.hpp"
#include "assay/p2p/internal/optimistic_provide.hpp"

namespace assay::p2p {
namespace {

using Contacts = std::vector<ContactPtr>;
using Next = Lookup::Next;
using Type = KademliaMessage::Type;

// Finding a key for bucket n takes 2^(n+1) hashes. A lookup of our own id fills those beyond.
constexpr std::size_t kRefreshedBucketsMax = 14;

// Counts the successes among several attempts, and reports when the last has ended.
class Tally {
 public:
  Tally(std::size_t attempts, Completion<std::size_t> done)
      : left_(attempts), done_(std::move(done)) {}

  void count(bool success) {
    successes_ += success ? 1 : 0;
    if (--left_ == 0) {
      done_(successes_ > 0 ? Result<std::size_t>(successes_)
                           : fail(Errc::io, "no peer took the record"));
    }
  }

 private:
  std::size_t left_;
  std::size_t successes_ = 0;
  Completion<std::size_t> done_;
};

}  // namespace

struct Kademlia::NameSearch {
  // Fails for a forged record.
  Result<void> take(const ContactPtr& sender, const KademliaMessage::Record& offered, Instant now) {
    // Most peers hold the same bytes, and checking a signature costs more than all the rest.
    auto known = std::ranges::find(versions, offered.value, &Record::value);
    if (known == versions.end()) {
      Result<Record> record = check_record(key, offered.value);
      if (!record) {
        return record.error().code == Errc::unsupported ? Result<void>() : fail(record.error());
      }
      known = versions.insert(known, std::move(*record));
    }
    if (now < known->name.expires) {
      holders.emplace_back(sender, known - versions.begin());
    }
    return {};
  }

  PeerId name;
  Bytes key;
  std::vector<Record> versions;
  std::vector<std::pair<ContactPtr, std::size_t>> holders;  // Each with its version's index.
};

Kademlia::Kademlia(Host& host, const KademliaParameters& parameters, std::uint64_t seed)
    : host_(host),
      parameters_(parameters),
      table_(host.self()->position, parameters.k),
      store_(parameters),
      random_(seed) {
  host.set_handler(Protocol::kademlia, *this);
}

void Kademlia::refresh(Completion<void> done) {
  // No walk asks these while others answer, so the sides of a partition would stay apart for good.
  for (const ContactPtr& peer :
       table_.closest(host_.self()->position, table_.size(), RoutingTable::Choice::unresponsive)) {
    host_.connect(peer, [this, peer](const Result<void>& connected) {
      if (connected) {
        table_.add(peer);
      }
    });
  }
  find_closest(host_.self()->id.bytes(), [this, done = std::move(done)](const auto& neighbours) {
    if (!neighbours) {
      done(fail(neighbours.error()));
      return;
    }
    const std::size_t buckets = std::min(table_.bucket_count(), kRefreshedBucketsMax);
    const auto tally = std::make_shared<Tally>(buckets, [done](const auto&) { done({}); });
    for (std::size_t bucket = 0; bucket < buckets; ++bucket) {
      find_closest(key_in_bucket(bucket), [tally](const auto&) { tally->count(true); });
    }
  });
}

// It has the form of a peer id, as other implementations refuse any other key in FIND_NODE.
Bytes Kademlia::key_in_bucket(std::size_t bucket) {
  while (true) {
    Bytes key = ipfs::encode_multihash({ipfs::HashCode::sha2_256, random_.bytes(32)});
    if (common_prefix_bits(position_of(key), host_.self()->position) == bucket) {
      return key;
    }
  }
}

void Kademlia::find_closest(ByteView key, Completion<Contacts> done) {
  const auto on_end = [done = std::move(done)](const Contacts& closest) {
    done(closest.empty() ? fail(Errc::io, "no peer of the DHT answered in time")
                         : Result<Contacts>(closest));
  };
  start_lookup(host_, table_, parameters_, {.key = Bytes(key), .on_end = on_end});
}

void Kademlia::find_peer(const PeerId& peer, Completion<ContactPtr> done) {
  if (const ContactPtr contact = host_.connected_peer(peer)) {
    host_.clock().defer([done = std::move(done), contact] { done(contact); });
    return;
  }
  // An address may be out of date, so the walk goes on until the peer itself has been reached.
  const auto on_reply = [this, peer](const ContactPtr&, const KademliaMessage&) {
    return host_.connected_peer(peer) ? Next::stop : Next::go_on;
  };
  const auto on_end = [this, peer, done = std::move(done)](const Contacts&) {
    const ContactPtr contact = host_.connected_peer(peer);
    done(contact ? Result<ContactPtr>(contact)
                 : fail(Errc::not_found, "cannot reach the peer " + peer.to_string()));
  };
  start_lookup(host_, table_, parameters_,
               {Type::find_node, Bytes(peer.bytes()), on_reply, on_end});
}

void Kademlia::provide(ipfs::CidView cid, Completion<std::size_t> done) {
  store_.add_provider(cid.multihash(), host_.self(), host_.clock().now());
  const Bytes notice = encode({.type = Type::add_provider,
                               .key = cid.multihash(),
                               .provider_peers = {peer_of(*host_.self())}});
  if (parameters_.provides_optimistically) {
    if (const auto size = estimate_network_size(table_, host_.self()->position, parameters_.k)) {
      provide_optimistically(host_, table_, parameters_, *size, cid.multihash(), notice,
                             std::move(done));
      return;
    }
  }
  find_closest(cid.multihash(), [this, notice, done = std::move(done)](const auto& closest) {
    if (!closest) {
      done(fail(closest.error()));
      return;
    }
    const auto tally = std::make_shared<Tally>(closest->size(), done);
    for (const ContactPtr& peer : *closest) {
      host_.connect(peer, [this, peer, notice, tally](const Result<void>& connected) {
        host_.notify(peer->id, Protocol::kademlia, notice);
        tally->count(connected.has_value());
      });
    }
  });
}

void Kademlia::find_providers(ipfs::CidView cid, std::function<void(const ContactPtr&)> found,
                              Completion<void> done) {
  const auto reported = std::make_shared<std::set<PeerId>>();
  const auto report = [this, reported, found = std::move(found)](const ContactPtr& provider) {
    if (provider && provider->id != host_.self()->id &&
        reported->size() < parameters_.providers_sought && reported->insert(provider->id).second) {
      host_.clock().defer([found, provider] { found(provider); });
    }
  };
  const auto on_reply = [this, reported, report](const ContactPtr&, const KademliaMessage& reply) {
    for (const KademliaMessage::Peer& provider : reply.provider_peers) {
      report(contact_of(provider));
    }
    return reported->size() < parameters_.providers_sought ? Next::go_on : Next::stop;
  };
  const auto on_end = [reported, cid = ipfs::Cid(cid), done = std::move(done)](const Contacts&) {
    done(reported->empty() ? fail(Errc::not_found, "nobody provides " + cid.to_string())
                           : Result<void>());
  };
  std::ranges::for_each(store_.providers(cid.multihash(), host_.clock().now()), report);
  start_lookup(host_, table_, parameters_,
               {Type::get_providers, Bytes(cid.multihash()), on_reply, on_end});
}

void Kademlia::put_name(const PeerId& name, ByteView entry, Completion<std::size_t> done) {
  const Bytes key = ipfs::ipns_routing_key(name);
  Result<Record> record = check_record(key, entry);
  if (record && !store_.put_record(key, *record, DhtStore::Origin::own, host_.clock().now())) {
    record = fail(Errc::invalid, "the record has expired, or there is a newer one");
  }
  if (!record) {
    host_.clock().defer([done = std::move(done), error = record.error()] { done(fail(error)); });
    return;
  }
  find_closest(key, [this, key, value = Bytes(entry), done = std::move(done)](const auto& closest) {
    if (closest) {
      send_record(*closest, key, value, done);
    } else {
      done(fail(closest.error()));
    }
  });
}

void Kademlia::send_record(const Contacts& peers, ByteView key, ByteView value,
                           const Completion<std::size_t>& done) {
  const Bytes request = encode({.type = Type::put_value, .key = key, .record = {{key, value}}});
  const auto tally = std::make_shared<Tally>(peers.size(), done);
  for (const ContactPtr& peer : peers) {
    host_.request(peer, Protocol::kademlia, request,
                  [tally](const Result<ByteView>& echo) { tally->count(echo.has_value()); });
  }
}

void Kademlia::get_name(const PeerId& name, Completion<Record> done, Memory memory) {
  const auto search = std::make_shared<NameSearch>(NameSearch{name, ipfs::ipns_routing_key(name)});
  if (const Record* known = store_.find_record(search->key, host_.clock().now())) {
    search->versions.push_back(*known);
  }
  const auto on_reply = [this, search](const ContactPtr& sender,
                                       const KademliaMessage& reply) -> Result<Next> {
    if (reply.record && !reply.record->value.empty()) {
      ASSAY_TRY(search->take(sender, *reply.record, host_.clock().now()));
    }
    return search->holders.size() < parameters_.quorum ? Next::go_on : Next::stop;
  };
  const auto on_end = [this, search, memory, done = std::move(done)](const Contacts& closest) {
    done(conclude(*search, closest, memory));
  };
  start_lookup(host_, table_, parameters_, {Type::get_value, search->key, on_reply, on_end});
}

Result<Record> Kademlia::conclude(NameSearch& search, const Contacts& closest, Memory memory) {
  const Instant now = host_.clock().now();
  for (const Record& version : search.versions) {
    store_.put_record(search.key, version, DhtStore::Origin::own, now);
  }
  const Record* best = store_.find_record(search.key, now);
  if (best == nullptr || (memory == Memory::is_no_answer && search.holders.empty())) {
    return fail(Errc::not_found,
                fmt::format("{} a record of the name {}",
                            closest.empty() ? "no peer answered in time with" : "no peer has",
                            search.name.to_string()));
  }
  // Only a walk that was not cut short by a quorum knows which peers are the closest, and that of
  // 2017 made no use of it.
  const bool fills_gaps =
      search.holders.size() < parameters_.quorum && parameters_.walk_end != WalkEnd::all_asked;
  Contacts behind = fills_gaps ? closest : Contacts();
  for (const auto& [holder, version] : search.holders) {
    std::erase(behind, holder);
    if (supersedes(best->name, search.versions[version].name)) {
      behind.push_back(holder);
    }
  }
  send_record(behind, search.key, best->value, [](const auto&) {});
  return *best;
}

}  // namespace assay::p2p
