#pragma once

#include <map>
#include <set>
#include <vector>

#include "assay/p2p/internal/bitswap_client.hpp"

namespace assay::p2p {

// Each want is in one of three places: queued, asked of one source, or orphaned because every
// source lacks it. The first few orphans are also probed for among all connected peers.
class ClientSession final : public Session {
 public:
  ClientSession(BitswapClient& client, Listener listener);
  ~ClientSession() override;

  void want(const ipfs::Cid& cid) override;
  void add_provider(const ContactPtr& provider) override;

  bool wants(const ipfs::Cid& cid) const { return wants_.contains(cid); }
  void on_block(const PeerId& peer, const ipfs::BlockView& block);
  void on_presence(const PeerId& peer, const ipfs::Cid& cid, bool have);
  void on_connected(const PeerId& peer);
  void on_disconnected(const PeerId& peer);
  void give_up(const Error& error);

 private:
  using Number = std::uint64_t;  // Wants are numbered in the order in which they were made.
  using Ordered = std::map<Number, ipfs::Cid>;

  // A peer that had, or is said to have, some of the blocks.
  struct Source {
    PeerId peer;
    Ordered asked;
    Instant last_answer;
  };

  struct Want {
    Number number = 0;
    std::vector<PeerId> lacking;  // The sources that have failed it.
  };

  Source* find_source(const PeerId& peer);
  void add_source(const PeerId& peer);
  void remove_source(const PeerId& peer);
  void dispatch_soon();
  void dispatch();
  Source* choose_source(const Want& want, bool& any_may_have);
  void probe_for_orphans();
  void end_probe(const ipfs::Cid& cid);
  void search();
  void watch();
  void drop_wants();

  BitswapClient& client_;
  Clock& clock_;
  const BitswapParameters& parameters_;
  Listener listener_;

  CidMap<Want> wants_;
  Number want_count_ = 0;
  Ordered queued_;
  Ordered orphans_;
  std::vector<Source> sources_;
  std::map<ipfs::Cid, std::set<PeerId>> probes_;  // Who has been asked whether they have it.

  Instant last_progress_;
  Timer dispatch_timer_;
  Timer search_timer_;
  Timer watch_timer_;
  Lifetime lifetime_;
};

}  // namespace assay::p2p
