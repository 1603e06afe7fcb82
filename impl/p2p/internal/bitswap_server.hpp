#pragma once

#include <map>
#include <span>
#include <unordered_map>

#include "assay/ipfs/block_store.hpp"
#include "assay/p2p/bitswap_message.hpp"
#include "assay/p2p/host.hpp"

namespace assay::p2p {

// Answers each peer's wants, highest priority first, only as fast as that peer reads. A want that
// cannot be met stays on the list, in case the block turns up.
class BitswapServer {
 public:
  BitswapServer(Host& host, const ipfs::BlockStore& store, const BitswapParameters& parameters)
      : host_(host), store_(store), parameters_(parameters) {}

  void receive(const PeerId& peer, const BitswapMessage& message);
  // Sends what the peer has room for.
  void resume(const PeerId& peer);
  // These blocks, or any blocks, are new in the store.
  void offer(std::span<const ipfs::BlockView> blocks);
  void offer_store();
  void remove_peer(const PeerId& peer) { lists_.erase(peer); }
  std::size_t wants_of(const PeerId& peer) const;

 private:
  using Turn = std::pair<std::int64_t, std::uint64_t>;  // Negated priority, then order of arrival.

  struct Want {
    Turn turn;
    bool presence_only = false;
    bool send_dont_have = false;
  };

  struct WantList {
    std::unordered_map<ipfs::Cid, Want> wants;
    std::map<Turn, ipfs::Cid> due;  // Those that have not been looked for in the store.
  };

  void update(WantList& list, const BitswapMessage::Want& want);
  void serve(const PeerId& peer, WantList& list);
  Bytes next_batch(WantList& list, const ipfs::BlockSource& blocks) const;

  Host& host_;
  const ipfs::BlockStore& store_;
  const BitswapParameters& parameters_;
  std::map<PeerId, WantList> lists_;
  std::uint64_t want_count_ = 0;
};

}  // namespace assay::p2p
