#pragma once

#include <map>
#include <optional>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/ipns.hpp"
#include "assay/p2p/contact.hpp"
#include "assay/p2p/parameters.hpp"

namespace assay::p2p {

// A DHT value that is known to belong under its key.
struct Record {
  Bytes value;
  // What it says under an "/ipns/" key. A public key, under "/pk/", says nothing and never expires.
  ipfs::IpnsRecord name = {.expires = Instant::max()};
};

// Checks everything but expiry, which is no fault of the sender. Fails with Errc::unsupported for
// a key of another kind.
Result<Record> check_record(ByteView key, ByteView value);

// The records and providers that a node holds. When it is full it refuses what is new, so that a
// flood cannot push out what was there.
class DhtStore {
 public:
  // The parameters must outlive the store.
  explicit DhtStore(const KademliaParameters& parameters) : parameters_(parameters) {}

  // What the node itself published or looked up is kept even in a full store.
  enum class Origin { own, peer };

  // Returns false, and keeps nothing, if the record has expired, is older than the one held or
  // finds no room.
  bool put_record(ByteView key, Record record, Origin origin, Instant now);
  // Null if there is none. It lasts until the store next changes.
  const Record* find_record(ByteView key, Instant now) const;

  // Of too many providers of one key, the one that announced longest ago gives way.
  void add_provider(ByteView key, const ContactPtr& provider, Instant now);
  // The latest first.
  std::vector<ContactPtr> providers(ByteView key, Instant now) const;

 private:
  template <class Content>
  struct Held {
    Content content;
    Instant expires;
  };

  void drop_expired(Instant now);

  const KademliaParameters& parameters_;
  std::map<Bytes, Held<Record>, std::less<>> records_;
  std::map<Bytes, std::vector<Held<ContactPtr>>, std::less<>> providers_;
  std::size_t provider_count_ = 0;
  Instant next_sweep_;
};

}  // namespace assay::p2p
