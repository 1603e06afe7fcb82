#pragma once

#include <memory>
#include <optional>
#include <string>

#include "assay/prototypes/freeze.hpp"
#include "cli/proto/inputs.hpp"
#include "cli/store_option.hpp"

namespace assay::cli {

// One state of a store, in which mutable links see what has been published.
class StoreReader {
 public:
  // `peer` defaults to the store's own.
  static Result<std::unique_ptr<StoreReader>> open(const StoreOption& store,
                                                   const std::optional<std::string>& peer = {});
  StoreReader(ipfs::DiskStore store, std::unique_ptr<ipfs::StoreView> view, ipfs::PeerId peer);

  const ipfs::StoreView& view() const { return *view_; }
  const ipfs::PeerId& peer() const { return peer_; }
  proto::Resolver& resolver() { return resolver_; }

  // The root of the peer's published directory.
  Result<ipfs::Cid> root() const;
  // From a CID, a name of the peer's, or "/ipns/PEER/knowledgebases/ENCODED-NAME".
  Result<ipfs::Cid> find_knowledge_base(const std::string& reference);

 private:
  Result<ipfs::Cid> find_by_name(const ipfs::PeerId& peer, const std::string& name);

  ipfs::DiskStore store_;
  std::unique_ptr<ipfs::StoreView> view_;
  ipfs::PeerId peer_;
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

  void add_to(Command& command);
  Result<proto::KnowledgeBase> load() const;
};

}  // namespace assay::cli
