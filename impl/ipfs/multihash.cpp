#include "assay/ipfs/multihash.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>
#include <sodium.h>

#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/base/hash.hpp"
#include "assay/base/varint.hpp"

namespace assay::ipfs {
namespace {

template <const EVP_MD* (*Algorithm)()>
Bytes openssl_digest(ByteView data) {
  std::array<std::uint8_t, EVP_MAX_MD_SIZE> digest;
  unsigned size = 0;
  ASSAY_CHECK(EVP_Digest(data.data(), data.size(), digest.data(), &size, Algorithm(), nullptr));
  return Bytes(as_bytes(digest).substr(0, size));
}

template <std::size_t Size>
Bytes blake2b_digest(ByteView data) {
  std::array<std::uint8_t, Size> digest;
  crypto_generichash_blake2b(digest.data(), Size, unsigned_data(data), data.size(), nullptr, 0);
  return Bytes(as_bytes(digest));
}

template <auto Function>
Bytes base_digest(ByteView data) {
  return Bytes(as_bytes(Function(data)));
}

struct HashFunction {
  HashCode code;
  std::string_view name;
  Bytes (*digest)(ByteView);
};

constexpr std::array<HashFunction, 11> kFunctions = {{
    {HashCode::sha2_256, "sha2-256", base_digest<sha256>},
    {HashCode::sha2_384, "sha2-384", base_digest<sha384>},
    {HashCode::sha2_512, "sha2-512", base_digest<sha512>},
    {HashCode::identity, "identity", [](ByteView data) { return Bytes(data); }},
    {HashCode::sha1, "sha1", openssl_digest<EVP_sha1>},
    {HashCode::sha3_224, "sha3-224", openssl_digest<EVP_sha3_224>},
    {HashCode::sha3_256, "sha3-256", openssl_digest<EVP_sha3_256>},
    {HashCode::sha3_384, "sha3-384", openssl_digest<EVP_sha3_384>},
    {HashCode::sha3_512, "sha3-512", openssl_digest<EVP_sha3_512>},
    {HashCode::blake2b_256, "blake2b-256", blake2b_digest<32>},
    {HashCode::blake2b_512, "blake2b-512", blake2b_digest<64>},
}};

Failure digest_too_long(std::size_t size) {
  return fail(Errc::limit_exceeded,
              fmt::format("a digest of {} bytes is over the limit of {}", size, kDigestMaxBytes));
}

}  // namespace

std::optional<HashCode> hash_named(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, name, &HashFunction::name);
  return found == kFunctions.end() ? std::nullopt : std::optional(found->code);
}

Result<MultihashView> take_multihash(ByteView& input) {
  const auto code = take_varint(input);
  const auto size = code ? take_varint(input) : std::nullopt;
  if (!size) {
    return fail(Errc::bad_syntax, "the multihash does not begin with two minimal varints");
  }
  if (*size > input.size()) {
    return fail(Errc::bad_syntax,
                fmt::format("the digest has {} of its {} bytes", input.size(), *size));
  }
  if (*size > kDigestMaxBytes) {
    return digest_too_long(*size);
  }
  const MultihashView multihash{static_cast<HashCode>(*code), input.substr(0, *size)};
  input.remove_prefix(*size);
  return multihash;
}

Result<MultihashView> decode_multihash(ByteView bytes) {
  ASSAY_ASSIGN(const MultihashView multihash, take_multihash(bytes));
  if (!bytes.empty()) {
    return fail(Errc::bad_syntax, "there are bytes after the digest");
  }
  return multihash;
}

Bytes encode_multihash(const MultihashView& multihash) {
  Bytes bytes;
  append_varint(bytes, static_cast<std::uint64_t>(multihash.code));
  append_varint(bytes, multihash.digest.size());
  bytes += multihash.digest;
  return bytes;
}

Result<Bytes> compute_multihash(HashCode code, ByteView data,
                                std::optional<std::size_t> digest_bytes) {
  const auto* function = std::ranges::find(kFunctions, code, &HashFunction::code);
  if (function == kFunctions.end()) {
    return fail(Errc::unsupported, fmt::format("hash function {:#x} is not supported",
                                               static_cast<std::uint64_t>(code)));
  }
  const Bytes digest = function->digest(data);
  const std::size_t size = digest_bytes.value_or(digest.size());
  if (size > digest.size() || (code == HashCode::identity && size != digest.size())) {
    return fail(Errc::invalid, fmt::format("this {} digest has {} bytes and cannot have {}",
                                           function->name, digest.size(), size));
  }
  if (size > kDigestMaxBytes) {
    return digest_too_long(size);
  }
  return encode_multihash({code, ByteView(digest).substr(0, size)});
}

}  // namespace assay::ipfs
