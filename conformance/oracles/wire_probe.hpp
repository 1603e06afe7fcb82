#pragma once

#include <map>

#include "conformance/oracles/wire_channel.hpp"

namespace assay::conformance::wire {

constexpr const char* kYamux = "/yamux/1.0.0";
constexpr const char* kMplex = "/mplex/6.7.0";
constexpr const char* kIdentify = "/ipfs/id/1.0.0";
constexpr const char* kPing = "/ipfs/ping/1.0.0";
constexpr const char* kBitswap = "/ipfs/bitswap/1.2.0";
constexpr const char* kKademlia = "/ipfs/kad/1.0.0";

// Thrown when the peer does not speak a protocol, which it is free not to.
struct NotSpoken {
  std::string protocol;
};

// Streams over a secured channel. While it waits for anything, it answers the peer's identify and
// pings and gathers its Bitswap messages, as a peer would.
class Probe {
 public:
  using StreamId = std::pair<std::uint64_t, bool>;  // The number, and whether we opened it.

  // `piece_bytes` is as for Channel. What we write on a stream is cut likewise.
  Probe(const Target& target, std::string muxer, std::size_t piece_bytes = 65000);

  Channel& channel() { return channel_; }

  StreamId open(const std::string& protocol);
  void write(StreamId id, ByteView bytes);
  Bytes read(StreamId id, std::size_t size);
  Bytes read_message(StreamId id);
  Bytes next_bitswap_message();
  // yamux's own ping. Returns the value that comes back.
  std::uint32_t ping_session(std::uint32_t value);

 private:
  struct Stream {
    Bytes input;
    bool ended = false;
    std::string protocol;                      // Of the peer's streams, once agreed.
    std::uint64_t peer_may_send = 256 * 1024;  // The windows of yamux.
    std::uint64_t we_may_send = 256 * 1024;
  };

  bool is_yamux() const { return muxer_ == kYamux; }
  void write_yamux(unsigned type, unsigned flags, std::uint64_t stream, std::uint64_t length,
                   ByteView body = "");
  void write_mplex(StreamId id, unsigned openers_flag, ByteView body);
  void take_frame();
  void take_yamux_frame();
  void take_yamux_data(StreamId id, std::uint64_t length);
  void take_mplex_frame();
  void take_end(StreamId id, bool is_reset);
  void close(StreamId id);
  void accept(StreamId id);
  void serve(StreamId id);
  void answer_proposal(StreamId id, const std::string& line);

  Channel channel_;
  std::string muxer_;
  std::size_t piece_bytes_;
  std::uint64_t opened_ = 0;
  std::map<StreamId, Stream> streams_;
  std::vector<Bytes> bitswap_messages_;
  std::optional<std::uint32_t> session_pong_;
};

}  // namespace assay::conformance::wire
