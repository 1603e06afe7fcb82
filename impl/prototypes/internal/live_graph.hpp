#pragma once

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <deque>
#include <map>
#include <vector>

#include "assay/prototypes/fixpoint.hpp"
#include "assay/prototypes/freeze.hpp"
#include "assay/prototypes/objects.hpp"

namespace assay::proto {

// A frozen knowledge base that can be thawed in part: it knows which members each slot was read
// for, and reads them again when the slot changes. Work waits in lists until it is done, so an
// update that fails can be taken up by the next.
class LiveGraph {
 public:
  struct Node {
    ipfs::Cid cid;
    std::string iri;
    std::uint32_t listings = 0;  // Refs of the knowledge base that lead here.
    std::uint32_t needs = 0;     // Members' bases and added values that lead here.
    bool is_read = false;        // Only a member is, and only then does the rest hold.
    Id base = kP0;
    std::uint32_t place_among_heirs = 0;
    std::vector<Fact> added;    // Sorted.
    std::vector<Fact> removed;  // Sorted; kEveryValue is `*`.
    std::vector<Id> heirs;      // The members whose base it is. P_0 keeps none.
  };

  LiveGraph();

  // Returns how many expressions it read.
  Result<std::size_t> update(Resolver& resolver, const ipfs::Cid& knowledge_base);
  // All but the rule against cycles.
  bool links_only_to_members() const { return lacking_count_ == 0 && nodes_[kP0].listings == 0; }

  // The nodes that have come, gone or been read again. The caller clears it.
  std::vector<Id>& touched() { return touched_; }
  const std::deque<Node>& nodes() const { return nodes_; }
  std::optional<Id> find(const ipfs::Cid& expression) const;
  const Interner& properties() const { return properties_; }

 private:
  template <class Value>
  using ByCid = absl::flat_hash_map<ipfs::Cid, Value, std::hash<ipfs::Cid>>;

  // What a slot held when it was read, and for whom. Some of them may have gone since.
  struct Watch {
    Id target = kP0;
    absl::flat_hash_set<Id> readers;
    std::vector<ipfs::Cid> refs;
  };
  struct Page {
    ipfs::Cid holder;
    absl::btree_map<std::uint64_t, Watch> slots;
  };
  using Pages = std::map<std::uint64_t, Page>;

  void notice_changes(Resolver& resolver, const ipfs::PeerId& peer, Pages& pages);
  void thaw(const Watch& watch);
  Result<void> relist(Resolver& resolver, const ipfs::Cid& knowledge_base);
  void unlist(std::optional<Id>& member);
  Result<void> follow_refs(Resolver& resolver);
  Result<void> read(Resolver& resolver, Id id);
  Result<std::vector<Fact>> read_changes(Resolver& resolver, Id reader,
                                         const std::vector<LinkedChange>& changes);
  Result<Id> follow(Resolver& resolver, const Path& path, Id reader);
  Result<Watch*> watch(Resolver& resolver, const MutablePath& path);
  Result<Id> identify(Resolver& resolver, const ipfs::Cid& expression);
  void forget(Id id);
  void count_links(const Node& node, int step);
  void count(Id id, std::uint32_t Node::*counter, int step);

  std::deque<Node> nodes_;  // By Id.
  Interner ids_;            // Of binary CIDs.
  Interner properties_;
  std::optional<ipfs::Cid> knowledge_base_;
  ByCid<std::optional<Id>> refs_;  // The knowledge base's, and where each is known to lead.
  std::map<ipfs::PeerId, Pages> watched_;
  std::size_t lacking_count_ = 0;  // Nodes that are needed and not listed.

  std::vector<ipfs::Cid> refs_to_follow_;
  std::vector<Id> to_read_;
  std::vector<Id> touched_;
};

// The order of Node::added and Node::removed.
struct FactOrder {
  bool operator()(Fact one, Fact other) const {
    return std::pair(one.property, one.value) < std::pair(other.property, other.value);
  }
};

}  // namespace assay::proto
