#include "assay/p2p/internal/muxer.hpp"

#include "assay/p2p/internal/framing.hpp"

namespace assay::p2p {
namespace {

// https://github.com/libp2p/specs/blob/master/yamux/README.md
class Yamux final : public Muxer {
 public:
  explicit Yamux(bool dialer) : next_number_(dialer ? 1 : 2) {}

  Result<std::optional<MuxerFrame>> read(ByteView& input, Bytes& out) override {
    while (input.size() >= kHeaderBytes) {
      ASSAY_ASSIGN(const Header header, read_header(input));
      const std::size_t body_size = header.type == kData ? header.length : 0;
      if (input.size() < kHeaderBytes + body_size) {
        break;
      }
      const ByteView body = input.substr(kHeaderBytes, body_size);
      input.remove_prefix(kHeaderBytes + body_size);
      if (header.type == kData || header.type == kWindowUpdate) {
        return stream_frame(header, body);
      }
      // After Go Away the open streams may finish, and the peer then closes the socket.
      if (header.type == kPing && (header.flags & kSyn) != 0) {
        write_header({kPing, kAck, 0, header.length}, out);
      }
    }
    return std::nullopt;
  }

  void write(const MuxerFrame& frame, Bytes& out) override {
    const auto number = static_cast<std::uint32_t>(frame.stream.number);
    const std::uint32_t opening = (frame.opens ? kSyn : 0) | (frame.accepts ? kAck : 0);
    const std::uint32_t closing = (frame.ends ? kFin : 0) | (frame.resets ? kRst : 0);
    if (opening != 0 || frame.credit > 0) {
      write_header({kWindowUpdate, opening, number, frame.credit}, out);
    }
    if (!frame.data.empty()) {
      write_header({kData, 0, number, static_cast<std::uint32_t>(frame.data.size())}, out);
      out += frame.data;
    }
    if (closing != 0) {
      write_header({kWindowUpdate, closing, number, 0}, out);
    }
  }

  StreamId next_stream() override { return {std::exchange(next_number_, next_number_ + 2), true}; }
  std::optional<std::uint32_t> initial_window() const override { return 256 << 10; }

 private:
  enum Type : std::uint8_t { kData, kWindowUpdate, kPing, kGoAway };
  static constexpr std::uint32_t kSyn = 1;
  static constexpr std::uint32_t kAck = 2;
  static constexpr std::uint32_t kFin = 4;
  static constexpr std::uint32_t kRst = 8;
  static constexpr std::size_t kHeaderBytes = 12;

  struct Header {
    std::uint32_t type;
    std::uint32_t flags;
    std::uint32_t stream;
    std::uint32_t length;
  };

  static Result<Header> read_header(ByteView input) {
    const Header header{read_big_endian(input.substr(1, 1)), read_big_endian(input.substr(2, 2)),
                        read_big_endian(input.substr(4, 4)), read_big_endian(input.substr(8, 4))};
    if (input[0] != 0 || header.type > kGoAway) {
      return fail(Errc::bad_syntax, "a yamux frame has an unknown version or type");
    }
    if (header.type == kData && header.length > kMuxerFrameMaxBytes) {
      return fail(Errc::limit_exceeded, "a yamux frame is larger than any window");
    }
    return header;
  }

  static void write_header(const Header& header, Bytes& out) {
    out += '\0';
    append_big_endian(out, header.type, 1);
    append_big_endian(out, header.flags, 2);
    append_big_endian(out, header.stream, 4);
    append_big_endian(out, header.length, 4);
  }

  Result<std::optional<MuxerFrame>> stream_frame(const Header& header, ByteView body) const {
    const MuxerFrame frame{.stream = {header.stream, header.stream % 2 == next_number_ % 2},
                           .opens = (header.flags & kSyn) != 0,
                           .accepts = (header.flags & kAck) != 0,
                           .credit = header.type == kWindowUpdate ? header.length : 0,
                           .data = body,
                           .ends = (header.flags & kFin) != 0,
                           .resets = (header.flags & kRst) != 0};
    if (header.stream == 0 || (frame.opens && frame.stream.ours)) {
      return fail(Errc::invalid, "the peer used a yamux stream id that is not its own");
    }
    return frame;
  }

  std::uint32_t next_number_;
};

// https://github.com/libp2p/specs/blob/master/mplex/README.md
class Mplex final : public Muxer {
 public:
  Result<std::optional<MuxerFrame>> read(ByteView& input, Bytes& /*out*/) override {
    ByteView rest = input;
    ASSAY_ASSIGN(const std::optional<std::uint64_t> header, take_number(rest));
    if (!header) {
      return std::nullopt;
    }
    const std::uint64_t flag = *header & 7;
    if (flag > kReset) {
      return fail(Errc::bad_syntax, "an mplex frame has an unknown flag");
    }
    ASSAY_ASSIGN(const std::optional<ByteView> body, take_frame(rest, kMuxerFrameMaxBytes));
    if (!body) {
      return std::nullopt;
    }
    input = rest;
    const std::uint64_t meaning = flag + flag % 2;
    return MuxerFrame{.stream = {*header >> 3, flag % 2 == 1},
                      .opens = meaning == kNewStream,
                      .data = meaning == kMessage ? *body : ByteView(),
                      .ends = meaning == kClose,
                      .resets = meaning == kReset};
  }

  void write(const MuxerFrame& frame, Bytes& out) override {
    const auto write_flag = [&](std::uint64_t flag, ByteView body) {
      append_varint(out, frame.stream.number << 3 | (frame.stream.ours ? flag : flag - 1));
      append_frame(out, body);
    };
    if (frame.opens) {
      write_flag(kNewStream, std::to_string(frame.stream.number));
    }
    if (!frame.data.empty()) {
      write_flag(kMessage, frame.data);
    }
    if (frame.ends) {
      write_flag(kClose, "");
    }
    if (frame.resets) {
      write_flag(kReset, "");
    }
  }

  StreamId next_stream() override { return {next_number_++, true}; }
  std::optional<std::uint32_t> initial_window() const override { return std::nullopt; }

 private:
  // As the opener of a stream sends them. The other end's are one less.
  enum Flag : std::uint8_t { kNewStream = 0, kMessage = 2, kClose = 4, kReset = 6 };

  std::uint64_t next_number_ = 0;
};

}  // namespace

std::unique_ptr<Muxer> Muxer::make(MuxerKind kind, bool dialer) {
  if (kind == MuxerKind::yamux) {
    return std::make_unique<Yamux>(dialer);
  }
  return std::make_unique<Mplex>();
}

std::string_view protocol_id(MuxerKind kind) {
  return kind == MuxerKind::yamux ? "/yamux/1.0.0" : "/mplex/6.7.0";
}

}  // namespace assay::p2p
