#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/base/signature.hpp"
#include "assay/containers/capability.hpp"

// RDF Signify: Ed25519 keys as IRIs, and signatures of ERIS URNs.
namespace assay::containers {

using PublicKey = std::array<std::uint8_t, 32>;

inline PublicKey public_key_of(const Ed25519Key& key) {
  return to_digest(key.public_key());
}

// Writes urn:ed25519:pk:..., as the DMC paper does. Reads that and crypto:ed25519:pk:...
std::string key_iri(const PublicKey& key);
Result<PublicKey> parse_key_iri(std::string_view iri);

// crypto:ed25519:sk:... An error never quotes the text.
std::string secret_key_iri(const Ed25519Key& key);
Result<Ed25519Key> parse_secret_key_iri(std::string_view iri);

// A key file holds the secret key's IRI. Only its owner may read it, and it is never replaced.
Result<void> create_key_file(const std::string& path, const Ed25519Key& key);
Result<Ed25519Key> read_key_file(const std::string& path);

// Replicas diverge unless they accept exactly the same signatures, so the rule is narrower than
// RFC 8032's: S is reduced, neither point is of small order or spelled oddly, and the equation
// holds without the cofactor.
bool is_valid_signature(ByteView public_key, ByteView message, ByteView signature);

struct Signature {
  Capability message;  // What is signed is the text of its URN.
  PublicKey key{};
  Bytes value;

  static Signature of(const Capability& message, const Ed25519Key& key);
  bool is_valid() const;
};

}  // namespace assay::containers
