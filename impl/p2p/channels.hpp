#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "assay/p2p/host.hpp"

namespace assay::p2p {

// Names one channel of a Channels. None is used twice.
using ChannelId = std::uint64_t;

// One protocol's long-lived streams, on which both ends write whole messages, in order. Every call
// about a channel that has ended does nothing.
class Channels final : private Handler {
 public:
  // Called from the host's loop. A peer's channel is first heard of in either.
  struct Listener {
    std::function<void(ChannelId, ByteView message)> on_message;
    // Nothing more will come. Unless that is an error, we may write on, and must close in the end.
    // An error may follow, if the channel breaks before then.
    std::function<void(ChannelId, const Result<void>&)> on_end;
  };

  // The host must outlive this.
  Channels(Host& host, Protocol protocol, Listener listener);
  Channels(const Channels&) = delete;
  Channels& operator=(const Channels&) = delete;

  // Dials if need be. Messages may be sent at once.
  ChannelId open(const ContactPtr& peer);
  // At most kChannelMessageMaxBytes.
  void send(ChannelId id, Bytes message);
  // We will write no more.
  void close(ChannelId id);
  // Ends it at once. The listener hears no more of it.
  void abort(ChannelId id);

  // Null if the channel has ended.
  ContactPtr peer_of(ChannelId id) const;
  // Whether we opened it, and it has not ended.
  bool is_ours(ChannelId id) const;
  // The connected peers that say that they serve the protocol.
  const std::map<PeerId, ContactPtr>& speakers() const { return speakers_; }

 private:
  // As envelopes name a channel.
  struct Address {
    PeerId peer;
    bool ours = false;
    std::uint64_t number = 0;

    auto operator<=>(const Address&) const = default;
  };

  struct Channel {
    ContactPtr peer;
    Address address;
    bool dialling = false;
    std::vector<Envelope> waiting;  // For the dial.
    bool we_closed = false;
    bool peer_closed = false;
  };

  void on_connected(const ContactPtr& peer, const Services& services) override;
  void on_disconnected(const PeerId& peer) override;
  Result<std::optional<Bytes>> on_message(const ContactPtr& peer, ByteView message) override;
  void on_channel(const ContactPtr& peer, const Envelope& envelope) override;

  Channel* find(ChannelId id);
  void finish_dial(ChannelId id, const Result<void>& outcome);
  void write(Channel& channel, Envelope::Kind kind, Bytes bytes = {});
  void remove(ChannelId id);

  Host& host_;
  Protocol protocol_;
  Listener listener_;
  ChannelId count_ = 0;
  std::map<ChannelId, Channel> channels_;
  std::map<Address, ChannelId> ids_;  // Of those that are not dialling.
  std::map<PeerId, ContactPtr> speakers_;
  Lifetime lifetime_;
};

}  // namespace assay::p2p
