#include "assay/p2p/internal/noise.hpp"

#include <sodium.h>

#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/base/hash.hpp"
#include "assay/p2p/internal/framing.hpp"
#include "assay/p2p/internal/protobuf.hpp"

namespace assay::p2p {
namespace {

using Key = Noise::Key;

constexpr std::string_view kProtocolName = "Noise_XX_25519_ChaChaPoly_SHA256";
constexpr std::string_view kSignaturePrefix = "noise-libp2p-static-key:";
constexpr std::size_t kKeyBytes = sizeof(Key);
constexpr std::size_t kTagBytes = crypto_aead_chacha20poly1305_ietf_ABYTES;
constexpr std::size_t kLengthBytes = 2;
constexpr std::size_t kPlaintextMaxBytes = 65535 - kTagBytes;

enum PayloadField : std::uint8_t { kIdentityKey = 1, kIdentitySignature = 2 };

Bytes public_key_of(const Key& secret) {
  // This also picks the fastest ciphers that the processor has.
  ASSAY_CHECK(sodium_init() >= 0);
  Key key;
  crypto_scalarmult_base(key.data(), secret.data());
  return Bytes(as_bytes(key));
}

Key hmac(const Key& key, ByteView data) {
  Key code;
  crypto_auth_hmacsha256(code.data(), unsigned_data(data), data.size(), key.data());
  return code;
}

std::pair<Key, Key> hkdf(const Key& chaining_key, ByteView material) {
  const Key extracted = hmac(chaining_key, material);
  const Key first = hmac(extracted, "\x01");
  return {first, hmac(extracted, Bytes(as_bytes(first)) + '\x02')};
}

std::array<std::uint8_t, 12> nonce_bytes(std::uint64_t nonce) {
  std::array<std::uint8_t, 12> bytes{};
  for (std::size_t i = 0; i < sizeof nonce; ++i) {
    bytes[4 + i] = static_cast<std::uint8_t>(nonce >> (8 * i));
  }
  return bytes;
}

std::uint8_t* extend(Bytes& out, std::size_t size) {
  out.resize(out.size() + size);
  return reinterpret_cast<std::uint8_t*>(out.data() + out.size() - size);
}

void append_message(Bytes& out, ByteView message) {
  append_big_endian(out, message.size(), kLengthBytes);
  out += message;
}

Result<ipfs::PeerId> verify_payload(ByteView payload, ByteView static_key) {
  ByteView encoded_key;
  ByteView signature;
  ASSAY_TRY(read_fields(payload, "the Noise payload", [&](auto& field) {
    if (field.tag_and_type() == bytes_field(kIdentityKey)) {
      encoded_key = bytes_of(field);
    } else if (field.tag_and_type() == bytes_field(kIdentitySignature)) {
      signature = bytes_of(field);
    } else {
      field.skip();
    }
  }));
  ASSAY_ASSIGN(const ipfs::PublicKey key, ipfs::PublicKey::decode(encoded_key));
  if (!key.verify(Bytes(kSignaturePrefix).append(static_key), signature)) {
    return fail(Errc::invalid, "the peer's identity did not sign its Noise key");
  }
  return ipfs::PeerId(key);
}

}  // namespace

void Noise::Cipher::seal(ByteView associated, ByteView plaintext, Bytes& out) {
  crypto_aead_chacha20poly1305_ietf_encrypt(extend(out, plaintext.size() + kTagBytes), nullptr,
                                            unsigned_data(plaintext), plaintext.size(),
                                            unsigned_data(associated), associated.size(), nullptr,
                                            nonce_bytes(nonce++).data(), key.data());
}

Result<void> Noise::Cipher::open(ByteView associated, ByteView ciphertext, Bytes& out) {
  if (ciphertext.size() < kTagBytes ||
      crypto_aead_chacha20poly1305_ietf_decrypt(
          extend(out, ciphertext.size() - kTagBytes), nullptr, nullptr, unsigned_data(ciphertext),
          ciphertext.size(), unsigned_data(associated), associated.size(),
          nonce_bytes(nonce++).data(), key.data()) != 0) {
    return fail(Errc::invalid, "a Noise message is not authentic");
  }
  return {};
}

Bytes Noise::make_payload(const ipfs::PrivateKey& identity, const Key& static_secret) {
  Bytes payload;
  protozero::pbf_writer writer(payload);
  write_bytes(writer, kIdentityKey, identity.public_key().encode());
  write_bytes(writer, kIdentitySignature,
              identity.sign(Bytes(kSignaturePrefix) + public_key_of(static_secret)));
  return payload;
}

Noise::Noise(Bytes payload, const Key& static_secret, const Key& ephemeral_secret,
             std::optional<ipfs::PeerId> expected, Bytes& out)
    : payload_(std::move(payload)),
      static_secret_(static_secret),
      ephemeral_secret_(ephemeral_secret),
      expected_(std::move(expected)) {
  std::ranges::copy(kProtocolName, hash_.begin());
  chaining_key_ = hash_;
  mix_hash("");  // The prologue.
  if (expected_) {
    Bytes message;
    write_ephemeral(message);
    mix_hash("");  // The payload.
    append_message(out, message);
  }
}

Noise::~Noise() {
  for (Key* key : {&static_secret_, &ephemeral_secret_, &chaining_key_, &handshake_.key,
                   &sending_.key, &receiving_.key}) {
    sodium_memzero(key->data(), key->size());
  }
}

Result<void> Noise::receive(ByteView& input, Bytes& out, Bytes& plaintext) {
  while (input.size() >= kLengthBytes) {
    const std::size_t size = read_big_endian(input.substr(0, kLengthBytes));
    if (input.size() < kLengthBytes + size) {
      break;
    }
    const ByteView message = input.substr(kLengthBytes, size);
    input.remove_prefix(kLengthBytes + size);
    if (peer_) {
      ASSAY_TRY(receiving_.open("", message, plaintext));
    } else if (expected_) {
      ASSAY_TRY(answer_second(message, out));
    } else {
      ASSAY_TRY(remote_ephemeral_.empty() ? answer_first(message, out) : take_third(message));
    }
  }
  return {};
}

void Noise::encrypt(ByteView plaintext, Bytes& out) {
  ASSAY_CHECK(peer_);
  while (!plaintext.empty()) {
    const ByteView part = plaintext.substr(0, kPlaintextMaxBytes);
    append_big_endian(out, part.size() + kTagBytes, kLengthBytes);
    sending_.seal("", part, out);
    plaintext.remove_prefix(part.size());
  }
}

// -> e, and then <- e, ee, s, es
Result<void> Noise::answer_first(ByteView message, Bytes& out) {
  ASSAY_TRY(read_ephemeral(message));
  mix_hash(message);
  Bytes answer;
  write_ephemeral(answer);
  ASSAY_TRY(mix_shared_key(ephemeral_secret_, remote_ephemeral_));
  ASSAY_TRY(write_identity(answer));
  append_message(out, answer);
  return {};
}

// <- e, ee, s, es, and then -> s, se
Result<void> Noise::answer_second(ByteView message, Bytes& out) {
  ASSAY_TRY(read_ephemeral(message));
  ASSAY_TRY(mix_shared_key(ephemeral_secret_, remote_ephemeral_));
  ASSAY_ASSIGN(const ipfs::PeerId peer, read_identity(message));
  if (peer != expected_) {
    return fail(Errc::invalid, "the peer there is " + peer.to_string());
  }
  Bytes answer;
  ASSAY_TRY(write_identity(answer));
  append_message(out, answer);
  split(peer);
  return {};
}

// -> s, se
Result<void> Noise::take_third(ByteView message) {
  ASSAY_ASSIGN(const ipfs::PeerId peer, read_identity(message));
  split(peer);
  return {};
}

void Noise::write_ephemeral(Bytes& message) {
  const Bytes key = public_key_of(ephemeral_secret_);
  mix_hash(key);
  message += key;
}

Result<void> Noise::read_ephemeral(ByteView& message) {
  if (message.size() < kKeyBytes) {
    return fail(Errc::bad_syntax, "a Noise handshake message is too short");
  }
  remote_ephemeral_ = message.substr(0, kKeyBytes);
  message.remove_prefix(kKeyBytes);
  mix_hash(remote_ephemeral_);
  return {};
}

Result<void> Noise::write_identity(Bytes& message) {
  encrypt_and_hash(public_key_of(static_secret_), message);
  ASSAY_TRY(mix_shared_key(static_secret_, remote_ephemeral_));
  encrypt_and_hash(payload_, message);
  return {};
}

Result<ipfs::PeerId> Noise::read_identity(ByteView message) {
  constexpr std::size_t kSealedKeyBytes = kKeyBytes + kTagBytes;
  if (message.size() < kSealedKeyBytes) {
    return fail(Errc::bad_syntax, "a Noise handshake message is too short");
  }
  ASSAY_ASSIGN(const Bytes static_key, decrypt_and_hash(message.substr(0, kSealedKeyBytes)));
  ASSAY_TRY(mix_shared_key(ephemeral_secret_, static_key));
  ASSAY_ASSIGN(const Bytes payload, decrypt_and_hash(message.substr(kSealedKeyBytes)));
  return verify_payload(payload, static_key);
}

void Noise::mix_hash(ByteView data) {
  hash_ = sha256(Bytes(as_bytes(hash_)).append(data));
}

Result<void> Noise::mix_shared_key(const Key& secret, ByteView public_key) {
  Key shared;
  if (crypto_scalarmult(shared.data(), secret.data(), unsigned_data(public_key)) != 0) {
    return fail(Errc::invalid, "the peer's Noise key has a small order");
  }
  std::tie(chaining_key_, handshake_.key) = hkdf(chaining_key_, as_bytes(shared));
  handshake_.nonce = 0;
  return {};
}

void Noise::encrypt_and_hash(ByteView plaintext, Bytes& message) {
  const std::size_t start = message.size();
  handshake_.seal(as_bytes(hash_), plaintext, message);
  mix_hash(ByteView(message).substr(start));
}

Result<Bytes> Noise::decrypt_and_hash(ByteView ciphertext) {
  Bytes plaintext;
  ASSAY_TRY(handshake_.open(as_bytes(hash_), ciphertext, plaintext));
  mix_hash(ciphertext);
  return plaintext;
}

void Noise::split(const ipfs::PeerId& peer) {
  std::tie(sending_.key, receiving_.key) = hkdf(chaining_key_, "");
  if (!expected_) {
    std::swap(sending_.key, receiving_.key);
  }
  sodium_memzero(ephemeral_secret_.data(), ephemeral_secret_.size());
  peer_ = peer;
}

}  // namespace assay::p2p
