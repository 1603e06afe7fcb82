#include "assay/ipfs/cid.hpp"

#include <fmt/core.h>

#include <ostream>

#include "assay/base/text.hpp"
#include "assay/base/varint.hpp"

namespace assay::ipfs {
namespace {

constexpr std::size_t kV0TextBytes = 46;
constexpr std::uint64_t kCodecMax = (std::uint64_t{1} << 63) - 1;

Bytes v1_prefix(Codec codec) {
  Bytes prefix = "\x01";
  append_varint(prefix, static_cast<std::uint64_t>(codec));
  return prefix;
}

// The specification's "Decoding Algorithm".
Result<Cid> decode_text_form(std::string_view text) {
  if (text.starts_with("Qm")) {
    if (text.size() != kV0TextBytes) {
      return fail(Errc::bad_syntax,
                  fmt::format("a CIDv0 has {} characters, not {}", kV0TextBytes, text.size()));
    }
    ASSAY_ASSIGN(const Bytes bytes, from_base(Base::base58btc, text));
    return Cid::from_bytes(bytes);
  }
  ASSAY_ASSIGN(const Bytes bytes, from_multibase(text));
  ASSAY_ASSIGN(Cid cid, Cid::from_bytes(bytes));
  if (cid.version() == 0) {
    return fail(Errc::bad_syntax, "a CIDv0 cannot have a multibase prefix");
  }
  return cid;
}

}  // namespace

Result<CidView> CidView::take(ByteView& input) {
  ByteView rest = input;
  if (!rest.starts_with(kV0Prefix)) {
    if (!rest.starts_with('\x01')) {
      return fail(Errc::bad_syntax, "the CID is of neither version 0 nor version 1");
    }
    rest.remove_prefix(1);
    if (!take_varint(rest)) {
      return fail(Errc::bad_syntax, "the CID's codec is not a minimal varint");
    }
  }
  ASSAY_TRY(take_multihash(rest));
  const CidView cid(input.substr(0, input.size() - rest.size()));
  input = rest;
  return cid;
}

Result<CidView> CidView::from_v1_bytes(ByteView bytes) {
  ASSAY_ASSIGN(const CidView cid, take(bytes));
  if (!bytes.empty()) {
    return fail(Errc::bad_syntax, "there are bytes after the CID");
  }
  return cid;
}

Codec CidView::v1_codec() const {
  ByteView rest = bytes_.substr(1);
  return static_cast<Codec>(*take_varint(rest));
}

ByteView CidView::v1_multihash() const {
  ByteView rest = bytes_.substr(1);
  take_varint(rest);
  return rest;
}

std::string CidView::to_string() const {
  return version() == 0 ? to_base(Base::base58btc, bytes_) : to_multibase(Base::base32, bytes_);
}

Cid Cid::v1(Codec codec, const Sha256Digest& digest) {
  return {v1_prefix(codec).append(CidView::kV0Prefix), as_bytes(digest)};
}

Result<Cid> Cid::v1(Codec codec, ByteView multihash) {
  if (static_cast<std::uint64_t>(codec) > kCodecMax) {
    return fail(Errc::invalid, "a codec has at most 63 bits");
  }
  ASSAY_TRY(decode_multihash(multihash));
  return Cid(v1_prefix(codec), multihash);
}

Result<Cid> Cid::from_bytes(ByteView bytes) {
  ASSAY_ASSIGN(const CidView view, CidView::from_bytes(bytes));
  return Cid(view);
}

Result<Cid> Cid::parse(std::string_view text) {
  Result<Cid> cid = decode_text_form(text);
  if (!cid) {
    cid.error().message =
        fmt::format("{} is not a CID: {}; copy a whole one, such as Qm... or bafy...", quote(text),
                    cid.error().message);
  }
  return cid;
}

Cid Cid::to_v1() const {
  return {v1_prefix(codec()), multihash()};
}

Result<Cid> Cid::to_v0() const {
  if (codec() != Codec::dag_pb || !CidView::is_v0(multihash())) {
    return fail(Errc::invalid,
                fmt::format("{} has no CIDv0, which needs dag-pb and SHA-256", to_string()));
  }
  return Cid({}, multihash());
}

std::ostream& operator<<(std::ostream& out, const Cid& cid) {
  return out << cid.to_string();
}

}  // namespace assay::ipfs
