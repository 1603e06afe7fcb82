#pragma once

#include <array>
#include <optional>
#include <span>

#include "conformance/oracles/ipld_bytes.hpp"

// Multibase, multihash and CIDs, for the oracles.
namespace assay::conformance::ipld {

inline const Clause kMultibase{"Multibase, \"Multibase Table\"",
                               "https://github.com/multiformats/multibase#multibase-table"};
inline const Clause kCidDecoding{"CID, \"Decoding Algorithm\"",
                                 "https://github.com/multiformats/cid#decoding-algorithm"};

struct Base {
  std::string_view name;
  char prefix;
  std::string_view alphabet;
  unsigned bits;  // Of each digit; 0 if the bytes are written as one big number.
  bool any_case = false;
  bool padded = false;
};

// The commonest come first.
std::span<const Base> bases();
// Null if there is none.
const Base* find_base(std::string_view name);

// Both have the prefix.
std::string write_multibase(const Base& base, ByteView bytes);
Bytes read_multibase(std::string_view text, Standing& standing);

constexpr std::uint64_t kRaw = 0x55;
constexpr std::uint64_t kDagPb = 0x70;
constexpr std::uint64_t kDagCbor = 0x71;
constexpr std::uint64_t kLibp2pKey = 0x72;
constexpr std::uint64_t kIdentity = 0x00;
constexpr std::uint64_t kSha256 = 0x12;
constexpr std::uint64_t kSha512 = 0x13;

// Some entries of the multicodec table. A reader may refuse a code that it does not know.
constexpr std::array<std::uint64_t, 7> kCommonCodecs = {kRaw, kDagPb, kDagCbor, kLibp2pKey,
                                                        0x78, 0x0129, 0x0200};
struct HashFunction {
  std::uint64_t code;
  std::size_t digest_bytes;
};
constexpr std::array<HashFunction, 5> kCommonHashes = {
    {{kSha256, 32}, {kSha512, 64}, {0x11, 20}, {0x16, 32}, {0xB220, 32}}};

// Only for the identity, SHA-256 and SHA-512.
std::optional<Bytes> digest_of(std::uint64_t hash, ByteView data);

struct Cid {
  unsigned version = 1;
  std::uint64_t codec = kRaw;
  std::uint64_t hash = kIdentity;
  Bytes digest;

  static Cid of(unsigned version, std::uint64_t codec, ByteView data, std::uint64_t hash = kSha256);

  Bytes multihash() const;
  Bytes bytes() const;
  // Version 0 in bare base58btc, and version 1 in base32.
  std::string text() const;
  bool has_version_0() const { return codec == kDagPb && hash == kSha256 && digest.size() == 32; }
  bool has_large_code() const { return codec > kPortableIntegerMax || hash > kPortableIntegerMax; }

  auto operator<=>(const Cid&) const = default;
};

Cid take_cid(Cursor& input);
Cid read_cid(ByteView bytes, Standing& standing);
Cid parse_cid(std::string_view text, Standing& standing);

}  // namespace assay::conformance::ipld
