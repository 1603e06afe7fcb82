#pragma once

#include <array>
#include <cstdint>

#include "assay/base/bytes.hpp"

namespace assay {

// An RFC 8032 signing key. Signatures are deterministic.
class Ed25519Key {
 public:
  using Seed = std::array<std::uint8_t, 32>;

  explicit Ed25519Key(const Seed& seed);
  // From the system's random source.
  static Ed25519Key generate();

  ByteView seed() const { return as_bytes(pair_).substr(0, 32); }
  ByteView public_key() const { return as_bytes(pair_).substr(32); }
  Bytes sign(ByteView message) const;

 private:
  std::array<std::uint8_t, 64> pair_;
};

// A key or signature that is malformed does not verify.
bool verify_ed25519(ByteView public_key, ByteView message, ByteView signature);

// RSASSA-PKCS1-v1_5 with SHA-256. The key is a DER SubjectPublicKeyInfo of 2,048 to 8,192 bits.
bool verify_rsa(ByteView public_key, ByteView message, ByteView signature);

// ECDSA with SHA-256. The key is a DER SubjectPublicKeyInfo, and the signature is DER too.
bool verify_ecdsa(ByteView public_key, ByteView message, ByteView signature);

// The same on secp256k1, with the key as a compressed point.
bool verify_secp256k1(ByteView public_key, ByteView message, ByteView signature);

}  // namespace assay
