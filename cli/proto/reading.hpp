#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "assay/prototypes/freeze.hpp"
#include "cli/node_link.hpp"
#include "cli/proto/inputs.hpp"
#include "cli/store_option.hpp"

namespace assay::cli {

struct Loaded {
  ipfs::Cid cid;
  proto::KnowledgeBase frozen;
  node::Directories directories;  // Those that it was read from.
};

// One state of a store, in which mutable links see what has been published. If a node runs on the
// store, other peers' names are looked up through it, and what it fetches is added.
class StoreReader final : private ipfs::BlockSource {
 public:
  // `peer` defaults to the store's own.
  static Result<std::unique_ptr<StoreReader>> open(const StoreOption& store,
                                                   const NetworkOptions& network,
                                                   const std::optional<std::string>& peer = {});
  // A reader of the present state, which another thread may use.
  Result<std::unique_ptr<StoreReader>> reopen(const ipfs::PeerId& peer) const;

  ipfs::DiskStore& store() { return store_; }
  NodeLink& link() { return link_; }
  // The state when it was opened.
  const ipfs::StoreView& view() const { return *views_.front(); }
  // Those of that state, and those fetched since.
  const ipfs::BlockSource& blocks() const { return *this; }
  const ipfs::PeerId& peer() const { return peer_; }
  // Its blocks() asks the node for each block that the store lacks, one at a time.
  proto::Resolver& resolver() { return resolver_; }
  // If such a block did not come, that is why `result` failed.
  template <class Value>
  Result<Value> explained(Result<Value> result) const {
    return result || on_demand_.outcome ? std::move(result) : fail(on_demand_.outcome.error());
  }

  Result<void> fetch(const node::Graph& graph);
  // The root of the peer's published directory.
  Result<ipfs::Cid> root();
  // From a CID, a name of the peer's, or "/ipns/PEER/knowledgebases/ENCODED-NAME".
  Result<node::KnowledgeBaseAddress> address_of(const std::string& reference) const;
  Result<ipfs::Cid> locate(const node::KnowledgeBaseAddress& address,
                           proto::Resolver& resolver) const;
  Result<Loaded> load(const node::KnowledgeBaseAddress& address);

 private:
  struct OnDemand final : ipfs::BlockSource {
    explicit OnDemand(StoreReader& owner) : reader(owner) {}
    std::optional<ByteView> find_multihash(ByteView multihash) const override;
    Result<void> fetch(ByteView multihash) const;

    StoreReader& reader;
    // Copies, because a view for each would use up the store's readers.
    mutable std::map<Bytes, Bytes, std::less<>> fetched;
    mutable Result<void> outcome;
  };

  StoreReader(ipfs::DiskStore store, NodeLink link, ipfs::PeerId peer);

  void prefetch(std::span<const ByteView> multihashes) const override;
  std::optional<ByteView> find_multihash(ByteView multihash) const override;
  Result<void> add_view();
  bool is_own(const ipfs::PeerId& peer) const;
  Result<ipfs::Cid> look_up(const ipfs::PeerId& peer);
  Result<Loaded> freeze(const node::KnowledgeBaseAddress& address,
                        const proto::NameLookup& names) const;
  Result<Loaded> load_through_node(const node::KnowledgeBaseAddress& address);

  ipfs::DiskStore store_;
  NodeLink link_;
  std::vector<std::unique_ptr<ipfs::StoreView>> views_;
  ipfs::PeerId peer_;
  OnDemand on_demand_{*this};
  proto::Resolver resolver_;
};

void add_peer_option(Command& command, std::optional<std::string>& peer, std::string help);
// The example peer if none is given.
Result<ipfs::PeerId> peer_or_example(const std::optional<std::string>& peer);

// What check and fixpoint work on: a file, or with --kb a knowledge base in the store.
struct Subject {
  TextInput text;
  std::optional<std::string> stored;
  std::optional<std::string> peer;
  StoreOption store;
  NetworkOptions network;

  void add_to(Command& command);
  Result<proto::KnowledgeBase> load() const;
};

}  // namespace assay::cli
