#pragma once

#include <functional>
#include <vector>

#include "assay/ipfs/cid.hpp"
#include "assay/p2p/dht_store.hpp"
#include "assay/p2p/host.hpp"
#include "assay/p2p/kademlia_message.hpp"
#include "assay/p2p/random.hpp"
#include "assay/p2p/routing_table.hpp"

namespace assay::p2p {

template <class Value>
using Completion = std::function<void(Result<Value>)>;

// The IPFS DHT, as client and server: https://specs.ipfs.tech/routing/kad-dht/
// Each operation's completion is called once, from the host's loop. A peer that sends a malformed
// message or a forged record is banned.
class Kademlia final : private Handler {
 public:
  // Both must outlive this.
  Kademlia(Host& host, const KademliaParameters& parameters, std::uint64_t seed);
  Kademlia(const Kademlia&) = delete;
  Kademlia& operator=(const Kademlia&) = delete;

  RoutingTable& table() { return table_; }
  const DhtStore& store() const { return store_; }

  // Fills the routing table, starting from the peers in it: looks up our own id, and then a random
  // key in each bucket. Peers that had stopped answering are tried again. Fails if nobody answers.
  void refresh(Completion<void> done);

  // The k closest peers that answer, nearest first. Fails if there is none.
  void find_closest(ByteView key, Completion<std::vector<ContactPtr>> done);
  void find_peer(const PeerId& peer, Completion<ContactPtr> done);

  // Tells the closest peers that we have the block, and counts them.
  void provide(ipfs::CidView cid, Completion<std::size_t> done);
  // Reports each provider other than us once, as soon as it is known. Fails if there is none.
  void find_providers(ipfs::CidView cid, std::function<void(const ContactPtr&)> found,
                      Completion<void> done);

  // Stores a signed IPNS record with the closest peers, and counts those that took it. Fails if
  // none did, or if the record is invalid or older than one that we have seen.
  void put_name(const PeerId& name, ByteView entry, Completion<std::size_t> done);
  // What a record that this node has seen before counts for, if no peer gives one now.
  enum class Memory { answers, is_no_answer };
  // The newest valid record among a quorum of peers, or among all that have one if they are fewer.
  // It always asks, but never returns a record older than one that this node has seen. Peers that
  // were behind are sent the result.
  void get_name(const PeerId& name, Completion<Record> done, Memory memory = Memory::answers);

 private:
  struct NameSearch;

  void on_connected(const ContactPtr& peer, const Services& services) override;
  Result<std::optional<Bytes>> on_message(const ContactPtr& peer, ByteView message) override;
  bool values(const Contact& peer) const override { return table_.contains(peer); }
  Bytes answer_query(const KademliaMessage& request);
  Result<std::optional<Bytes>> accept_record(const KademliaMessage& request);
  void accept_provider(const Contact& sender, const KademliaMessage& request);

  Bytes key_in_bucket(std::size_t bucket);
  void send_record(const std::vector<ContactPtr>& peers, ByteView key, ByteView value,
                   const Completion<std::size_t>& done);
  Result<Record> conclude(NameSearch& search, const std::vector<ContactPtr>& closest,
                          Memory memory);

  Host& host_;
  const KademliaParameters& parameters_;
  RoutingTable table_;
  DhtStore store_;
  Random random_;
};

}  // namespace assay::p2p
