#include "assay/base/signature.hpp"

#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/x509.h>
#include <sodium.h>

#include <memory>

#include "assay/base/check.hpp"

namespace assay {
namespace {

using namespace std::string_view_literals;

// Smaller keys can be forged, and larger ones let a stranger waste our time.
constexpr int kRsaMinBits = 2048;
constexpr int kRsaMaxBits = 8192;

void start_sodium() {
  static const bool started = sodium_init() >= 0;
  ASSAY_CHECK(started);
}

bool is_acceptable(const EVP_PKEY* key, int type) {
  const int bits = EVP_PKEY_get_bits(key);
  return EVP_PKEY_get_base_id(key) == type &&
         (type != EVP_PKEY_RSA || (bits >= kRsaMinBits && bits <= kRsaMaxBits));
}

bool verify_with_openssl(int type, ByteView der, ByteView message, ByteView signature) {
  const std::uint8_t* cursor = unsigned_data(der);
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      d2i_PUBKEY(nullptr, &cursor, static_cast<long>(der.size())), EVP_PKEY_free);
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context(EVP_MD_CTX_new(),
                                                                        EVP_MD_CTX_free);
  const bool verified =
      key && cursor == unsigned_data(der) + der.size() && is_acceptable(key.get(), type) &&
      EVP_DigestVerifyInit(context.get(), nullptr, EVP_sha256(), nullptr, key.get()) == 1 &&
      EVP_DigestVerify(context.get(), unsigned_data(signature), signature.size(),
                       unsigned_data(message), message.size()) == 1;
  ERR_clear_error();
  return verified;
}

}  // namespace

Ed25519Key::Ed25519Key(const Seed& seed) {
  start_sodium();
  std::array<std::uint8_t, crypto_sign_PUBLICKEYBYTES> public_key;
  crypto_sign_seed_keypair(public_key.data(), pair_.data(), seed.data());
}

Ed25519Key Ed25519Key::generate() {
  start_sodium();
  Seed seed;
  randombytes_buf(seed.data(), seed.size());
  return Ed25519Key(seed);
}

Bytes Ed25519Key::sign(ByteView message) const {
  std::array<std::uint8_t, crypto_sign_BYTES> signature;
  crypto_sign_detached(signature.data(), nullptr, unsigned_data(message), message.size(),
                       pair_.data());
  return Bytes(as_bytes(signature));
}

bool verify_ed25519(ByteView public_key, ByteView message, ByteView signature) {
  start_sodium();
  return public_key.size() == crypto_sign_PUBLICKEYBYTES && signature.size() == crypto_sign_BYTES &&
         crypto_sign_verify_detached(unsigned_data(signature), unsigned_data(message),
                                     message.size(), unsigned_data(public_key)) == 0;
}

bool verify_rsa(ByteView public_key, ByteView message, ByteView signature) {
  return verify_with_openssl(EVP_PKEY_RSA, public_key, message, signature);
}

bool verify_ecdsa(ByteView public_key, ByteView message, ByteView signature) {
  return verify_with_openssl(EVP_PKEY_EC, public_key, message, signature);
}

bool verify_secp256k1(ByteView public_key, ByteView message, ByteView signature) {
  // A SubjectPublicKeyInfo for this curve (RFC 5480 section 2), up to its 33-byte point.
  constexpr ByteView kDerPrefix =
      "\x30\x36\x30\x10\x06\x07\x2A\x86\x48\xCE\x3D\x02\x01"
      "\x06\x05\x2B\x81\x04\x00\x0A\x03\x22\x00"sv;
  return verify_ecdsa(Bytes(kDerPrefix).append(public_key), message, signature);
}

}  // namespace assay
