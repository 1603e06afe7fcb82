#include "assay/base/hash.hpp"

// The EVP interface that replaces these calls doubles the cost of hashing a short message.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <cstring>
#include <new>

namespace assay {

Sha256Digest sha256(ByteView bytes) {
  SHA256_CTX context;
  SHA256_Init(&context);
  SHA256_Update(&context, bytes.data(), bytes.size());
  Sha256Digest digest;
  SHA256_Final(digest.data(), &context);
  return digest;
}

Sha384Digest sha384(ByteView bytes) {
  SHA512_CTX context;
  SHA384_Init(&context);
  SHA384_Update(&context, bytes.data(), bytes.size());
  Sha384Digest digest;
  SHA384_Final(digest.data(), &context);
  return digest;
}

Sha512Digest sha512(ByteView bytes) {
  SHA512_CTX context;
  SHA512_Init(&context);
  SHA512_Update(&context, bytes.data(), bytes.size());
  Sha512Digest digest;
  SHA512_Final(digest.data(), &context);
  return digest;
}

Sha256::Sha256() {
  static_assert(sizeof(SHA256_CTX) <= sizeof(state_));
  SHA256_Init(new (state_.data()) SHA256_CTX);
}

void Sha256::update(ByteView bytes) {
  SHA256_Update(reinterpret_cast<SHA256_CTX*>(state_.data()), bytes.data(), bytes.size());
}

Sha256Digest Sha256::digest() const {
  SHA256_CTX context;
  std::memcpy(&context, state_.data(), sizeof(context));
  Sha256Digest result;
  SHA256_Final(result.data(), &context);
  return result;
}

}  // namespace assay
