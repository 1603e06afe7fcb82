#pragma once

#include <map>
#include <memory>

#include "assay/p2p/envelope.hpp"
#include "assay/p2p/internal/multistream.hpp"
#include "assay/p2p/internal/muxer.hpp"
#include "assay/p2p/splitter.hpp"
#include "assay/p2p/time.hpp"

namespace assay::p2p {

// One stream of a connection. Its user reads from `input` and appends to `output`.
struct Stream {
  enum class Use : std::uint8_t {
    undecided,
    identify,
    ping,
    kademlia,  // Requests and their replies.
    notices,   // Bitswap in either direction, or our Kademlia messages that get no reply.
    channel,
    finished,  // Whatever else arrives is ignored.
  };

  struct Channel {
    Protocol protocol;
    std::uint64_t number;
    Splitter splitter;
    bool peer_closed = false;  // And the host has been told.
    std::string fault;         // Why we reset it.
  };

  StreamId id;
  Bytes input;
  bool input_ended = false;
  Bytes output;
  bool closing = false;  // End it once the output has gone.
  Instant last_progress;

  Use use = Use::undecided;
  std::optional<Negotiation> negotiation;  // Until it ends.
  std::optional<std::uint64_t> exchange;   // The request or ping that awaits its answer.
  Bytes ping_payload;
  std::optional<Channel> channel;
  std::size_t notice_bytes = 0;  // Of `output`, not yet reported as written.

  // The table's own.
  std::size_t output_sent = 0;
  bool output_ended = false;
  std::uint64_t send_window = 0;
  std::uint64_t receive_window = 0;

  std::size_t unsent_bytes() const { return output.size() - output_sent; }
};

// The streams of a connection, their flow control and their ends, over either muxer.
class StreamTable {
 public:
  class User {
   public:
    virtual ~User() = default;
    // The stream is new, or its input has grown or ended, or its output has gone. Returns false to
    // have it reset. An error ends the connection.
    virtual Result<bool> on_ready(Stream& stream) = 0;
    virtual void on_sent(Stream& stream, std::size_t size) = 0;
    // It is about to be destroyed, having ended or been reset.
    virtual void on_gone(Stream& stream) = 0;
  };

  StreamTable(User& user, std::unique_ptr<Muxer> muxer, std::size_t inbound_max);

  Result<void> receive(ByteView& input, Instant now);
  // Frames about `budget_bytes` of the streams' output, a share from each in turn.
  Result<Bytes> take_output(std::size_t budget_bytes, Instant now);

  Stream& open(Instant now);
  Stream* find(StreamId id);
  void reset(Stream& stream);
  // Calls on_ready, and gives the peer credit unless replies to it are piling up.
  Result<void> wake(Stream& stream);

  std::map<StreamId, Stream>& streams() { return streams_; }
  std::size_t buffered_bytes() const;

 private:
  Result<void> take_frame(const MuxerFrame& frame, Instant now);
  Stream& add(StreamId id, Instant now);
  std::uint32_t top_up_window(Stream& stream);
  Result<bool> send_share(Stream& stream, Instant now);
  void remove(Stream& stream);

  User& user_;
  std::unique_ptr<Muxer> muxer_;
  std::size_t inbound_max_;
  std::size_t inbound_count_ = 0;
  std::map<StreamId, Stream> streams_;
  Bytes framed_;
};

}  // namespace assay::p2p
