#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "assay/node/internal/provider_search.hpp"
#include "assay/node/internal/watchdog.hpp"
#include "assay/node/node.hpp"

namespace assay::node {

// Brings into the store exactly the blocks that freezing one knowledge base reads, looking names up
// on the way, and then freezes it. It judges no shapes: it passes over what is malformed or leads
// nowhere, for freeze to report in its own words.
class Retrieval {
 public:
  // It starts when the host's loop comes round. `done` must not destroy it.
  Retrieval(Node& node, KnowledgeBaseAddress address, const Strategy& strategy,
            const RetrievalLimits& limits, Done<Resolved> done);

  // Gives up once no block or name has arrived for this long.
  void set_patience(p2p::Duration patience);

 private:
  // What a block is, which follows from where it is linked.
  enum class Role : std::uint8_t {
    directory,
    directory_part,
    slot_list,
    slot_shard,
    knowledge_base,
    member_ref,
    member,
    change_set,
    value_set,
    ref,
    referred,  // An expression that is read only for its label, unless it is a member too.
  };

  struct SlotLink {
    std::uint64_t slot = 0;
    Role role = Role::referred;
  };

  // A peer whose name has been met.
  struct Owner {
    ipfs::PeerId peer;
    std::optional<Result<ipfs::Cid>> root;
    std::size_t parts_missing = 0;
    std::optional<Result<proto::Directory>> directory;
    std::vector<SlotLink> waiting;  // For the directory.
    std::map<ipfs::Cid, std::vector<SlotLink>> waiting_for_shard;
  };

  struct Step {
    ipfs::Cid cid;
    Role role = Role::referred;
    Owner* owner = nullptr;  // Whose directory led here, if any did.
  };

  struct NameLookup {
    Owner* owner = nullptr;
    std::optional<SlotLink> member;  // What waits for a repeated lookup.
  };

  void advance_soon();
  void advance();
  Result<void> take_steps();
  bool must_wait() const;
  void visit(ipfs::CidView cid, Role role, Owner* owner);
  Result<void> read(const Step& step, ByteView data, const ipfs::BlockSource& blocks);
  void visit_links(Role role, Owner* owner);
  Result<void> read_member(const Step& step);
  Result<void> read_json_member(const Step& step);
  Result<void> read_ref(const Step& step);
  Result<void> follow(const proto::MutablePath& path, Role role);
  Result<void> read_directory_part(const Step& step, const ipfs::BlockSource& blocks);

  Owner& meet(const ipfs::PeerId& peer);
  void reach(Owner& owner, const SlotLink& link, ByteView shard_cid = {}, ByteView shard = {});
  void start_lookups();
  void look_up(const NameLookup& lookup);
  void connect_to(const ipfs::PeerId& owner);
  void end_lookup(const NameLookup& lookup, const Result<ipfs::Cid>& root);

  void on_block(const ipfs::BlockView& block);
  void on_search(const ipfs::Cid& missing);

  Result<Resolved> freeze() const;
  Error name_missing_link() const;
  void give_up(const Error& error);
  void account_for_time();

  Node& node_;
  p2p::Clock& clock_;
  KnowledgeBaseAddress address_;
  Strategy strategy_;
  const RetrievalLimits& limits_;
  Done<Resolved> done_;

  std::deque<Step> ready_;
  // Neither is iterated: Abseil's order differs from one process to the next.
  absl::flat_hash_map<ipfs::Cid, std::vector<Step>, std::hash<ipfs::Cid>> wanted_;
  absl::flat_hash_map<ipfs::Cid, std::uint16_t, std::hash<ipfs::Cid>> visited_roles_;
  ipfs::DagPbView node_view_;
  std::map<ipfs::PeerId, Owner> owners_;
  std::deque<NameLookup> lookups_;
  std::size_t directory_parts_ = 0;
  std::size_t lookups_in_flight_ = 0;
  std::optional<Error> failure_;

  Effort effort_;
  std::size_t fetched_bytes_ = 0;
  p2p::Instant accounted_until_;
  std::optional<Watchdog> watchdog_;
  std::unique_ptr<p2p::Session> session_;  // Null once it is over.
  ProviderSearch providers_;
  p2p::Timer advance_timer_;
  p2p::Lifetime lifetime_;
};

}  // namespace assay::node
