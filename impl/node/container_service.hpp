#pragma once

#include <map>
#include <memory>

#include "assay/containers/sync/session.hpp"
#include "assay/p2p/channels.hpp"
#include "assay/p2p/kademlia.hpp"

namespace assay::node {

// Runs container syncs on a host, one a channel, as client and as server. It serves each of the
// replica's containers to the peers that know its identifier. It does no I/O.
class ContainerService {
 public:
  static constexpr p2p::Protocol kProtocol = p2p::Protocol::container_sync;
  static constexpr std::chrono::seconds kPatience{30};
  // Each holds a container's inventory. Further clients are turned away.
  static constexpr std::size_t kServedAtOnceMax = 32;
  static constexpr std::size_t kServedAtOnceForOnePeerMax = 4;

  // Both must outlive it.
  ContainerService(p2p::Host& host, containers::Replica& replica);

  // Once `done` hears of success, both replicas have stored what they lacked. It fails with
  // Errc::timed_out when the peer has been silent for `patience`.
  void sync(const p2p::ContactPtr& peer, const containers::ContainerId& container,
            p2p::Completion<containers::SyncReport> done, p2p::Duration patience = kPatience);

 private:
  // Has a client or a server.
  struct Session {
    ipfs::PeerId peer;
    std::optional<containers::SyncClient> client;
    std::optional<containers::SyncServer> server;
    p2p::Completion<containers::SyncReport> done;
    p2p::Duration patience = kPatience;
    p2p::Timer timeout;
  };

  void on_message(p2p::ChannelId channel, ByteView message);
  void on_end(p2p::ChannelId channel, const Result<void>& outcome);
  bool admit(p2p::ChannelId channel);
  Result<std::optional<Bytes>> respond(Session& session, ByteView message) const;
  void send(p2p::ChannelId channel, Session& session, Bytes message);
  void finish(p2p::ChannelId channel, const Result<void>& outcome);

  p2p::Host& host_;
  containers::Replica& replica_;
  p2p::Channels channels_;
  std::map<p2p::ChannelId, Session> sessions_;
};

}  // namespace assay::node
