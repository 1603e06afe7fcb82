#include "conformance/oracles/wire_probe.hpp"

namespace assay::conformance::wire {
namespace {

enum YamuxType : unsigned { kData, kWindowUpdate, kSessionPing, kGoAway };
enum YamuxFlag : unsigned { kSyn = 1, kAck = 2, kFin = 4, kRst = 8 };
enum MplexFlag : unsigned { kNewStream = 0, kMessage = 2, kClose = 4 };

constexpr std::uint64_t kWindowBytes = 256 * 1024;
constexpr std::size_t kStreamsMax = 4096;
const Clause kMplexFormat = libp2p_clause("mplex", "Message format");

// Nothing unless the whole of it is there.
std::optional<Bytes> take_prefixed(Bytes& input) {
  ipld::Standing standing;
  ipld::Cursor cursor(input, standing, "", {});
  const std::uint64_t size = cursor.leb128();
  if (standing.settled() || size > cursor.rest().size()) {
    return std::nullopt;
  }
  Bytes message = cursor.take(size);
  input = Bytes(cursor.rest());
  return message;
}

}  // namespace

Probe::Probe(const Target& target, std::string muxer, std::size_t piece_bytes)
    : channel_(target), muxer_(std::move(muxer)), piece_bytes_(piece_bytes) {
  channel_.set_piece_bytes(piece_bytes);
  if (!channel_.negotiate({"/noise"})) {
    throw NotSpoken{"/noise"};
  }
  channel_.secure();
  if (!channel_.negotiate({muxer_})) {
    throw NotSpoken{muxer_};
  }
}

void Probe::write_yamux(unsigned type, unsigned flags, std::uint64_t stream, std::uint64_t length,
                        ByteView body) {
  channel_.write(big_endian(type, 2) + big_endian(flags, 2) + big_endian(stream, 4) +
                 big_endian(length, 4) + Bytes(body));
}

void Probe::write_mplex(StreamId id, unsigned openers_flag, ByteView body) {
  channel_.write(ipld::varint(id.first * 8 + openers_flag - (id.second ? 0 : 1)) +
                 ipld::with_length(body));
}

Probe::StreamId Probe::open(const std::string& protocol) {
  const StreamId id{is_yamux() ? 2 * opened_ + 1 : opened_, true};
  ++opened_;
  streams_[id] = {};
  if (is_yamux()) {
    write_yamux(kWindowUpdate, kSyn, id.first, 0);
  } else {
    write_mplex(id, kNewStream, "probe");
  }
  if (!negotiate([&](std::size_t size) { return read(id, size); },
                 [&](ByteView bytes) { write(id, bytes); }, {protocol})) {
    throw NotSpoken{protocol};
  }
  return id;
}

void Probe::write(StreamId id, ByteView bytes) {
  Stream& stream = streams_.at(id);
  while (!bytes.empty()) {
    const ByteView piece = bytes.substr(0, std::min(piece_bytes_, stream.we_may_send));
    if (piece.empty()) {
      take_frame();
    } else if (is_yamux()) {
      stream.we_may_send -= piece.size();
      write_yamux(kData, 0, id.first, piece.size(), piece);
    } else {
      write_mplex(id, kMessage, piece);
    }
    bytes.remove_prefix(piece.size());
  }
}

Bytes Probe::read(StreamId id, std::size_t size) {
  Stream& stream = streams_.at(id);
  while (stream.input.size() < size) {
    if (stream.ended) {
      throw Silence{"ends the stream without an answer"};
    }
    take_frame();
  }
  Bytes bytes = stream.input.substr(0, size);
  stream.input.erase(0, size);
  return bytes;
}

Bytes Probe::read_message(StreamId id) {
  return read_prefixed([&](std::size_t size) { return read(id, size); });
}

Bytes Probe::next_bitswap_message() {
  while (bitswap_messages_.empty()) {
    take_frame();
  }
  Bytes message = std::move(bitswap_messages_.front());
  bitswap_messages_.erase(bitswap_messages_.begin());
  return message;
}

std::uint32_t Probe::ping_session(std::uint32_t value) {
  session_pong_.reset();
  write_yamux(kSessionPing, kSyn, 0, value);
  while (!session_pong_) {
    take_frame();
  }
  return *session_pong_;
}

void Probe::take_frame() {
  is_yamux() ? take_yamux_frame() : take_mplex_frame();
}

void Probe::take_yamux_frame() {
  const std::uint64_t type = from_big_endian(channel_.read(2));  // With the version, which is 0.
  const std::uint64_t flags = from_big_endian(channel_.read(2));
  const std::uint64_t number = from_big_endian(channel_.read(4));
  const std::uint64_t length = from_big_endian(channel_.read(4));
  if (type > kGoAway) {
    throw Violation{"sends an unknown version or type", libp2p_clause("yamux", "Framing")};
  }
  if (type == kSessionPing && (flags & kSyn) != 0) {
    write_yamux(kSessionPing, kAck, 0, length);
  } else if (type == kSessionPing) {
    session_pong_ = length;
  }
  if (type >= kSessionPing) {
    return;
  }
  const StreamId id{number, number % 2 == 1};
  if ((flags & kSyn) != 0) {
    if (id.second) {
      throw Violation{"opens a stream with an odd id", libp2p_clause("yamux", "StreamID Field")};
    }
    write_yamux(kWindowUpdate, kAck, number, 0);
    accept(id);
  }
  if (!streams_.contains(id)) {
    throw Violation{"uses a stream that was never opened", libp2p_clause("yamux", "Message Flow")};
  }
  if (type == kWindowUpdate) {
    streams_.at(id).we_may_send += length;
  } else {
    take_yamux_data(id, length);
  }
  if ((flags & (kFin | kRst)) != 0) {
    take_end(id, (flags & kRst) != 0);
  }
}

void Probe::take_yamux_data(StreamId id, std::uint64_t length) {
  Stream& stream = streams_.at(id);
  if (length > stream.peer_may_send) {
    throw Violation{"sends more than the window", libp2p_clause("yamux", "Flow Control")};
  }
  stream.input += channel_.read(length);
  stream.peer_may_send -= length;
  // Credit comes as late as it can, so that a sender which ignores the window shows itself.
  if (stream.peer_may_send == 0) {
    stream.peer_may_send = kWindowBytes;
    write_yamux(kWindowUpdate, 0, id.first, kWindowBytes);
  }
  serve(id);
}

void Probe::take_mplex_frame() {
  const Reader reader = [this](std::size_t size) { return channel_.read(size); };
  const std::uint64_t header = read_number(reader);
  const std::uint64_t flag = header % 8;
  const Bytes body = read_prefixed(reader);
  if (flag == 7 || body.size() > 1024 * 1024) {
    throw Violation{"sends an unknown flag or a frame of over 1 MiB", kMplexFormat};
  }
  const StreamId id{header / 8, flag % 2 == 1};
  if (flag == kNewStream) {
    accept(id);
  } else if (!streams_.contains(id)) {
    throw Violation{"uses a stream that was never opened", kMplexFormat};
  } else if (flag <= kMessage) {
    streams_.at(id).input += body;
    serve(id);
  } else {
    take_end(id, flag > kClose);
  }
}

void Probe::take_end(StreamId id, bool is_reset) {
  Stream& stream = streams_.at(id);
  stream.ended = true;
  if (!is_reset && !id.second && stream.protocol != kIdentify) {
    close(id);
  }
}

void Probe::close(StreamId id) {
  is_yamux() ? write_yamux(kWindowUpdate, kFin, id.first, 0) : write_mplex(id, kClose, "");
}

void Probe::accept(StreamId id) {
  if (streams_.size() >= kStreamsMax) {
    throw Violation{"opens streams without end", {"a few requests need few streams", "", true}};
  }
  streams_[id] = {};
  write(id, multistream_line("/multistream/1.0.0"));
}

void Probe::serve(StreamId id) {
  Stream& stream = streams_.at(id);
  while (!id.second && stream.protocol != kPing) {
    const std::optional<Bytes> message = take_prefixed(stream.input);
    if (!message) {
      break;
    }
    if (stream.protocol == kBitswap) {
      bitswap_messages_.push_back(*message);
    } else if (stream.protocol.empty() && *message != "/multistream/1.0.0\n") {
      answer_proposal(id, *message);
    }
  }
  if (stream.protocol == kPing) {
    write(id, std::exchange(stream.input, {}));
  }
}

void Probe::answer_proposal(StreamId id, const std::string& line) {
  const std::string protocol = line.substr(0, line.size() - 1);
  if (protocol != kIdentify && protocol != kPing && protocol != kBitswap) {
    write(id, multistream_line("na"));
    return;
  }
  streams_.at(id).protocol = protocol;
  write(id, multistream_line(protocol));
  if (protocol != kIdentify) {
    return;
  }
  Bytes description = ipld::bytes_field(1, channel_.public_key());
  for (const char* spoken : {kIdentify, kPing, kBitswap}) {
    description += ipld::bytes_field(3, spoken);
  }
  write(id, ipld::with_length(description));
  close(id);
}

}  // namespace assay::conformance::wire
