#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

// Self-describing digests: https://github.com/multiformats/multihash
namespace assay::ipfs {

// Codes from the multicodec table. A multihash may hold any other; these are what we can compute.
enum class HashCode : std::uint64_t {
  identity = 0x00,
  sha1 = 0x11,
  sha2_256 = 0x12,
  sha2_512 = 0x13,
  sha3_512 = 0x14,
  sha3_384 = 0x15,
  sha3_256 = 0x16,
  sha3_224 = 0x17,
  sha2_384 = 0x20,
  blake2b_256 = 0xB220,
  blake2b_512 = 0xB240,
};

// Three times what Kubo allows an identity digest, and small enough for a database key.
constexpr std::size_t kDigestMaxBytes = 384;

// By its name in the table, such as "sha2-256".
std::optional<HashCode> hash_named(std::string_view name);

// Points into the bytes that it was read from.
struct MultihashView {
  HashCode code;
  ByteView digest;
};

// Takes a multihash off the front of `input`.
Result<MultihashView> take_multihash(ByteView& input);
// `bytes` must be one multihash and nothing more.
Result<MultihashView> decode_multihash(ByteView bytes);
Bytes encode_multihash(const MultihashView& multihash);

// The multihash of `data`, its digest cut to `digest_bytes` if given. Fails with Errc::unsupported
// for a function that we lack. An identity digest cannot be cut.
Result<Bytes> compute_multihash(HashCode code, ByteView data,
                                std::optional<std::size_t> digest_bytes = std::nullopt);

}  // namespace assay::ipfs
