#include "assay/p2p/internal/stream_table.hpp"

#include <limits>

#include "assay/p2p/internal/framing.hpp"

namespace assay::p2p {
namespace {

constexpr std::uint64_t kReceiveWindowBytes = kMuxerFrameMaxBytes;
constexpr std::uint64_t kNoWindow = std::numeric_limits<std::int64_t>::max();
constexpr std::size_t kShareBytes = 60 << 10;  // With its header it fits one Noise message.
// Empty streams take memory too, so all but the few that any peer has count as buffers.
constexpr std::size_t kUncountedStreams = 32;
constexpr std::size_t kStreamStateBytes = 512;

}  // namespace

StreamTable::StreamTable(User& user, std::unique_ptr<Muxer> muxer, std::size_t inbound_max)
    : user_(user), muxer_(std::move(muxer)), inbound_max_(inbound_max) {}

Result<void> StreamTable::receive(ByteView& input, Instant now) {
  while (true) {
    ASSAY_ASSIGN(const std::optional<MuxerFrame> frame, muxer_->read(input, framed_));
    if (!frame) {
      return {};
    }
    ASSAY_TRY(take_frame(*frame, now));
  }
}

Result<void> StreamTable::take_frame(const MuxerFrame& frame, Instant now) {
  Stream* stream = find(frame.stream);
  if (frame.opens) {
    if (stream != nullptr) {
      return fail(Errc::invalid, "the peer opened a stream that is open");
    }
    if (inbound_count_ >= inbound_max_) {
      muxer_->write({.stream = frame.stream, .resets = true}, framed_);
      return {};
    }
    stream = &add(frame.stream, now);
  }
  if (stream == nullptr) {
    return {};  // It crossed with our reset.
  }
  if (frame.data.size() > stream->receive_window) {
    return fail(Errc::invalid, "the peer sent more than its window");
  }
  stream->send_window += frame.credit;
  stream->receive_window -= frame.data.size();
  if (!frame.data.empty() && !stream->input_ended) {
    stream->input += frame.data;
    stream->last_progress = now;
  }
  if (frame.resets) {
    remove(*stream);
    return {};
  }
  stream->input_ended |= frame.ends;
  return wake(*stream);
}

Result<void> StreamTable::wake(Stream& stream) {
  ASSAY_ASSIGN(const bool keep, user_.on_ready(stream));
  if (!keep) {
    reset(stream);
  } else if (stream.input_ended && stream.output_ended) {
    remove(stream);
  } else if (stream.receive_window < kReceiveWindowBytes / 2 &&
             stream.unsent_bytes() < kShareBytes) {
    muxer_->write({.stream = stream.id, .credit = top_up_window(stream)}, framed_);
  }
  return {};
}

Result<Bytes> StreamTable::take_output(std::size_t budget_bytes, Instant now) {
  for (bool progress = true; progress && framed_.size() < budget_bytes;) {
    progress = false;
    for (auto next = streams_.begin(); next != streams_.end();) {
      ASSAY_ASSIGN(const bool sent, send_share((next++)->second, now));
      progress |= sent;
    }
  }
  return std::exchange(framed_, {});
}

// May remove the stream, but no other.
Result<bool> StreamTable::send_share(Stream& stream, Instant now) {
  const ByteView unsent = ByteView(stream.output).substr(stream.output_sent);
  const ByteView data = unsent.substr(0, std::min<std::uint64_t>(kShareBytes, stream.send_window));
  const bool ends = stream.closing && data.size() == unsent.size();
  if (stream.output_ended || (data.empty() && !ends)) {
    return false;
  }
  muxer_->write({.stream = stream.id, .data = data, .ends = ends}, framed_);
  stream.output_ended = ends;
  stream.output_sent += data.size();
  stream.send_window -= data.size();
  stream.last_progress = now;
  user_.on_sent(stream, data.size());
  if (stream.output_sent > stream.unsent_bytes()) {
    keep_rest(stream.output, unsent.substr(data.size()));
    stream.output_sent = 0;
  }
  if (stream.output.empty()) {
    ASSAY_TRY(wake(stream));
  }
  return true;
}

Stream& StreamTable::open(Instant now) {
  return add(muxer_->next_stream(), now);
}

Stream& StreamTable::add(StreamId id, Instant now) {
  Stream& stream = streams_[id];
  stream.id = id;
  stream.last_progress = now;
  stream.send_window = stream.receive_window = kNoWindow;
  std::uint32_t credit = 0;
  if (const std::optional<std::uint32_t> window = muxer_->initial_window()) {
    stream.send_window = stream.receive_window = *window;
    credit = top_up_window(stream);
  }
  muxer_->write({.stream = id, .opens = id.ours, .accepts = !id.ours, .credit = credit}, framed_);
  inbound_count_ += id.ours ? 0 : 1;
  return stream;
}

std::uint32_t StreamTable::top_up_window(Stream& stream) {
  return kReceiveWindowBytes - std::exchange(stream.receive_window, kReceiveWindowBytes);
}

Stream* StreamTable::find(StreamId id) {
  const auto found = streams_.find(id);
  return found == streams_.end() ? nullptr : &found->second;
}

void StreamTable::reset(Stream& stream) {
  muxer_->write({.stream = stream.id, .resets = true}, framed_);
  remove(stream);
}

void StreamTable::remove(Stream& stream) {
  user_.on_gone(stream);
  const StreamId id = stream.id;
  inbound_count_ -= id.ours ? 0 : 1;
  streams_.erase(id);
}

std::size_t StreamTable::buffered_bytes() const {
  std::size_t total = framed_.size();
  total += (std::max(streams_.size(), kUncountedStreams) - kUncountedStreams) * kStreamStateBytes;
  for (const auto& [id, stream] : streams_) {
    total += stream.input.size() + stream.output.size();
  }
  return total;
}

}  // namespace assay::p2p
