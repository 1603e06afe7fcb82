#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <vector>

#include "assay/ipfs/cid.hpp"

namespace assay::p2p {

// Its order differs from one process to the next, so nothing may depend on it.
template <class Value>
using CidMap = absl::flat_hash_map<ipfs::Cid, Value, std::hash<ipfs::Cid>>;

// What we have asked of one peer. All sessions share it, as the peer keeps one list for us.
class Ledger {
 public:
  enum class Ask { block, presence };

  void ask(const ipfs::Cid& cid, Ask kind);
  // Undoes one ask. When the last is undone, the peer is told.
  void withdraw(const ipfs::Cid& cid);
  // Closes the entry of a block that has come. False if the peer had no reason to send it.
  bool settle(const ipfs::Cid& cid);

  // The Bitswap messages that bring the peer's list up to date.
  std::vector<Bytes> take_messages();

 private:
  struct Update {
    ipfs::Cid cid;
    Ask kind = Ask::block;
    bool cancel = false;
  };

  void remember(const ipfs::Cid& cid);

  CidMap<std::size_t> asks_;
  std::vector<Update> unsent_;
  // Hashes of the entries closed lately, whose blocks may yet be on their way. Two generations
  // bound the memory.
  absl::flat_hash_set<std::size_t> closed_;
  absl::flat_hash_set<std::size_t> closed_before_;
};

}  // namespace assay::p2p
