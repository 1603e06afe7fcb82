#include "assay/ipfs/block.hpp"

#include <fmt/core.h>

namespace assay::ipfs {
namespace {

Result<void> check_size(ByteView data) {
  if (data.size() > kBlockMaxBytes) {
    return fail(Errc::limit_exceeded, fmt::format("a block of {} bytes is over the limit of {}",
                                                  data.size(), kBlockMaxBytes));
  }
  return {};
}

}  // namespace

Result<BlockView> BlockView::hash_v0(ByteView data) {
  ASSAY_TRY(check_size(data));
  return BlockView(Cid::v0(sha256(data)), data);
}

Result<BlockView> BlockView::hash_v1(Codec codec, ByteView data, HashCode hash,
                                     std::optional<std::size_t> digest_bytes) {
  ASSAY_TRY(check_size(data));
  if (hash == HashCode::sha2_256 && digest_bytes.value_or(32) == 32) {
    return BlockView(Cid::v1(codec, sha256(data)), data);
  }
  if (hash != HashCode::identity && digest_bytes && *digest_bytes < kBlockDigestMinBytes) {
    return fail(Errc::unsupported,
                fmt::format("a digest of {} bytes is too short to trust; the least is {}",
                            *digest_bytes, kBlockDigestMinBytes));
  }
  ASSAY_ASSIGN(const Bytes multihash, compute_multihash(hash, data, digest_bytes));
  ASSAY_ASSIGN(Cid cid, Cid::v1(codec, multihash));
  return BlockView(std::move(cid), data);
}

Result<BlockView> BlockView::check(CidView cid, ByteView data) {
  ASSAY_ASSIGN(const MultihashView claimed, decode_multihash(cid.multihash()));
  const auto actual = hash_v1(cid.codec(), data, claimed.code, claimed.digest.size());
  if (actual && actual->cid().multihash() == cid.multihash()) {
    return BlockView(Cid(cid), data);
  }
  if (actual || actual.error().code == Errc::invalid) {
    return fail(Errc::invalid, fmt::format("block {} does not match its hash", cid.to_string()));
  }
  return fail(actual.error().code,
              fmt::format("block {}: {}", cid.to_string(), actual.error().message));
}

std::optional<ByteView> BlockSource::find(CidView cid) const {
  const ByteView multihash = cid.multihash();
  return is_identity(multihash) ? decode_multihash(multihash)->digest : find_multihash(multihash);
}

Result<ByteView> BlockSource::get(CidView cid) const {
  if (const auto data = find(cid)) {
    return *data;
  }
  return fail(Errc::not_found, fmt::format("block {} is missing", cid.to_string()));
}

}  // namespace assay::ipfs
