// The part of StreamProtocols that puts channels on streams.

#include "assay/p2p/channel_protocols.hpp"
#include "assay/p2p/internal/stream_protocols.hpp"

namespace assay::p2p {
namespace {

using Kind = Envelope::Kind;

Envelope envelope_from(const Stream& stream, Kind kind, ByteView bytes = {}) {
  return {kind, stream.channel->protocol, stream.channel->number, Bytes(bytes), !stream.id.ours};
}

}  // namespace

void StreamProtocols::start_channel(Stream& stream, Protocol protocol, std::uint64_t number) {
  stream.use = Stream::Use::channel;
  stream.channel = {protocol, number,
                    Splitter(channel_protocol(protocol).framing, kChannelMessageMaxBytes)};
  channels_[{protocol, stream.id.ours, number}] = stream.id;
  if (!stream.id.ours) {
    arrive(envelope_from(stream, Kind::open));
  }
}

Result<bool> StreamProtocols::read_channel(Stream& stream, ByteView& input) {
  Stream::Channel& channel = *stream.channel;
  while (true) {
    const Result<std::optional<ByteView>> message = channel.splitter.take(input);
    if (!message) {
      channel.fault = message.error().message;
      return false;
    }
    if (!*message) {
      break;
    }
    arrive(envelope_from(stream, Kind::item, **message));
    ASSAY_TRY(check_queue());
  }
  if (stream.input_ended && !input.empty()) {
    channel.fault = "the peer stopped in the middle of a message";
    return false;
  }
  if (stream.input_ended && !std::exchange(channel.peer_closed, true)) {
    arrive(envelope_from(stream, Kind::close));
  }
  return true;
}

void StreamProtocols::end_channel(Stream& stream) {
  const Stream::Channel& channel = *stream.channel;
  channels_.erase({channel.protocol, stream.id.ours, channel.number});
  if (stream.negotiation) {
    const std::string id(channel_protocol(channel.protocol).id);
    arrive(envelope_from(stream, Kind::abort, "the peer did not agree to speak " + id));
  } else if (!channel.peer_closed || !stream.output_ended) {
    arrive(envelope_from(stream, Kind::abort, channel.fault));
  }
}

bool StreamProtocols::has_channel(const Envelope& outgoing) const {
  return channels_.contains({outgoing.protocol, outgoing.from_opener, outgoing.exchange});
}

void StreamProtocols::send_on_channel(const Envelope& envelope, Instant now) {
  const ChannelProtocol& protocol = channel_protocol(envelope.protocol);
  if (envelope.kind == Kind::open) {
    start_channel(open(Stream::Use::channel, protocol.id, now), envelope.protocol,
                  envelope.exchange);
    return;
  }
  const auto found = channels_.find({envelope.protocol, envelope.from_opener, envelope.exchange});
  if (found == channels_.end()) {
    arrivals_.written_bytes += envelope.bytes.size();
    return;
  }
  Stream& stream = *table_.find(found->second);
  if (envelope.kind == Kind::abort) {
    table_.reset(stream);
  } else if (envelope.kind == Kind::close) {
    stream.closing = true;
  } else {
    if (stream.output.empty()) {
      stream.last_progress = now;
    }
    append_message(stream.output, protocol.framing, envelope.bytes);
    stream.notice_bytes += envelope.bytes.size();
  }
}

}  // namespace assay::p2p
