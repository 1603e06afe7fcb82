#include "assay/ontospace/chain/key.hpp"

#include <absl/strings/ascii.h>
#include <cryptopp/keccak.h>
#include <secp256k1_recovery.h>
#include <sys/stat.h>

#include "assay/base/file.hpp"
#include "assay/base/signature.hpp"
#include "assay/base/text.hpp"

namespace assay::ontospace::chain {
namespace {

constexpr std::size_t kKeyFileMaxBytes = 4096;

Hash random_bytes() {
  return to_array<Hash>(Ed25519Key::generate().seed());
}

const secp256k1_context* context() {
  static const secp256k1_context* const shared = [] {
    secp256k1_context* made = secp256k1_context_create(SECP256K1_CONTEXT_SIGN);
    // Blinds the arithmetic against side channels; signatures stay the same.
    ASSAY_CHECK(secp256k1_context_randomize(made, random_bytes().data()) == 1);
    return made;
  }();
  return shared;
}

Result<Key> read_key(const std::string& path) {
  ASSAY_ASSIGN(const std::string text, read_text_file(path, kKeyFileMaxBytes));
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && (status.st_mode & (S_IRWXG | S_IRWXO)) != 0) {
    return fail(Errc::invalid,
                "others have access to this key; run: chmod 600 " + shell_quote(path));
  }
  const absl::string_view digits = absl::StripAsciiWhitespace(text);
  const std::optional<Hash> secret = array_from_0x<Hash>({digits.data(), digits.size()});
  if (!secret) {
    return fail(Errc::bad_syntax, "a key file holds 64 hex digits; `assay onto key` makes one");
  }
  return Key::from_secret(*secret);
}

}  // namespace

Hash keccak256(ByteView bytes) {
  Hash digest;
  CryptoPP::Keccak_256().CalculateDigest(digest.data(), unsigned_data(bytes), bytes.size());
  return digest;
}

Result<Key> Key::from_secret(const Hash& secret) {
  secp256k1_pubkey point;
  if (secp256k1_ec_pubkey_create(context(), &point, secret.data()) != 1) {
    return fail(Errc::invalid, "not a secp256k1 key: it is 0, or past the curve's order");
  }
  std::array<std::uint8_t, 65> tagged;
  std::size_t size = tagged.size();
  secp256k1_ec_pubkey_serialize(context(), tagged.data(), &size, &point, SECP256K1_EC_UNCOMPRESSED);
  const Hash digest = keccak256(as_bytes(tagged).substr(1));
  return Key(secret, to_array<Address>(as_bytes(digest).substr(sizeof(Hash) - sizeof(Address))));
}

Key Key::generate() {
  Result<Key> key = from_secret(random_bytes());
  return key ? *key : generate();
}

Result<Key> Key::read(const std::string& path) {
  return in_file(input_name(path), read_key(path));
}

Result<void> Key::write(const std::string& path) const {
  if (struct stat status{}; path == "-" || lstat(path.c_str(), &status) == 0) {
    return fail({Errc::invalid, "a new key needs a file that does not exist yet", 0, 0, path});
  }
  return write_file(path, to_0x(secret_) + "\n", S_IRUSR | S_IWUSR);
}

Signature Key::sign(const Hash& digest) const {
  secp256k1_ecdsa_recoverable_signature made;
  ASSAY_CHECK(secp256k1_ecdsa_sign_recoverable(context(), &made, digest.data(), secret_.data(),
                                               nullptr, nullptr) == 1);
  std::array<std::uint8_t, 2 * sizeof(Hash)> compact;
  int recovery = 0;
  secp256k1_ecdsa_recoverable_signature_serialize_compact(context(), compact.data(), &recovery,
                                                          &made);
  return {.r = to_array<Hash>(as_bytes(compact).substr(0, sizeof(Hash))),
          .s = to_array<Hash>(as_bytes(compact).substr(sizeof(Hash))),
          .y_parity = static_cast<unsigned>(recovery) & 1};
}

}  // namespace assay::ontospace::chain
