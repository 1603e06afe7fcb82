#pragma once

#include <functional>
#include <list>
#include <optional>

#include "assay/node/address.hpp"
#include "assay/node/strategy.hpp"
#include "assay/p2p/bitswap.hpp"
#include "assay/p2p/kademlia.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/fixpoint.hpp"

namespace assay::node {

// What other peers' links can make one retrieval do.
struct RetrievalLimits {
  std::size_t names_max = 1024;
  std::size_t lookups_in_flight_max = 8;
  std::size_t blocks_max = std::size_t{1} << 25;
  std::size_t fetched_max_bytes = std::size_t{8} << 30;
};

struct Parameters {
  p2p::Parameters protocols;
  RetrievalLimits retrieval;
  Announcing announcing = Announcing::roots;
  std::size_t provides_in_flight_max = 16;  // For one announcement.
};

// What an operation took, whether or not it succeeded. The two times add up to the whole.
struct Effort {
  p2p::Duration on_names{};   // While a name was being looked up or stored.
  p2p::Duration on_blocks{};  // The rest: announcing, finding and fetching blocks.
  std::size_t name_lookups = 0;
  std::size_t blocks_fetched = 0;
};

// Called once, from the host's loop, unless the node is destroyed first.
template <class Value>
using Done = std::function<void(Result<Value>, const Effort&)>;

struct Published {
  ipfs::Cid root;
  std::size_t record_copies = 0;  // How many peers took the name record.
};

struct Resolved {
  ipfs::Cid cid;
  proto::KnowledgeBase frozen;
  Directories directories;  // Those that were used.
};

struct Evaluated {
  Resolved knowledge_base;
  proto::Fixpoint prototypes;
};

class DagFetch;
class Retrieval;

// A peer that serves its store and the DHT, publishes its directory of prototypes and reads those
// of others. It does no I/O: a driver runs host() as host.hpp describes. Not thread-safe.
class Node {
 public:
  struct Setup {
    ipfs::PrivateKey key;
    p2p::ContactPtr contact;  // Of that key.
    std::uint64_t seed = 0;
    p2p::Instant now;
  };

  // The store and the parameters must outlive the node.
  Node(const Setup& setup, ipfs::BlockStore& store, const Parameters& parameters);
  ~Node();

  p2p::Host& host() { return host_; }
  p2p::Kademlia& dht() { return dht_; }
  p2p::Bitswap& bitswap() { return bitswap_; }
  ipfs::BlockStore& store() { return store_; }
  const ipfs::PeerId& id() const { return host_.self()->id; }

  // Changes the directory, publishes it in the store, and announces it. If that cannot be stored,
  // nothing changes and `done` is not called.
  Result<void> publish(const std::function<Result<void>(proto::Editor&)>& edit,
                       Done<Published> done);
  // Imports and publishes, and fails as publish does. Direct publishing goes on past an
  // announcement that fails; until it is over, the directory must not be changed, nor garbage
  // collected.
  Result<void> publish_knowledge_base(const proto::KnowledgeBase& knowledge_base,
                                      const proto::ImportOptions& options, Publishing publishing,
                                      Done<Published> done);
  // Puts the published directory's name record in the DHT, and provides its root and its knowledge
  // bases. Fails unless some peer took each record.
  void announce(Done<Published> done) { announce(parameters_.announcing, std::move(done)); }
  // Puts provider records in the DHT, for these roots or for every block that they reach.
  void provide(const std::vector<ipfs::Cid>& roots, p2p::Completion<void> done);

  // The root of a peer's directory, by the newest record in the DHT or the store, or if none is
  // valid the store's pinned copy. Only our own name is answered without asking.
  void resolve_name(const ipfs::PeerId& peer, p2p::Completion<ipfs::Cid> done);

  // Fetches what freezing needs and the store lacks, and freezes. The blocks are not pinned. Once
  // nothing has arrived for `patience`, it fails with Errc::timed_out and names a link it lacks.
  void get_knowledge_base(const KnowledgeBaseAddress& address, const Strategy& strategy,
                          Done<Resolved> done, std::optional<p2p::Duration> patience = {});
  // The same, then the consistency check and the fixpoint.
  void get_fixpoint(const KnowledgeBaseAddress& address, const Strategy& strategy,
                    Done<Evaluated> done);
  // Fetches the blocks of any graph, in the same way.
  void fetch(const Graph& graph, p2p::Duration patience, p2p::Completion<void> done);

 private:
  friend class DirectPublication;

  Result<void> store_edit(const std::function<Result<void>(proto::Editor&)>& edit);
  void announce(Announcing announcing, Done<Published> done);

  ipfs::PrivateKey key_;
  ipfs::BlockStore& store_;
  const Parameters& parameters_;
  p2p::Host host_;
  p2p::Kademlia dht_;
  p2p::Bitswap bitswap_;
  std::list<std::unique_ptr<Retrieval>> retrievals_;
  std::list<std::unique_ptr<DagFetch>> fetches_;
};

}  // namespace assay::node
