#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "assay/ipfs/disk_store.hpp"
#include "assay/node/address.hpp"
#include "assay/node/control.hpp"
#include "cli/command.hpp"

namespace assay::cli {

// --timeout and --offline, for a command that can use the network.
struct NetworkOptions {
  double timeout_seconds = 30;
  bool offline = false;

  void add_to(Command& command);
};

// A command's way to the network: the node that runs on its store, if one does. What the node
// fetches is in the next view of the store, and safe from garbage collection while any copy of the
// link lasts. Never call it inside a transaction, for the node may have to write.
class NodeLink {
 public:
  static Result<NodeLink> open(const ipfs::DiskStore& store, const NetworkOptions& options = {});

  // Those that the node knows; none if there is no node.
  Result<std::vector<ipfs::PeerId>> peers();
  // Whether there is anyone to ask.
  Result<bool> is_online();

  // These do nothing unless it is online.
  Result<void> fetch(const node::Graph& graph);
  // Fetches and pins a version of the peer's directory that the node has resolved.
  Result<void> keep(const ipfs::PeerId& peer, const ipfs::Cid& root);

  // These two only if it is online.
  Result<ipfs::Cid> resolve(const ipfs::PeerId& peer);
  // Fetches what freezing reads.
  Result<node::Directories> fetch_knowledge_base(const node::KnowledgeBaseAddress& address);

  // After a commit, which stands whatever the node says, so that these only warn. The second waits
  // until the store's own record is in the DHT.
  void report_change() const;
  void report_publication() const;

 private:
  Result<node::Words> ask(std::string verb, node::Words arguments = {}) const;

  std::string folder_;
  std::chrono::milliseconds patience_{};
  std::optional<node::ControlClient> client_;
  std::optional<std::vector<ipfs::PeerId>> peers_;
  std::shared_ptr<Descriptor> garbage_lock_;
};

// Commits, and tells the store's node that there are new blocks or pins.
Result<void> commit_and_report(const ipfs::DiskStore& store, ipfs::Transaction& change);

}  // namespace assay::cli
