#include "assay/node/internal/underlay_port.hpp"

#include <fmt/core.h>

#include "assay/node/internal/dag_fetch.hpp"
#include "assay/p2p/channel_protocols.hpp"
#include "assay/underlay/answer.hpp"

namespace assay::node {
namespace {

using namespace std::chrono_literals;
using underlay::Message;
using underlay::WireFormat;

constexpr std::size_t kInboxMaxBytes = 16 << 20;
constexpr std::size_t kAllInboxesMaxBytes = 64 << 20;
// What an empty message still takes in an inbox.
constexpr std::size_t kEntryBytes = 64;

// Any peer can name a context, so it can make us fetch only a little.
constexpr RetrievalLimits kContextLimits = {.blocks_max = 64, .fetched_max_bytes = 1 << 20};
constexpr std::size_t kContextFetchesMax = 4;
constexpr p2p::Duration kContextPatience = 10s;

// Not zero, so that the node serves others between two messages of a burst.
constexpr p2p::Duration kTurn = 1us;
constexpr p2p::Duration kSlowReaderPause = 20ms;
// The protocol does not oblige a peer to close its half.
constexpr p2p::Duration kCloseGrace = 5s;

bool answers(const Message& message, const ipfs::Cid& question) {
  const Result<std::vector<underlay::QueryAnswer>> read = underlay::read_answer(message);
  return read && std::ranges::any_of(*read, [&](const underlay::QueryAnswer& each) {
           return each.query.message == question;
         });
}

}  // namespace

UnderlayPort::UnderlayPort(Node& node, WireFormat format, Listener listener)
    : node_(node),
      clock_(node.host().clock()),
      format_(format),
      listener_(std::move(listener)),
      channels_(node.host(),
                format == WireFormat::cbor_ld ? p2p::Protocol::underlay_cbor
                                              : p2p::Protocol::underlay_nquads,
                {std::bind_front(&UnderlayPort::on_message, this),
                 std::bind_front(&UnderlayPort::on_end, this)}) {}

UnderlayPort::~UnderlayPort() = default;

Result<p2p::ChannelId> UnderlayPort::open(const p2p::ContactPtr& peer, const Message& message,
                                          p2p::Duration patience) {
  ASSAY_ASSIGN(Bytes encoded,
               underlay::encode_message(message, format_, p2p::kChannelMessageMaxBytes));
  const p2p::ChannelId channel = channels_.open(peer);
  channels_.send(channel, std::move(encoded));
  Conversation& conversation = conversations_[channel];
  conversation.peer = peer->id;
  conversation.timeout.set(clock_, patience, [this, channel, patience] {
    finish(channel, fail(Errc::timed_out, fmt::format("the peer has not answered in {:g} s",
                                                      p2p::to_seconds(patience))));
  });
  return channel;
}

void UnderlayPort::send(const p2p::ContactPtr& peer, const Message& message, p2p::Duration patience,
                        p2p::Completion<bool> done) {
  const Result<p2p::ChannelId> channel = open(peer, message, patience);
  if (!channel) {
    clock_.defer([done = std::move(done), error = channel.error()] { done(fail(error)); });
    return;
  }
  channels_.close(*channel);
  conversations_.at(*channel).sent = std::move(done);
  limit_wait_for_close(*channel);
}

void UnderlayPort::limit_wait_for_close(p2p::ChannelId channel) {
  conversations_.at(channel).next_step.set(clock_, kCloseGrace, [this, channel] {
    Conversation& conversation = conversations_.at(channel);
    const p2p::Host& host = node_.host();
    if (!host.connected_peer(conversation.peer) || host.unwritten_bytes(conversation.peer) > 0) {
      limit_wait_for_close(channel);
      return;
    }
    const p2p::Completion<bool> done = std::exchange(conversation.sent, nullptr);
    finish(channel, {});
    done(false);
  });
}

void UnderlayPort::ask(const p2p::ContactPtr& peer, const Message& question, p2p::Duration patience,
                       p2p::Completion<Message> done) {
  const Result<p2p::ChannelId> channel = open(peer, question, patience);
  if (!channel) {
    clock_.defer([done = std::move(done), error = channel.error()] { done(fail(error)); });
    return;
  }
  Conversation& conversation = conversations_.at(*channel);
  conversation.question = question.cid();
  conversation.answered = std::move(done);
}

void UnderlayPort::on_message(p2p::ChannelId channel, ByteView encoded) {
  // To speak to a peer is not to offer it our dataset, so on our own channels only answers count.
  const bool is_awaited = conversations_.contains(channel) && conversations_.at(channel).answered;
  if (channels_.is_ours(channel) && !is_awaited) {
    return;
  }
  Conversation& conversation = conversations_[channel];
  conversation.peer = channels_.peer_of(channel)->id;
  conversation.inbox.emplace_back(encoded);
  conversation.inbox_bytes += encoded.size() + kEntryBytes;
  all_inboxes_bytes_ += encoded.size() + kEntryBytes;
  if (conversation.inbox_bytes > kInboxMaxBytes || all_inboxes_bytes_ > kAllInboxesMaxBytes) {
    const Error error{Errc::limit_exceeded, "messages come faster than they can be read"};
    listener_.on_skipped(conversation.peer, error);
    finish(channel, fail(error));
  } else if (conversation.inbox.size() == 1) {
    step_after(channel, p2p::Duration::zero());
  }
}

// What has arrived whole is dealt with, however the channel ends.
void UnderlayPort::on_end(p2p::ChannelId channel, const Result<void>& outcome) {
  const auto found = conversations_.find(channel);
  if (found == conversations_.end() || found->second.inbox.empty()) {
    finish(channel, outcome);
  } else {
    found->second.end = outcome;
  }
}

void UnderlayPort::step_after(p2p::ChannelId channel, p2p::Duration delay) {
  conversations_.at(channel).next_step.set(clock_, delay, [this, channel] { step(channel); });
}

void UnderlayPort::step(p2p::ChannelId channel) {
  Conversation& conversation = conversations_.at(channel);
  conversation.fetch.reset();
  if (node_.host().unwritten_bytes(conversation.peer) > p2p::kChannelMessageMaxBytes) {
    step_after(channel, kSlowReaderPause);
    return;
  }
  const Result<std::optional<Message>> message = read_first(channel);
  if (!message) {
    deliver(channel, fail(message.error()));
  } else if (*message) {
    deliver(channel, **message);
  }
}

Result<std::optional<Message>> UnderlayPort::read_first(p2p::ChannelId channel) {
  Conversation& conversation = conversations_.at(channel);
  if (const std::optional<Error> error = std::exchange(conversation.fetch_error, std::nullopt)) {
    return fail(error->code, "a context cannot be had: " + error->message);
  }
  ASSAY_ASSIGN(const std::string text, underlay::unwrap_text(conversation.inbox.front(), format_));
  ASSAY_ASSIGN(const auto blocks, node_.store().read());
  Result<Message> message = underlay::read_unwrapped(text, format_, blocks.get());
  if (message) {
    return std::move(*message);
  }
  if (message.error().code != Errc::not_found ||
      ++conversation.context_fetches > kContextFetchesMax) {
    return fail(message.error());
  }
  ASSAY_ASSIGN(std::vector<ipfs::Cid> roots, underlay::missing_contexts(text, *blocks));
  const auto fetched = [this, channel](const Result<void>& outcome) {
    if (!outcome) {
      conversations_.at(channel).fetch_error = outcome.error();
    }
    step_after(channel, p2p::Duration::zero());
  };
  conversation.fetch = std::make_unique<DagFetch>(node_, Graph{std::move(roots)}, kContextLimits,
                                                  kContextPatience, fetched);
  return std::nullopt;
}

void UnderlayPort::deliver(p2p::ChannelId channel, const Result<Message>& message) {
  Conversation& conversation = conversations_.at(channel);
  if (conversation.answered && (!message || answers(*message, conversation.question))) {
    const p2p::Completion<Message> done = std::exchange(conversation.answered, nullptr);
    finish(channel, {});
    done(message);
  } else if (conversation.answered) {
    move_on(channel);
  } else if (!message) {
    listener_.on_skipped(conversation.peer, message.error());
    move_on(channel);
  } else {
    listener_.on_message(ipfs::PeerId(conversation.peer), *message,
                         lifetime_.guard([this, channel](std::optional<Bytes> answer) {
                           if (answer) {
                             channels_.send(channel, std::move(*answer));
                           }
                           move_on(channel);
                         }));
  }
}

void UnderlayPort::move_on(p2p::ChannelId channel) {
  const auto found = conversations_.find(channel);
  if (found == conversations_.end()) {
    return;
  }
  Conversation& conversation = found->second;
  conversation.inbox_bytes -= conversation.inbox.front().size() + kEntryBytes;
  all_inboxes_bytes_ -= conversation.inbox.front().size() + kEntryBytes;
  conversation.inbox.pop_front();
  conversation.context_fetches = 0;
  if (!conversation.inbox.empty()) {
    step_after(channel, kTurn);
  } else if (conversation.end) {
    finish(channel, Result<void>(*conversation.end));
  }
}

void UnderlayPort::finish(p2p::ChannelId channel, const Result<void>& outcome) {
  outcome ? channels_.close(channel) : channels_.abort(channel);
  const auto ended = conversations_.extract(channel);
  if (!ended) {
    return;
  }
  const Conversation& conversation = ended.mapped();
  all_inboxes_bytes_ -= conversation.inbox_bytes;
  if (conversation.sent) {
    conversation.sent(outcome ? Result<bool>(true) : fail(outcome.error()));
  } else if (conversation.answered) {
    conversation.answered(outcome ? fail(Errc::not_found, "the peer closed without an answer")
                                  : fail(outcome.error()));
  }
}

}  // namespace assay::node
