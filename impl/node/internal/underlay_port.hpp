#pragma once

#include <deque>
#include <map>
#include <memory>

#include "assay/node/node.hpp"
#include "assay/p2p/channels.hpp"
#include "assay/underlay/wire/format.hpp"

namespace assay::node {

// One of the Underlay's two protocols on a node: it turns what arrives on channels into messages,
// fetching their contexts, and sends answers back. A channel's messages are handled one at a time,
// in order.
class UnderlayPort {
 public:
  // Says that a message has been dealt with, with the encoded answer if there is one.
  using Handled = std::function<void(std::optional<Bytes>)>;

  struct Listener {
    // For channels that peers open. It must call `handled` once.
    std::function<void(const ipfs::PeerId& sender, const underlay::Message&, Handled handled)>
        on_message;
    std::function<void(const ipfs::PeerId& sender, const Error&)> on_skipped;
  };

  // The node must outlive it.
  UnderlayPort(Node& node, underlay::WireFormat format, Listener listener);
  ~UnderlayPort();

  // See UnderlayService.
  void send(const p2p::ContactPtr& peer, const underlay::Message& message, p2p::Duration patience,
            p2p::Completion<bool> done);
  void ask(const p2p::ContactPtr& peer, const underlay::Message& question, p2p::Duration patience,
           p2p::Completion<underlay::Message> done);

  const std::map<ipfs::PeerId, p2p::ContactPtr>& speakers() const { return channels_.speakers(); }

 private:
  struct Conversation {
    ipfs::PeerId peer;
    std::deque<Bytes> inbox;  // The first is being dealt with.
    std::size_t inbox_bytes = 0;
    std::size_t context_fetches = 0;  // For the first.
    std::unique_ptr<DagFetch> fetch;
    std::optional<Error> fetch_error;
    std::optional<Result<void>> end;
    p2p::Timer next_step;

    // If we opened the channel, one of these waits.
    p2p::Completion<bool> sent;
    p2p::Completion<underlay::Message> answered;
    ipfs::Cid question;
    p2p::Timer timeout;
  };

  Result<p2p::ChannelId> open(const p2p::ContactPtr& peer, const underlay::Message& message,
                              p2p::Duration patience);
  void limit_wait_for_close(p2p::ChannelId channel);

  void on_message(p2p::ChannelId channel, ByteView encoded);
  void on_end(p2p::ChannelId channel, const Result<void>& outcome);
  void step_after(p2p::ChannelId channel, p2p::Duration delay);
  void step(p2p::ChannelId channel);
  // Nothing while contexts are being fetched.
  Result<std::optional<underlay::Message>> read_first(p2p::ChannelId channel);
  void deliver(p2p::ChannelId channel, const Result<underlay::Message>& message);
  void move_on(p2p::ChannelId channel);
  void finish(p2p::ChannelId channel, const Result<void>& outcome);

  Node& node_;
  p2p::Clock& clock_;
  underlay::WireFormat format_;
  Listener listener_;
  p2p::Channels channels_;
  std::map<p2p::ChannelId, Conversation> conversations_;
  std::size_t all_inboxes_bytes_ = 0;
  p2p::Lifetime lifetime_;
};

}  // namespace assay::node
