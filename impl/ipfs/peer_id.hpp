#pragma once

#include <compare>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/base/signature.hpp"
#include "assay/ipfs/cid.hpp"
#include "assay/ipfs/short_bytes.hpp"

// Keys and peer ids: https://github.com/libp2p/specs/blob/master/peer-ids/peer-ids.md
namespace assay::ipfs {

enum class KeyType { rsa = 0, ed25519 = 1, secp256k1 = 2, ecdsa = 3 };

// Room for the DER form of an 8,192-bit RSA key.
constexpr std::size_t kPublicKeyMaxBytes = 2048;

struct PublicKey {
  KeyType type = KeyType::ed25519;
  Bytes data;

  // The PublicKey protobuf. A DER key is not parsed until it is used to verify.
  static Result<PublicKey> decode(ByteView encoded);
  Bytes encode() const;
  bool verify(ByteView message, ByteView signature) const;

  bool operator==(const PublicKey&) const = default;
};

// The multihash of a peer's public key, which is also its IPNS name. A 40-byte value, ordered by
// its binary form.
class PeerId {
 public:
  // Names no peer: its bytes are empty.
  PeerId() = default;
  explicit PeerId(const PublicKey& key);

  static Result<PeerId> from_bytes(ByteView multihash);
  // Bare base58btc ("12D3Koo...", "Qm...") or a libp2p-key CID in any multibase.
  static Result<PeerId> parse(std::string_view text);

  ByteView bytes() const { return bytes_.view(); }
  // In base58btc.
  std::string to_string() const;
  // Not for the empty id.
  Cid to_cid() const;
  // Ed25519 and secp256k1 ids hold their key; others hold only its hash.
  std::optional<PublicKey> inline_key() const;

  bool operator==(const PeerId&) const = default;
  std::strong_ordering operator<=>(const PeerId&) const = default;

 private:
  ShortBytes bytes_;
};

std::ostream& operator<<(std::ostream& out, const PeerId& peer);

// A peer's own key, which is always Ed25519.
class PrivateKey {
 public:
  explicit PrivateKey(const Ed25519Key::Seed& seed) : key_(seed) {}
  static PrivateKey generate() { return PrivateKey(Ed25519Key::generate()); }

  // The PrivateKey protobuf, as other libp2p implementations store it.
  static Result<PrivateKey> decode(ByteView encoded);
  Bytes encode() const;

  PublicKey public_key() const { return {KeyType::ed25519, Bytes(key_.public_key())}; }
  PeerId peer_id() const { return PeerId(public_key()); }
  Bytes sign(ByteView message) const { return key_.sign(message); }

 private:
  explicit PrivateKey(const Ed25519Key& key) : key_(key) {}

  Ed25519Key key_;
};

}  // namespace assay::ipfs

template <>
struct std::hash<assay::ipfs::PeerId> {
  std::size_t operator()(const assay::ipfs::PeerId& peer) const noexcept {
    return assay::ipfs::hash_identifier(peer.bytes());
  }
};
