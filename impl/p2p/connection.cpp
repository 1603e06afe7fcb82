#include "assay/p2p/connection.hpp"

#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/base/version.hpp"
#include "assay/p2p/bitswap_message.hpp"
#include "assay/p2p/channel_protocols.hpp"
#include "assay/p2p/internal/framing.hpp"
#include "assay/p2p/internal/noise.hpp"
#include "assay/p2p/internal/stream_protocols.hpp"

namespace assay::p2p {

LocalPeer::LocalPeer(const ipfs::PrivateKey& key, const RandomBytes& secret,
                     WireOptions wire_options)
    : options(std::move(wire_options)),
      noise_secret(secret),
      noise_payload(Noise::make_payload(key, secret)) {
  ASSAY_CHECK(!options.muxers.empty());
  description.public_key = key.public_key().encode();
  description.agent = "assay/" + std::string(version());
  for (const std::string_view id : {kIdentifyProtocolId, kPingProtocolId, kBitswapProtocolId}) {
    description.protocols.emplace_back(id);
  }
  if (options.serve_kademlia) {
    description.protocols.push_back(options.kademlia_protocol);
  }
  for (const Protocol protocol : options.channels) {
    description.protocols.emplace_back(channel_protocol(protocol).id);
  }
}

// Each layer starts when the one below it has ended its handshake, and gets the bytes left over.
class Connection::Layers {
 public:
  Layers(const LocalPeer& local_peer, const Setup& given)
      : local(local_peer),
        setup(given),
        last_received(given.now),
        security(is_dialer(), {std::string(kNoiseProtocolId)}, output) {}

  bool is_dialer() const { return setup.dialled.has_value(); }

  Result<void> receive_raw(ByteView& input) {
    if (!noise) {
      ASSAY_ASSIGN(const bool agreed, security.receive(input, output));
      if (!agreed) {
        return {};
      }
      noise.emplace(local.noise_payload, local.noise_secret, setup.ephemeral_secret, setup.dialled,
                    output);
      setup.ephemeral_secret.fill(0);
    }
    return noise->receive(input, output, plaintext);
  }

  Result<void> receive_plain(ByteView& input, Instant now) {
    if (!protocols) {
      ASSAY_ASSIGN(const bool agreed, negotiate_muxer(input));
      if (!agreed) {
        return {};
      }
      muxer = *std::ranges::find(local.options.muxers, muxing->protocol(), protocol_id);
      protocols.emplace(local, setup, Muxer::make(muxer, is_dialer()), now);
    }
    return protocols->receive(input, now);
  }

  Result<bool> negotiate_muxer(ByteView& input) {
    Bytes lines;
    if (!muxing) {
      std::vector<std::string> offered;
      offered.reserve(local.options.muxers.size());
      for (const MuxerKind kind : local.options.muxers) {
        offered.emplace_back(protocol_id(kind));
      }
      muxing.emplace(is_dialer(), std::move(offered), lines);
    }
    Result<bool> agreed = muxing->receive(input, lines);
    noise->encrypt(lines, output);
    return agreed;
  }

  const LocalPeer& local;
  Setup setup;
  Instant last_received;
  Bytes raw;
  Bytes plaintext;
  Bytes output;
  Negotiation security;
  std::optional<Noise> noise;
  std::optional<Negotiation> muxing;
  MuxerKind muxer = MuxerKind::yamux;
  std::optional<StreamProtocols> protocols;
};

Connection::Connection(const LocalPeer& local, const Setup& setup)
    : layers_(std::make_unique<Layers>(local, setup)) {}

Connection::~Connection() = default;

Result<void> Connection::receive(ByteView bytes, Instant now) {
  Layers& layers = *layers_;
  layers.last_received = now;
  ByteView raw = layers.raw.append(bytes);
  ASSAY_TRY(layers.receive_raw(raw));
  keep_rest(layers.raw, raw);
  if (layers.noise && layers.noise->peer()) {
    ByteView plaintext = layers.plaintext;
    ASSAY_TRY(layers.receive_plain(plaintext, now));
    keep_rest(layers.plaintext, plaintext);
  }
  if (buffered_bytes() > layers.local.options.connection_buffers_max_bytes) {
    return fail(Errc::limit_exceeded, "the peer makes us hold too much");
  }
  return {};
}

Result<Bytes> Connection::take_output(Instant now) {
  if (layers_->protocols) {
    ASSAY_ASSIGN(const Bytes plaintext, layers_->protocols->take_output(now));
    layers_->noise->encrypt(plaintext, layers_->output);
  }
  return std::exchange(layers_->output, {});
}

Result<void> Connection::expire(Instant now) {
  Layers& layers = *layers_;
  const WireOptions& options = layers.local.options;
  if (identified() == nullptr && now - layers.setup.now >= options.handshake_timeout) {
    return fail(Errc::timed_out, "the handshake timed out");
  }
  if ((!layers.raw.empty() || !layers.plaintext.empty()) &&
      now - layers.last_received >= options.stall_timeout) {
    return fail(Errc::timed_out, "the peer has stalled in the middle of a frame");
  }
  return layers.protocols ? layers.protocols->expire(now) : Result<void>();
}

const Identify* Connection::identified() const {
  const std::optional<StreamProtocols>& protocols = layers_->protocols;
  return protocols && protocols->identified() ? &*protocols->identified() : nullptr;
}

const ipfs::PeerId& Connection::peer() const {
  return *layers_->noise->peer();
}

MuxerKind Connection::muxer() const {
  return layers_->muxer;
}

Arrivals Connection::take_arrivals() {
  return layers_->protocols->take_arrivals();
}

void Connection::send(Envelope envelope, Instant now) {
  layers_->protocols->send(std::move(envelope), now);
}

bool Connection::has_channel(const Envelope& outgoing) const {
  return layers_->protocols->has_channel(outgoing);
}

void Connection::ping(std::uint64_t exchange, const RandomBytes& payload, Instant now) {
  layers_->protocols->ping(exchange, as_bytes(payload), now);
}

void Connection::abandon() {
  layers_->protocols->abandon();
}

std::size_t Connection::buffered_bytes() const {
  const Layers& layers = *layers_;
  return layers.raw.size() + layers.plaintext.size() + layers.output.size() +
         (layers.protocols ? layers.protocols->buffered_bytes() : 0);
}

}  // namespace assay::p2p
