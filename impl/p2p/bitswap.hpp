#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "assay/ipfs/block_store.hpp"
#include "assay/p2p/bitswap_message.hpp"
#include "assay/p2p/host.hpp"

namespace assay::p2p {

class BitswapClient;
class BitswapServer;

// The fetching of blocks that the same peers are likely to have, such as those of one graph. It
// asks all connected peers for the first, and spreads the rest over those that had something. A
// peer that stalls or leaves loses its share to the others. Destroying it cancels its wants.
class Session {
 public:
  // These are called from the host's loop. They may want more, but must not destroy any session.
  struct Listener {
    // The block matches its CID and is in the store. Its data lasts for the call.
    std::function<void(const ipfs::BlockView& block)> on_block;
    // No known peer has this block: time to look for providers. It repeats while that is so.
    std::function<void(const ipfs::Cid& missing)> on_search;
    // Patience ran out or the store failed. The session has dropped its wants.
    std::function<void(const Error& error)> on_failure;
  };

  virtual ~Session() = default;

  // Asks the network, whether or not the store has the block.
  virtual void want(const ipfs::Cid& cid) = 0;
  // Connects to the peer and asks it for what is missing.
  virtual void add_provider(const ContactPtr& provider) = 0;
};

// Bitswap 1.2.0, as client and server. It serves every block of the store to anyone. A peer that
// sends a malformed message, or a block that it was not asked for (which is how a damaged block
// shows), is banned.
class Bitswap final : private Handler {
 public:
  // All three must outlive this, and this its sessions.
  Bitswap(Host& host, ipfs::BlockStore& store, const BitswapParameters& parameters);
  ~Bitswap() override;

  std::unique_ptr<Session> open_session(Session::Listener listener);

  // Serves the peers that were waiting for blocks which someone else has put in the store.
  void store_changed();
  // How many wants the server holds for a peer.
  std::size_t wants_of(const PeerId& peer) const;

 private:
  void on_connected(const ContactPtr& peer, const Services& services) override;
  void on_disconnected(const PeerId& peer) override;
  Result<std::optional<Bytes>> on_message(const ContactPtr& peer, ByteView message) override;
  void on_written(const PeerId& peer) override;

  std::unique_ptr<BitswapServer> server_;
  std::unique_ptr<BitswapClient> client_;
};

}  // namespace assay::p2p
