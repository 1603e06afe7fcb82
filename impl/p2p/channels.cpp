#include "assay/p2p/channels.hpp"

#include "assay/base/check.hpp"
#include "assay/p2p/channel_protocols.hpp"

namespace assay::p2p {

using Kind = Envelope::Kind;

Channels::Channels(Host& host, Protocol protocol, Listener listener)
    : host_(host), protocol_(protocol), listener_(std::move(listener)) {
  host.set_handler(protocol, *this);
}

Channels::Channel* Channels::find(ChannelId id) {
  const auto found = channels_.find(id);
  return found == channels_.end() ? nullptr : &found->second;
}

ContactPtr Channels::peer_of(ChannelId id) const {
  const auto found = channels_.find(id);
  return found == channels_.end() ? nullptr : found->second.peer;
}

bool Channels::is_ours(ChannelId id) const {
  const auto found = channels_.find(id);
  return found != channels_.end() && found->second.address.ours;
}

ChannelId Channels::open(const ContactPtr& peer) {
  const ChannelId id = ++count_;
  Channel& channel = channels_[id] = {peer, {peer->id, true, id}, true};
  write(channel, Kind::open);
  host_.connect(
      peer, lifetime_.guard([this, id](const Result<void>& outcome) { finish_dial(id, outcome); }));
  return id;
}

void Channels::finish_dial(ChannelId id, const Result<void>& outcome) {
  Channel* channel = find(id);
  if (channel == nullptr) {
    return;
  }
  if (host_.connected_peer(channel->peer->id) == nullptr) {
    remove(id);
    listener_.on_end(id, outcome ? fail(Errc::io, "the peer hung up") : fail(outcome.error()));
    return;
  }
  channel->dialling = false;
  ids_[channel->address] = id;
  for (Envelope& envelope : std::exchange(channel->waiting, {})) {
    host_.send_on_channel(channel->peer->id, std::move(envelope));
  }
}

void Channels::write(Channel& channel, Kind kind, Bytes bytes) {
  Envelope envelope{kind, protocol_, channel.address.number, std::move(bytes),
                    channel.address.ours};
  if (channel.dialling) {
    channel.waiting.push_back(std::move(envelope));
  } else {
    host_.send_on_channel(channel.peer->id, std::move(envelope));
  }
}

void Channels::send(ChannelId id, Bytes message) {
  ASSAY_CHECK(message.size() <= kChannelMessageMaxBytes);
  if (Channel* channel = find(id); channel != nullptr && !channel->we_closed) {
    write(*channel, Kind::item, std::move(message));
  }
}

void Channels::close(ChannelId id) {
  Channel* channel = find(id);
  if (channel == nullptr || std::exchange(channel->we_closed, true)) {
    return;
  }
  write(*channel, Kind::close);
  if (channel->peer_closed) {
    remove(id);
  }
}

void Channels::abort(ChannelId id) {
  if (Channel* channel = find(id)) {
    write(*channel, Kind::abort);
    remove(id);
  }
}

void Channels::remove(ChannelId id) {
  ids_.erase(channels_.extract(id).mapped().address);
}

void Channels::on_connected(const ContactPtr& peer, const Services& services) {
  if (services.channels.contains(protocol_)) {
    speakers_[peer->id] = peer;
  }
}

void Channels::on_disconnected(const PeerId& peer) {
  speakers_.erase(peer);
  for (auto next = ids_.lower_bound({peer}); next != ids_.end() && next->first.peer == peer;) {
    const ChannelId id = (next++)->second;
    remove(id);
    host_.clock().defer(
        lifetime_.guard([this, id] { listener_.on_end(id, fail(Errc::io, "the peer hung up")); }));
  }
}

Result<std::optional<Bytes>> Channels::on_message(const ContactPtr& /*peer*/,
                                                  ByteView /*message*/) {
  return fail(Errc::unsupported, "this protocol has only channels");
}

void Channels::on_channel(const ContactPtr& peer, const Envelope& envelope) {
  const Address address{peer->id, !envelope.from_opener, envelope.exchange};
  const auto known = ids_.find(address);
  if (known == ids_.end()) {
    if (envelope.kind == Kind::open && envelope.from_opener) {
      ids_[address] = ++count_;
      channels_[count_] = {peer, address};
    }
    return;
  }
  const ChannelId id = known->second;
  Channel& channel = channels_.at(id);
  if (envelope.kind == Kind::item) {
    listener_.on_message(id, envelope.bytes);
  } else if (envelope.kind == Kind::close) {
    channel.peer_closed = true;
    if (channel.we_closed) {
      remove(id);
    }
    listener_.on_end(id, {});
  } else if (envelope.kind == Kind::abort) {
    remove(id);
    listener_.on_end(
        id, fail(Errc::io, envelope.bytes.empty() ? "the peer broke off" : envelope.bytes));
  }
}

}  // namespace assay::p2p
