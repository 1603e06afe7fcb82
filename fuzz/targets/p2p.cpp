#include "assay/base/check.hpp"
#include "assay/p2p/bitswap_message.hpp"
#include "assay/p2p/connection.hpp"
#include "assay/p2p/internal/multistream.hpp"
#include "assay/p2p/internal/muxer.hpp"
#include "assay/p2p/kademlia_message.hpp"
#include "assay/p2p/splitter.hpp"
#include "fuzz/target.hpp"

namespace assay::fuzz {
namespace {

using p2p::Muxer;

template <class Message>
void check_round_trip(Result<Message> (*decode)(ByteView), ByteView input) {
  if (const Result<Message> message = decode(input)) {
    const Bytes bytes = encode(*message);
    ASSAY_CHECK(decode(bytes) == *message);
  }
}

void read_messages(ByteView input) {
  check_round_trip(p2p::decode_bitswap_message, input);
  check_round_trip(p2p::decode_kademlia_message, input);
  check_round_trip(p2p::decode_identify, input);
  for (const auto& block :
       p2p::decode_bitswap_message(input).value_or(p2p::BitswapMessage()).blocks) {
    static_cast<void>(hash_block(block));
  }
}

void read_frames(ByteView input) {
  Bytes out;
  for (const p2p::MuxerKind kind : {p2p::MuxerKind::yamux, p2p::MuxerKind::mplex}) {
    const std::unique_ptr<Muxer> muxer = Muxer::make(kind, false);
    for (ByteView rest = input; muxer->read(rest, out).value_or(std::nullopt);) {
    }
  }
  for (const p2p::Framing framing : {p2p::Framing::length_prefixed, p2p::Framing::cbor}) {
    p2p::Splitter splitter(framing, 1000);
    Bytes buffer;
    for (const ByteView arrived : split(input)) {
      ByteView rest = buffer.append(arrived);
      Result<std::optional<ByteView>> message = splitter.take(rest);
      while (message.value_or(std::nullopt)) {
        message = splitter.take(rest);
      }
      if (!message) {
        break;
      }
      buffer = Bytes(rest);
    }
  }
  for (const bool initiator : {false, true}) {
    ByteView rest = input;
    static_cast<void>(p2p::Negotiation(initiator, {"/a", "/b"}, out).receive(rest, out));
  }
}

const p2p::LocalPeer& local_peer() {
  static const p2p::LocalPeer peer(ipfs::PrivateKey({1}), {2}, {});
  return peer;
}

// All that a peer can send in the clear: each layer by itself, and the start of a connection.
void read_wire(ByteView input) {
  read_messages(input);
  read_frames(input);
  p2p::Connection listener(local_peer(), {.ephemeral_secret = {3}});
  static_cast<void>(listener.receive(input, {}));
}

Seeds wire_seeds() {
  const ipfs::Cid cid = ipfs::Cid::v1(ipfs::Codec::raw, sha256("x"));
  Seeds seeds = {encode(p2p::BitswapMessage{{{cid}}, true, {{p2p::cid_prefix(cid), "x"}}, {{cid}}}),
                 encode(p2p::KademliaMessage{
                     .key = "k", .record = {{"k", "v"}}, .closer_peers = {{"i", {"a"}}}}),
                 encode(local_peer().description),
                 "\xBF\x61k\x82\x01\x5F\x41x\xFF\xFF\xC1\xFB"
                 "12345678"};
  for (const p2p::MuxerKind kind : {p2p::MuxerKind::yamux, p2p::MuxerKind::mplex}) {
    const std::unique_ptr<Muxer> muxer = Muxer::make(kind, true);
    muxer->write({.stream = muxer->next_stream(), .opens = true, .data = "data", .ends = true},
                 seeds.emplace_back());
  }
  p2p::Connection dialer(local_peer(), {ipfs::PrivateKey({1}).peer_id(), "", {4}});
  p2p::Connection listener(local_peer(), {.ephemeral_secret = {3}});
  Bytes& sent = seeds.emplace_back();
  for (int turn = 0; turn < 4; ++turn) {
    const Bytes bytes = dialer.take_output({}).value();
    sent += bytes;
    ASSAY_CHECK(listener.receive(bytes, {}) &&
                dialer.receive(listener.take_output({}).value(), {}));
  }
  return seeds;
}

const Target kWire("libp2p", read_wire, wire_seeds);

}  // namespace
}  // namespace assay::fuzz
