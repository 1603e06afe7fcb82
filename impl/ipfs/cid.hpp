#pragma once

#include <compare>
#include <cstdint>
#include <iosfwd>
#include <string>
#include <string_view>

#include "assay/base/bytes.hpp"
#include "assay/base/hash.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/multibase.hpp"
#include "assay/ipfs/multihash.hpp"
#include "assay/ipfs/short_bytes.hpp"

namespace assay::ipfs {

// Codes from the multicodec table. A CID may hold any other.
enum class Codec : std::uint64_t {
  cbor = 0x51,
  raw = 0x55,
  dag_pb = 0x70,
  dag_cbor = 0x71,
  libp2p_key = 0x72,
  dag_json = 0x0129,
  json = 0x0200,
};

class Cid;

// A well-formed binary CID that lies in someone else's bytes, such as a link in a block.
class CidView {
 public:
  // `bytes` must be one CID and nothing more.
  static Result<CidView> from_bytes(ByteView bytes) {
    return is_v0(bytes) ? CidView(bytes) : from_v1_bytes(bytes);
  }
  // Takes a CID off the front of `input`.
  static Result<CidView> take(ByteView& input);

  ByteView bytes() const { return bytes_; }
  int version() const { return bytes_.starts_with(kV0Prefix) ? 0 : 1; }
  Codec codec() const { return version() == 0 ? Codec::dag_pb : v1_codec(); }
  ByteView multihash() const { return version() == 0 ? bytes_ : v1_multihash(); }
  std::string to_string() const;

  bool operator==(const CidView&) const = default;

 private:
  friend class Cid;
  static constexpr ByteView kV0Prefix = "\x12\x20";
  static constexpr std::size_t kV0Bytes = 34;

  explicit CidView(ByteView bytes) : bytes_(bytes) {}
  static bool is_v0(ByteView bytes) {
    return bytes.size() == kV0Bytes && bytes.starts_with(kV0Prefix);
  }
  static Result<CidView> from_v1_bytes(ByteView bytes);
  Codec v1_codec() const;
  ByteView v1_multihash() const;

  ByteView bytes_;
};

// A content identifier, version 0 or 1: https://github.com/multiformats/cid
// A 40-byte value, ordered by its binary form. The two versions of one block's CID are not equal.
class Cid {
 public:
  // "bafkqaaa", the empty raw block.
  Cid() : bytes_(ByteView("\x01\x55\x00\x00", 4)) {}
  explicit Cid(CidView view) : bytes_(view.bytes()) {}

  static Cid v0(const Sha256Digest& digest) { return {CidView::kV0Prefix, as_bytes(digest)}; }
  static Cid v1(Codec codec, const Sha256Digest& digest);
  static Result<Cid> v1(Codec codec, ByteView multihash);
  static Result<Cid> from_bytes(ByteView bytes);
  // "Qm..." or a CIDv1 in any multibase.
  static Result<Cid> parse(std::string_view text);

  // Views last until this Cid is moved or changed.
  operator CidView() const { return CidView(bytes()); }
  ByteView bytes() const { return bytes_.view(); }
  int version() const { return CidView(*this).version(); }
  Codec codec() const { return CidView(*this).codec(); }
  ByteView multihash() const { return CidView(*this).multihash(); }

  Cid to_v1() const;
  // Only a dag-pb block with a whole SHA-256 digest has one.
  Result<Cid> to_v0() const;

  // Version 0 in base58btc, version 1 in base32.
  std::string to_string() const { return CidView(*this).to_string(); }
  // As version 1, since version 0 has no multibase form.
  std::string to_string(Base base) const { return to_multibase(base, to_v1().bytes()); }

  bool operator==(const Cid&) const = default;
  std::strong_ordering operator<=>(const Cid&) const = default;

 private:
  Cid(ByteView head, ByteView tail) : bytes_(head, tail) {}

  ShortBytes bytes_;
};

std::ostream& operator<<(std::ostream& out, const Cid& cid);

}  // namespace assay::ipfs

template <>
struct std::hash<assay::ipfs::Cid> {
  std::size_t operator()(const assay::ipfs::Cid& cid) const noexcept {
    return assay::ipfs::hash_identifier(cid.bytes());
  }
};
