#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "assay/ontospace/chain/ledger.hpp"

namespace assay::ontospace::chain {

// A chain in memory that follows the three contracts' rules, for tests and the simulator. It makes
// a block only when told to, and reads no clock and no randomness. Thread-safe. Copies are handles
// to the same chain, and its ledgers keep it alive.
//
//   EmbeddedChain chain;
//   ASSAY_TRY(chain.connect(EmbeddedChain::kOwner)->register_node(node, "http://127.0.0.1:8001"));
//   chain.mine(now_s);
//   const std::unique_ptr<Ledger> ledger = chain.connect(node);
class EmbeddedChain {
 public:
  // The contracts' deployer, who alone registers nodes and anchors batches.
  static constexpr Address kOwner = {0xFF};

  struct Options {
    std::uint64_t chain_id = 1337;
    std::uint64_t genesis_time_s = 1'700'000'000;
    // Gives each transaction a block of its own at once, at the time of the last block.
    bool mine_at_once = false;
  };

  // What becomes of the transactions in blocks that a reorganisation removes.
  enum class Orphans { dropped, pending_again };

  EmbeddedChain();
  explicit EmbeddedChain(const Options& options);

  // Writes are tried on the head's state, as if in a block at the head's time.
  std::unique_ptr<Ledger> connect(const Address& account) const;

  // Adds a block that holds every pending transaction, in the order sent. Time never goes back: an
  // earlier one, such as the default, means the head's.
  Block mine(std::uint64_t time_s = 0);

  // Replaces the newest `depth` blocks, but never the first, by empty ones with other hashes.
  void reorganise(std::uint64_t depth, Orphans orphans = Orphans::dropped);

  // Forgets the transactions that no block holds yet.
  void drop_pending();

  // While false, every call on its ledgers that can fail does so with Errc::io.
  void set_reachable(bool reachable);

 private:
  friend class EmbeddedLedger;
  struct State;

  std::shared_ptr<State> state_;
};

// The chain of a node that runs alone, kept in the file `path`, which is made if need be and locked
// while the ledger lives. The account is the owner and a registered node. Each write gets a block
// at once, at the time `now_s()`, and is on disk when the call returns. No block is ever replaced,
// so the finality depth to use is 0.
Result<std::unique_ptr<Ledger>> open_embedded_ledger(const std::string& path,
                                                     std::function<std::uint64_t()> now_s);

}  // namespace assay::ontospace::chain
