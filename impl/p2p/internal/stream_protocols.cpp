#include "assay/p2p/internal/stream_protocols.hpp"

#include "assay/p2p/bitswap_message.hpp"
#include "assay/p2p/channel_protocols.hpp"
#include "assay/p2p/internal/framing.hpp"
#include "assay/p2p/kademlia_message.hpp"

namespace assay::p2p {
namespace {

using Kind = Envelope::Kind;
using Use = Stream::Use;

constexpr std::size_t kPingBytes = 32;
constexpr std::size_t kOutputBudgetBytes = 192 << 10;
// js-libp2p resets the 33rd inbound stream of a protocol.
constexpr std::size_t kOpenRequestsMax = 16;
constexpr std::size_t kWaitingRequestsMax = 1024;
constexpr Duration kAnswerTimeout = std::chrono::seconds(10);
// Helia drops a stream that is silent for ten seconds, and with it a message that is on its way.
constexpr Duration kNoticeStreamIdle = std::chrono::seconds(3);

bool gets_no_reply(ByteView request) {
  const Result<KademliaMessage> message = decode_kademlia_message(request);
  return message && message->type == KademliaMessage::Type::add_provider;
}

// The next request is read only when the last reply has gone.
bool is_busy(const Stream& stream) {
  return stream.use == Use::kademlia && (stream.exchange || !stream.output.empty());
}

// A reset of the peer's Bitswap stream could cross with a message, and channels are meant to last.
bool may_idle(const Stream& stream) {
  return stream.use == Use::notices || (stream.use == Use::channel && !stream.negotiation);
}

}  // namespace

StreamProtocols::StreamProtocols(const LocalPeer& local, const Connection::Setup& setup,
                                 std::unique_ptr<Muxer> muxer, Instant now)
    : local_(local),
      remote_address_(setup.remote_address),
      table_(*this, std::move(muxer), local.options.inbound_streams_max),
      next_inbound_channel_(setup.first_channel) {
  open(Use::identify, kIdentifyProtocolId, now);
}

Result<bool> StreamProtocols::on_ready(Stream& stream) {
  ByteView input = stream.input;
  if (stream.use == Use::undecided && !stream.negotiation) {
    stream.negotiation.emplace(false, local_.description.protocols, stream.output);
  }
  if (stream.negotiation) {
    ASSAY_ASSIGN(const bool may_go_on, negotiate(stream, input));
    if (!may_go_on) {
      return false;
    }
  }
  if (!stream.negotiation && stream.channel) {
    Result<bool> may_go_on = read_channel(stream, input);
    keep_rest(stream.input, input);
    return may_go_on;
  }
  if (!stream.negotiation) {
    ASSAY_TRY(stream.id.ours ? read_answer(stream, input) : serve(stream, input));
  }
  keep_rest(stream.input, stream.use == Use::finished ? ByteView() : input);
  if (!stream.input_ended) {
    return true;
  }
  if (stream.id.ours) {
    // A peer that will only listen may end its half at once.
    return !stream.negotiation && (stream.use == Use::notices || stream.use == Use::finished);
  }
  stream.closing |= !is_busy(stream);
  return true;
}

Result<bool> StreamProtocols::negotiate(Stream& stream, ByteView& input) {
  // A peer that writes before it hears our refusal leaves bytes here that are no proposal, so a
  // failure costs only the stream.
  const Result<bool> agreed = stream.negotiation->receive(input, stream.output);
  if (agreed && *agreed) {
    if (!stream.id.ours) {
      start_serving(stream, stream.negotiation->protocol());
    }
    stream.negotiation.reset();
  }
  return agreed.has_value();
}

void StreamProtocols::start_serving(Stream& stream, std::string_view protocol) {
  const auto* channel = std::ranges::find(kChannelProtocols, protocol, &ChannelProtocol::id);
  if (channel != kChannelProtocols.end()) {
    start_channel(stream, channel->protocol, next_inbound_channel_++);
  } else if (protocol == kIdentifyProtocolId) {
    Identify description = local_.description;
    description.observed_address = remote_address_;
    append_frame(stream.output, encode(description));
    stream.use = Use::finished;
    stream.closing = true;
  } else if (protocol == kPingProtocolId) {
    stream.use = Use::ping;
  } else {
    stream.use = protocol == kBitswapProtocolId ? Use::notices : Use::kademlia;
  }
}

Result<void> StreamProtocols::serve(Stream& stream, ByteView& input) {
  if (stream.use == Use::ping) {
    const std::size_t size = input.size() - input.size() % kPingBytes;
    stream.output += input.substr(0, size);
    input.remove_prefix(size);
    return {};
  }
  const bool is_bitswap = stream.use == Use::notices;
  const std::size_t max_bytes = is_bitswap ? kBitswapMessageMaxBytes : kKademliaMessageMaxBytes;
  while (stream.use != Use::finished && !is_busy(stream)) {
    ASSAY_ASSIGN(const std::optional<ByteView> message, take_frame(input, max_bytes));
    if (!message) {
      break;
    }
    if (is_bitswap || gets_no_reply(*message)) {
      arrive(
          {Kind::notice, is_bitswap ? Protocol::bitswap : Protocol::kademlia, 0, Bytes(*message)});
    } else {
      stream.exchange = stream.id.number;
      arrive({Kind::request, Protocol::kademlia, stream.id.number, Bytes(*message)});
    }
    ASSAY_TRY(check_queue());
  }
  return {};
}

Result<void> StreamProtocols::check_queue() const {
  if (queued_bytes_ > local_.options.connection_buffers_max_bytes) {
    return fail(Errc::limit_exceeded, "the peer sent too many messages at once");
  }
  return {};
}

Result<void> StreamProtocols::read_answer(Stream& stream, ByteView& input) {
  if (stream.use == Use::identify || stream.use == Use::kademlia) {
    const bool is_identify = stream.use == Use::identify;
    ASSAY_ASSIGN(const std::optional<ByteView> message,
                 take_frame(input, is_identify ? kIdentifyMaxBytes : kKademliaMessageMaxBytes));
    if (!message) {
      return {};
    }
    if (is_identify) {
      ASSAY_ASSIGN(identified_, decode_identify(*message));
    } else {
      arrive({Kind::reply, Protocol::kademlia, *stream.exchange, Bytes(*message)});
    }
    finish(stream);
  } else if (stream.use != Use::ping) {
    input = {};  // Such as the echo that some servers give to ADD_PROVIDER.
  } else if (input.size() >= kPingBytes) {
    arrivals_.pongs.push_back({*stream.exchange, input.starts_with(stream.ping_payload)});
    finish(stream);
  }
  return {};
}

void StreamProtocols::finish(Stream& stream) {
  open_requests_ -= stream.id.ours && stream.use == Use::kademlia ? 1 : 0;
  stream.use = Use::finished;
  stream.closing = true;
}

void StreamProtocols::on_sent(Stream& stream, std::size_t size) {
  const std::size_t reported = std::min(size, stream.notice_bytes);
  stream.notice_bytes -= reported;
  arrivals_.written_bytes += reported;
}

void StreamProtocols::on_gone(Stream& stream) {
  arrivals_.written_bytes += stream.notice_bytes;
  if (stream.channel) {
    end_channel(stream);
  }
  if (!stream.id.ours) {
    return;
  }
  if (stream.use == Use::identify) {
    identified_.emplace();
  } else if (stream.use == Use::ping) {
    arrivals_.pongs.push_back({*stream.exchange, false});
  } else if (stream.use == Use::kademlia) {
    arrive({Kind::reset, Protocol::kademlia, *stream.exchange});
  }
  finish(stream);
}

void StreamProtocols::arrive(Envelope envelope) {
  queued_bytes_ += sizeof envelope + envelope.bytes.size();
  arrivals_.envelopes.push_back(std::move(envelope));
}

Arrivals StreamProtocols::take_arrivals() {
  queued_bytes_ = 0;
  return std::exchange(arrivals_, {});
}

// What follows the proposal is sent without waiting for its answer, which saves a round trip.
Stream& StreamProtocols::open(Use use, std::string_view protocol, Instant now) {
  Stream& stream = table_.open(now);
  stream.use = use;
  stream.negotiation.emplace(true, std::vector{std::string(protocol)}, stream.output);
  return stream;
}

void StreamProtocols::send(Envelope envelope, Instant now) {
  if (envelope.is_on_channel()) {
    send_on_channel(envelope, now);
  } else if (envelope.kind == Kind::notice) {
    send_notice(envelope, now);
  } else if (envelope.kind != Kind::request) {
    send_reply(envelope, now);
  } else if (waiting_requests_.size() < kWaitingRequestsMax) {
    waiting_requests_.push_back(std::move(envelope));
  } else {
    arrive({Kind::reset, envelope.protocol, envelope.exchange});
  }
}

void StreamProtocols::send_notice(const Envelope& notice, Instant now) {
  std::optional<StreamId>& id = notice_streams_[static_cast<std::size_t>(notice.protocol)];
  Stream* stream = id ? table_.find(*id) : nullptr;
  if (stream == nullptr || stream->closing) {
    const bool is_bitswap = notice.protocol == Protocol::bitswap;
    stream = &open(Use::notices, is_bitswap ? kBitswapProtocolId : local_.options.kademlia_protocol,
                   now);
    id = stream->id;
  }
  if (stream->output.empty()) {
    stream->last_progress = now;
  }
  append_frame(stream->output, notice.bytes);
  stream->notice_bytes += notice.bytes.size();
}

void StreamProtocols::send_reply(const Envelope& reply, Instant now) {
  Stream* stream = table_.find({reply.exchange, false});
  if (stream == nullptr || !stream->exchange) {
    return;
  }
  stream->exchange.reset();
  stream->last_progress = now;
  if (reply.kind == Kind::reply) {
    append_frame(stream->output, reply.bytes);
  } else {
    finish(*stream);
  }
}

void StreamProtocols::open_requests(Instant now) {
  for (; !waiting_requests_.empty() && open_requests_ < kOpenRequestsMax; ++open_requests_) {
    Stream& stream = open(Use::kademlia, local_.options.kademlia_protocol, now);
    stream.exchange = waiting_requests_.front().exchange;
    append_frame(stream.output, waiting_requests_.front().bytes);
    waiting_requests_.pop_front();
  }
}

void StreamProtocols::ping(std::uint64_t exchange, ByteView payload, Instant now) {
  Stream& stream = open(Use::ping, kPingProtocolId, now);
  stream.exchange = exchange;
  stream.ping_payload = payload;
  stream.output += payload;
}

Result<Bytes> StreamProtocols::take_output(Instant now) {
  open_requests(now);
  return table_.take_output(kOutputBudgetBytes, now);
}

Result<void> StreamProtocols::expire(Instant now) {
  for (auto next = table_.streams().begin(); next != table_.streams().end();) {
    Stream& stream = (next++)->second;
    const Duration idle = now - stream.last_progress;
    if (!stream.input.empty() || !stream.output.empty()) {
      if (idle >= local_.options.stall_timeout) {
        return fail(Errc::timed_out, "the peer has stalled in the middle of a message");
      }
    } else if (stream.id.ours && stream.use == Use::notices) {
      if (idle >= kNoticeStreamIdle) {
        finish(stream);
      }
    } else if (idle >= (stream.id.ours ? kAnswerTimeout : local_.options.stall_timeout) &&
               !may_idle(stream)) {
      table_.reset(stream);
    }
  }
  return {};
}

void StreamProtocols::abandon() {
  while (!table_.streams().empty()) {
    table_.reset(table_.streams().begin()->second);
  }
  for (const Envelope& request : std::exchange(waiting_requests_, {})) {
    arrive({Kind::reset, request.protocol, request.exchange});
  }
}

}  // namespace assay::p2p
