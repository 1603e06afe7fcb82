#pragma once

#include <cstddef>
#include <cstdint>

#include "assay/p2p/time.hpp"

// Every protocol parameter, and every limit on what a peer can make a node do or hold. The defaults
// follow the public IPFS network where it has a figure.
namespace assay::p2p {

struct HostParameters {
  Duration dial_timeout = std::chrono::seconds(15);  // Handshakes included.
  // After n failed dials a peer is not dialled for dial_backoff + n^2 seconds.
  Duration dial_backoff = std::chrono::seconds(5);
  Duration dial_backoff_max = std::chrono::minutes(5);
  Duration request_timeout = std::chrono::seconds(10);
  // How long a peer that broke a protocol is refused.
  Duration ban = std::chrono::minutes(10);
  // Above the high mark, connections idle for longer than the grace close, down to the low mark.
  // Those to peers in the routing table go last.
  std::size_t connections_low = 32;
  std::size_t connections_high = 96;
  Duration connection_grace = std::chrono::seconds(20);
  std::size_t connections_max = 2048;    // Dials included.
  std::size_t shunned_peers_max = 1024;  // Banned or backed off from.
  // A peer that leaves more than this unread is dropped.
  std::size_t unwritten_max_bytes = 8 << 20;
};

// When a walk that nothing stops early is over. The last two are there to be compared with.
enum class WalkEnd : std::uint8_t {
  // The k closest peers that have not failed have all answered.
  k_answered,
  // Once beta have answered, the rest of the k closest are asked, and none that fails is replaced.
  // As in go-libp2p since 2020.
  one_follow_up,
  // Every peer heard of has been asked, and a dial holds none of the alpha places. The result
  // includes peers that failed, and there is none after a time-out. As in go-libp2p in 2017.
  all_asked,
};

struct KademliaParameters {
  std::size_t k = 20;       // Bucket size and replication.
  std::size_t alpha = 10;   // Requests in flight in one lookup.
  std::size_t beta = 3;     // A walk ends when this many of the closest peers have answered.
  std::size_t quorum = 16;  // A name lookup ends early once this many peers gave a valid record.
  Duration lookup_timeout = std::chrono::seconds(60);
  Duration record_lifetime = std::chrono::hours(48);
  Duration provider_lifetime = std::chrono::hours(48);
  std::size_t providers_sought = 10;  // A search for providers ends once it has this many.
  bool serve = true;                  // A client looks things up but answers nobody.
  std::size_t lookup_candidates_max = 1024;
  std::size_t records_max = 16384;
  std::size_t provider_records_max = 65536;
  std::size_t providers_per_key_max = 20;
  // After this long a provider is named without its addresses, and takes a second walk to find.
  Duration provider_address_lifetime = std::chrono::hours(48);
  WalkEnd walk_end = WalkEnd::k_answered;
  // Whether a provider record goes to peers as soon as they are likely to be among the closest.
  bool provides_optimistically = false;
};

struct BitswapParameters {
  // How long a session waits for connected peers before it asks the DHT, and between two searches.
  Duration provider_search_delay = std::chrono::seconds(1);
  Duration provider_search_interval = std::chrono::seconds(5);
  // A session that wants blocks and gets none for this long fails.
  Duration patience = std::chrono::seconds(60);
  // A peer that answers no want for this long loses its wants to others.
  Duration stall_timeout = std::chrono::seconds(5);
  // Kubo's server keeps 1,024 wants for a peer and drops the rest.
  std::size_t wants_in_flight_per_peer_max = 1024;
  // How many blocks that no known peer has are asked of all connected peers at once.
  std::size_t broadcast_wants_max = 16;
  std::size_t session_peers_max = 32;

  std::size_t want_list_max = 4096;  // Wants that the server keeps for one peer.
  std::size_t batch_bytes = 16 << 10;
  // The server stops reading blocks for a peer while this much waits to be written to it.
  std::size_t unwritten_max_bytes = 1 << 20;
  // A have-want for a block up to this size is answered with the block.
  std::size_t block_for_have_max_bytes = 1024;
};

struct Parameters {
  HostParameters host;
  KademliaParameters kademlia;
  BitswapParameters bitswap;
};

}  // namespace assay::p2p
