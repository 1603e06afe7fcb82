#pragma once

#include <memory>
#include <optional>
#include <string>

#include "cli/node_link.hpp"

namespace assay::daemon {
class Service;
}

namespace assay::cli {

// --peer
Option peer_option(std::optional<std::string>& peer, const std::string& purpose,
                   bool required = false);

// A command's way to one peer. It goes through the store's node if one runs, and otherwise through
// a node of its own, which has the store's key, listens nowhere and ends with the link.
class PeerLink {
 public:
  // `peer` is a multiaddr that ends in /p2p/ID, or for a running node just the id or ul:/node/ID.
  // Without one, it is the running node itself. The store must outlive the link.
  static Result<PeerLink> open(ipfs::DiskStore& store, const NetworkOptions& options,
                               const std::optional<std::string>& peer);

  // As requests name it.
  const std::string& peer() const { return peer_; }
  // docs/node.md lists the requests. Never call it inside a transaction.
  Result<node::Words> ask(std::string verb, node::Words arguments) const;

 private:
  std::string peer_;
  std::chrono::milliseconds patience_{};
  std::optional<node::ControlClient> client_;
  std::shared_ptr<daemon::Service> own_node_;
  Descriptor garbage_lock_;
};

}  // namespace assay::cli
