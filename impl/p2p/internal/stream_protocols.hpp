#pragma once

#include <deque>
#include <tuple>

#include "assay/p2p/connection.hpp"
#include "assay/p2p/internal/stream_table.hpp"

namespace assay::p2p {

// What is said on the streams of a connection. See Connection for the public functions.
class StreamProtocols final : private StreamTable::User {
 public:
  // Opens identify. `local` must outlive this.
  StreamProtocols(const LocalPeer& local, const Connection::Setup& setup,
                  std::unique_ptr<Muxer> muxer, Instant now);

  Result<void> receive(ByteView& input, Instant now) { return table_.receive(input, now); }
  Result<Bytes> take_output(Instant now);
  Result<void> expire(Instant now);

  const std::optional<Identify>& identified() const { return identified_; }
  Arrivals take_arrivals();
  void send(Envelope envelope, Instant now);
  bool has_channel(const Envelope& outgoing) const;
  void ping(std::uint64_t exchange, ByteView payload, Instant now);
  void abandon();
  std::size_t buffered_bytes() const { return table_.buffered_bytes() + queued_bytes_; }

 private:
  Result<bool> on_ready(Stream& stream) override;
  void on_sent(Stream& stream, std::size_t size) override;
  void on_gone(Stream& stream) override;

  Result<bool> negotiate(Stream& stream, ByteView& input);
  void start_serving(Stream& stream, std::string_view protocol);
  Result<void> serve(Stream& stream, ByteView& input);
  Result<void> read_answer(Stream& stream, ByteView& input);
  void arrive(Envelope envelope);
  Result<void> check_queue() const;

  void start_channel(Stream& stream, Protocol protocol, std::uint64_t number);
  // Bad framing costs only the stream, for which it returns false.
  Result<bool> read_channel(Stream& stream, ByteView& input);
  void send_on_channel(const Envelope& envelope, Instant now);
  void end_channel(Stream& stream);

  Stream& open(Stream::Use use, std::string_view protocol, Instant now);
  void send_notice(const Envelope& notice, Instant now);
  void send_reply(const Envelope& reply, Instant now);
  void open_requests(Instant now);
  void finish(Stream& stream);

  const LocalPeer& local_;
  Bytes remote_address_;
  StreamTable table_;
  std::optional<Identify> identified_;
  Arrivals arrivals_;
  std::array<std::optional<StreamId>, kProtocolCount> notice_streams_;
  // By protocol, whether we opened it, and number.
  std::map<std::tuple<Protocol, bool, std::uint64_t>, StreamId> channels_;
  std::uint64_t next_inbound_channel_;
  std::deque<Envelope> waiting_requests_;
  std::size_t open_requests_ = 0;
  std::size_t queued_bytes_ = 0;  // Of the arrivals.
};

}  // namespace assay::p2p
