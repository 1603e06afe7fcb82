#pragma once

#include <map>
#include <memory>
#include <vector>

#include "assay/p2p/bitswap.hpp"
#include "assay/p2p/internal/ledger.hpp"

namespace assay::p2p {

class ClientSession;

// What the sessions of one node share: the peers, what has been asked of each, and the checking and
// storing of what comes back.
class BitswapClient {
 public:
  BitswapClient(Host& host, ipfs::BlockStore& store, const BitswapParameters& parameters)
      : host_(host), store_(store), parameters_(parameters) {}

  std::unique_ptr<Session> open_session(Session::Listener listener);
  void add_peer(const PeerId& peer);
  void remove_peer(const PeerId& peer);
  // Returns the blocks that it stored. Fails if the peer broke the protocol.
  Result<std::vector<ipfs::BlockView>> receive(const PeerId& peer, const BitswapMessage& message);

 private:
  friend class ClientSession;

  // These two do nothing for a peer that has gone. What they change is sent in one batch, when the
  // host's loop comes round.
  void ask(const PeerId& peer, const ipfs::Cid& cid, Ledger::Ask kind);
  void withdraw(const PeerId& peer, const ipfs::Cid& cid);
  Ledger* ledger_to_change(const PeerId& peer);
  void flush();

  Result<std::vector<ipfs::BlockView>> wanted_blocks(const PeerId& peer,
                                                     const BitswapMessage& message);
  Result<void> store(const std::vector<ipfs::BlockView>& blocks);

  Host& host_;
  ipfs::BlockStore& store_;
  const BitswapParameters& parameters_;
  // Every connected peer that speaks Bitswap. A ledger is made when first needed.
  std::map<PeerId, std::unique_ptr<Ledger>> peers_;
  std::vector<PeerId> changed_;
  std::vector<ClientSession*> sessions_;
  Timer flush_timer_;
};

}  // namespace assay::p2p
