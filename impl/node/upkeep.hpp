#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <vector>

#include "assay/node/node.hpp"

namespace assay::node {

// What a node does unasked for as long as it runs. It keeps its routing table filled, renews its
// name record, and keeps the DHT told of that record, of its pins and messages, and of the
// directories of other peers that it has pinned. Like the node, it does no I/O.
class Upkeep {
 public:
  static constexpr std::chrono::seconds kTick{5};
  static constexpr std::chrono::seconds kRetry{30};
  // For changes to the store that nobody reports.
  static constexpr std::chrono::minutes kScan{1};
  static constexpr std::chrono::minutes kRefresh{10};
  static constexpr std::chrono::hours kReannounce{4};
  // The record is signed anew once it has less than this to live.
  static constexpr std::chrono::hours kRenewalMargin{24};
  static constexpr std::size_t kAnnouncementsInFlightMax = 8;

  struct Hooks {
    // Connects to the peers that the node starts from, and calls back however that went.
    std::function<void(std::function<void()>)> bootstrap;
    std::function<void(const Error&)> warn;
  };

  // The node, whose key this is, must outlive it.
  Upkeep(Node& node, const ipfs::PrivateKey& key, Hooks hooks);

  // Calls back once the first attempt to join is over.
  void when_joined(std::function<void()> task);
  // Someone else has changed the store.
  void store_changed();
  // The same, and calls back when our own record is in the DHT, or could not be put there.
  void announce(p2p::Completion<void> done);

 private:
  // Something to tell the DHT: that we have a block, or what the record of a name is.
  struct Notice {
    std::optional<ipfs::Cid> block;
    std::optional<ipfs::PeerId> name;
    Bytes record;

    auto operator<=>(const Notice&) const = default;
  };

  void tick();
  void repeat_for_newcomers();
  void join();
  void scan();
  Result<void> renew_record();
  Result<std::vector<Notice>> list_notices() const;
  void send_due_notices();
  void send(const Notice& notice, const p2p::Completion<void>& done);

  Node& node_;
  p2p::Clock& clock_;
  ipfs::PrivateKey key_;
  Hooks hooks_;

  bool has_tried_to_join_ = false;
  std::vector<std::function<void()>> waiting_to_join_;
  std::map<Notice, p2p::Instant> due_;
  std::size_t in_flight_ = 0;
  std::size_t audience_ = 0;
  p2p::Instant next_scan_;
  p2p::Timer tick_timer_;
  p2p::Timer join_timer_;
  p2p::Lifetime lifetime_;
};

}  // namespace assay::node
