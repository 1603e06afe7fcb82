#include "assay/containers/signify.hpp"

#include "assay/base/file.hpp"
#include "assay/base/word_lines.hpp"
#include "assay/containers/draft_file.hpp"

namespace assay::containers {
namespace {

constexpr std::size_t kKeyFileMaxBytes = 64 << 10;

// The 32 bytes of a key IRI of either spelling. `role` is "pk:" or "sk:".
std::optional<Digest> key_bytes(std::string_view iri, std::string_view role) {
  for (const std::string_view scheme : {"urn:ed25519:", "crypto:ed25519:"}) {
    if (iri.starts_with(scheme) && iri.substr(scheme.size()).starts_with(role)) {
      const std::optional<Bytes> bytes = from_base32(iri.substr(scheme.size() + role.size()));
      if (bytes && bytes->size() == sizeof(Digest)) {
        return to_digest(*bytes);
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::string key_iri(const PublicKey& key) {
  return "urn:ed25519:pk:" + to_base32(as_bytes(key));
}

Result<PublicKey> parse_key_iri(std::string_view iri) {
  if (const std::optional<Digest> key = key_bytes(iri, "pk:")) {
    return *key;
  }
  // The text is not quoted, in case it is a secret key.
  return fail(Errc::bad_syntax,
              "not a public key; expected urn:ed25519:pk: and 52 digits of upper-case Base32");
}

std::string secret_key_iri(const Ed25519Key& key) {
  return "crypto:ed25519:sk:" + to_base32(key.seed());
}

Result<Ed25519Key> parse_secret_key_iri(std::string_view iri) {
  if (const std::optional<Digest> seed = key_bytes(iri, "sk:")) {
    return Ed25519Key(*seed);
  }
  return fail(Errc::bad_syntax,
              "not a secret key; expected crypto:ed25519:sk: and 52 digits of upper-case Base32");
}

Result<void> create_key_file(const std::string& path, const Ed25519Key& key) {
  if (DraftFile::is_stream(path)) {
    return fail(Errc::invalid, "a secret key is written only to a file");
  }
  ASSAY_ASSIGN(DraftFile file, DraftFile::create(path, 0600));
  ASSAY_TRY(file.write(secret_key_iri(key) + "\n"));
  return file.publish_as_new();
}

Result<Ed25519Key> read_key_file(const std::string& path) {
  ASSAY_ASSIGN(const std::string text, read_text_file(path, kKeyFileMaxBytes));
  WordLines lines(text);
  const std::string_view iri = lines.next() ? lines.text() : "";
  return in_file(input_name(path), parse_secret_key_iri(lines.next() ? "" : iri));
}

// This is libsodium's rule as of 1.0.18. The suite `signify` tests each part of it, so a libsodium
// that changed its mind would be noticed.
bool is_valid_signature(ByteView public_key, ByteView message, ByteView signature) {
  return verify_ed25519(public_key, message, signature);
}

Signature Signature::of(const Capability& message, const Ed25519Key& key) {
  return {message, public_key_of(key), key.sign(message.urn())};
}

bool Signature::is_valid() const {
  return is_valid_signature(as_bytes(key), message.urn(), value);
}

}  // namespace assay::containers
