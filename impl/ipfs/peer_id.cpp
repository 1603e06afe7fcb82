#include "assay/ipfs/peer_id.hpp"

#include <fmt/core.h>

#include <ostream>

#include "assay/base/check.hpp"
#include "assay/base/internal/protobuf.hpp"
#include "assay/base/text.hpp"

namespace assay::ipfs {
namespace {

constexpr std::size_t kInlineKeyMaxBytes = 42;
constexpr std::size_t kEd25519Bytes = 32;
constexpr std::size_t kSecp256k1Bytes = 33;
constexpr std::uint32_t kTypeField = 1;
constexpr std::uint32_t kDataField = 2;

// Public and private keys have the same two fields.
struct KeyMessage {
  KeyType type;
  ByteView data;
};

Bytes encode_key(const KeyMessage& key) {
  Bytes encoded;
  protozero::pbf_writer writer(encoded);
  writer.add_enum(kTypeField, static_cast<int>(key.type));
  writer.add_bytes(kDataField, key.data.data(), key.data.size());
  return encoded;
}

Result<KeyMessage> decode_key(ByteView encoded) {
  std::optional<std::uint64_t> type;
  ByteView data;
  ASSAY_TRY(read_fields(encoded, "the key", [&](protozero::pbf_reader& field) {
    if (field.tag_and_type() == varint_field(kTypeField)) {
      type = field.get_uint64();
    } else if (field.tag_and_type() == bytes_field(kDataField)) {
      data = bytes_of(field);
    } else {
      field.skip();
    }
  }));
  if (!type || data.empty()) {
    return fail(Errc::bad_syntax, "the key lacks its Type or its Data");
  }
  if (*type > static_cast<std::uint64_t>(KeyType::ecdsa)) {
    return fail(Errc::unsupported, fmt::format("key type {} is unknown", *type));
  }
  return KeyMessage{static_cast<KeyType>(*type), data};
}

Result<PeerId> decode_text_form(std::string_view text) {
  if (text.starts_with('1') || text.starts_with("Qm")) {
    ASSAY_ASSIGN(const Bytes bytes, from_base(Base::base58btc, text));
    return PeerId::from_bytes(bytes);
  }
  ASSAY_ASSIGN(const Bytes bytes, from_multibase(text));
  ASSAY_ASSIGN(const CidView cid, CidView::from_bytes(bytes));
  if (cid.codec() != Codec::libp2p_key) {
    return fail(Errc::bad_syntax, "its codec is not libp2p-key");
  }
  return PeerId::from_bytes(cid.multihash());
}

}  // namespace

Result<PublicKey> PublicKey::decode(ByteView encoded) {
  ASSAY_ASSIGN(const KeyMessage key, decode_key(encoded));
  if (key.data.size() > kPublicKeyMaxBytes) {
    return fail(Errc::limit_exceeded,
                fmt::format("the key is over the limit of {} bytes", kPublicKeyMaxBytes));
  }
  if ((key.type == KeyType::ed25519 && key.data.size() != kEd25519Bytes) ||
      (key.type == KeyType::secp256k1 && key.data.size() != kSecp256k1Bytes)) {
    return fail(Errc::bad_syntax, fmt::format("no key of this type has {} bytes", key.data.size()));
  }
  return PublicKey{key.type, Bytes(key.data)};
}

Bytes PublicKey::encode() const {
  return encode_key({type, data});
}

bool PublicKey::verify(ByteView message, ByteView signature) const {
  switch (type) {
    case KeyType::rsa:
      return verify_rsa(data, message, signature);
    case KeyType::ed25519:
      return verify_ed25519(data, message, signature);
    case KeyType::secp256k1:
      return verify_secp256k1(data, message, signature);
    case KeyType::ecdsa:
      return verify_ecdsa(data, message, signature);
  }
  return false;
}

PeerId::PeerId(const PublicKey& key) {
  const Bytes encoded = key.encode();
  const bool fits = encoded.size() <= kInlineKeyMaxBytes;
  bytes_ = ShortBytes(*compute_multihash(fits ? HashCode::identity : HashCode::sha2_256, encoded));
}

Result<PeerId> PeerId::from_bytes(ByteView multihash) {
  ASSAY_ASSIGN(const MultihashView parts, decode_multihash(multihash));
  const std::size_t size = parts.digest.size();
  const bool is_key = parts.code == HashCode::identity && size > 0 && size <= kInlineKeyMaxBytes;
  const bool is_hash = parts.code == HashCode::sha2_256 && size == sizeof(Sha256Digest);
  if (!is_key && !is_hash) {
    return fail(Errc::bad_syntax, "it holds neither a short key nor a SHA-256 digest");
  }
  PeerId peer;
  peer.bytes_ = ShortBytes(multihash);
  return peer;
}

Result<PeerId> PeerId::parse(std::string_view text) {
  Result<PeerId> peer = decode_text_form(text);
  if (!peer) {
    peer.error().message =
        fmt::format("{} is not a peer id: {}; copy a whole one, such as 12D3Koo...", quote(text),
                    peer.error().message);
  }
  return peer;
}

std::string PeerId::to_string() const {
  return to_base(Base::base58btc, bytes());
}

Cid PeerId::to_cid() const {
  Result<Cid> cid = Cid::v1(Codec::libp2p_key, bytes());
  ASSAY_CHECK(cid);
  return std::move(*cid);
}

std::optional<PublicKey> PeerId::inline_key() const {
  const auto parts = decode_multihash(bytes());
  if (!parts || parts->code != HashCode::identity) {
    return std::nullopt;
  }
  auto key = PublicKey::decode(parts->digest);
  return key ? std::optional(std::move(*key)) : std::nullopt;
}

std::ostream& operator<<(std::ostream& out, const PeerId& peer) {
  return out << peer.to_string();
}

Result<PrivateKey> PrivateKey::decode(ByteView encoded) {
  ASSAY_ASSIGN(const KeyMessage message, decode_key(encoded));
  if (message.type != KeyType::ed25519) {
    return fail(Errc::unsupported, "only an Ed25519 key can sign");
  }
  Ed25519Key::Seed seed{};
  message.data.copy(reinterpret_cast<char*>(seed.data()), seed.size());
  const PrivateKey key(seed);
  // An older form has the public key twice.
  const Bytes pair = Bytes(key.key_.seed()).append(key.key_.public_key());
  if (message.data != pair && message.data != Bytes(pair).append(key.key_.public_key())) {
    return fail(Errc::invalid, "the key is damaged: its two halves do not match");
  }
  return key;
}

Bytes PrivateKey::encode() const {
  return encode_key({KeyType::ed25519, Bytes(key_.seed()).append(key_.public_key())});
}

}  // namespace assay::ipfs
