#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "assay/base/result.hpp"
#include "assay/ipfs/peer_id.hpp"

namespace assay::p2p {

constexpr std::string_view kNoiseProtocolId = "/noise";

// Noise_XX_25519_ChaChaPoly_SHA256 as libp2p uses it: the handshake, then the encrypted stream.
// Names follow section 5 of https://noiseprotocol.org/noise.html
// https://github.com/libp2p/specs/blob/master/noise/README.md
class Noise {
 public:
  using Key = std::array<std::uint8_t, 32>;

  // What a peer sends with its static key, to show whose it is.
  static Bytes make_payload(const ipfs::PrivateKey& identity, const Key& static_secret);

  // Whoever expects a certain peer is the initiator.
  Noise(Bytes payload, const Key& static_secret, const Key& ephemeral_secret,
        std::optional<ipfs::PeerId> expected, Bytes& out);
  Noise(const Noise&) = delete;
  Noise& operator=(const Noise&) = delete;
  ~Noise();

  // Takes whole messages. Handshake answers go to `out`, and what is decrypted to `plaintext`.
  Result<void> receive(ByteView& input, Bytes& out, Bytes& plaintext);
  // Empty until the handshake has ended.
  const std::optional<ipfs::PeerId>& peer() const { return peer_; }
  void encrypt(ByteView plaintext, Bytes& out);

 private:
  struct Cipher {
    Key key{};
    std::uint64_t nonce = 0;

    void seal(ByteView associated, ByteView plaintext, Bytes& out);
    Result<void> open(ByteView associated, ByteView ciphertext, Bytes& out);
  };

  Result<void> answer_first(ByteView message, Bytes& out);
  Result<void> answer_second(ByteView message, Bytes& out);
  Result<void> take_third(ByteView message);

  void write_ephemeral(Bytes& message);
  Result<void> read_ephemeral(ByteView& message);
  Result<void> write_identity(Bytes& message);
  Result<ipfs::PeerId> read_identity(ByteView message);

  void mix_hash(ByteView data);
  Result<void> mix_shared_key(const Key& secret, ByteView public_key);
  void encrypt_and_hash(ByteView plaintext, Bytes& message);
  Result<Bytes> decrypt_and_hash(ByteView ciphertext);
  void split(const ipfs::PeerId& peer);

  Bytes payload_;
  Key static_secret_;
  Key ephemeral_secret_;
  std::optional<ipfs::PeerId> expected_;
  std::optional<ipfs::PeerId> peer_;
  Bytes remote_ephemeral_;
  Key hash_{};
  Key chaining_key_{};
  Cipher handshake_;
  Cipher sending_;
  Cipher receiving_;
};

}  // namespace assay::p2p
