#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/ipfs/cid.hpp"

namespace assay::ipfs {

// Bitswap peers need not accept more.
constexpr std::size_t kBlockMaxBytes = std::size_t{2} << 20;
// A shorter digest, unless it is the data itself, does not pin down one block.
constexpr std::size_t kBlockDigestMinBytes = 20;

// Data, which it does not own, with a CID that is known to be its own: the only ways to make one
// are to hash the data or to check it. Each fails with Errc::limit_exceeded above kBlockMaxBytes.
class BlockView {
 public:
  // Names a dag-pb block by CIDv0.
  static Result<BlockView> hash_v0(ByteView data);
  static Result<BlockView> hash_v1(Codec codec, ByteView data, HashCode hash = HashCode::sha2_256,
                                   std::optional<std::size_t> digest_bytes = std::nullopt);
  // For a block from outside. Fails with Errc::invalid if `data` is not what `cid` names.
  static Result<BlockView> check(CidView cid, ByteView data);

  const Cid& cid() const { return cid_; }
  ByteView data() const { return data_; }

 private:
  friend class Block;
  BlockView(Cid cid, ByteView data) : cid_(std::move(cid)), data_(data) {}

  Cid cid_;
  ByteView data_;
};

// The same with its own copy of the data.
class Block {
 public:
  explicit Block(const BlockView& view) : cid_(view.cid()), data_(view.data()) {}

  operator BlockView() const { return {cid_, data_}; }
  const Cid& cid() const { return cid_; }
  ByteView data() const { return data_; }

 private:
  Cid cid_;
  Bytes data_;
};

// Somewhere to read blocks from. They are kept by multihash, so every CID of the same bytes and
// hash function finds them. Data lasts as long as the source does, unless the source says
// otherwise. A CID with the identity hash is its own block, and that data lasts as long as the CID.
class BlockSource {
 public:
  virtual ~BlockSource() = default;

  std::optional<ByteView> find(CidView cid) const;
  bool has(CidView cid) const { return find(cid).has_value(); }
  // Fails with Errc::not_found, naming the block.
  Result<ByteView> get(CidView cid) const;

  // A hint that the blocks with these multihashes will be read soon.
  virtual void prefetch(std::span<const ByteView> /*multihashes*/) const {}

  // What an implementation provides. `multihash` is never an identity one.
  virtual std::optional<ByteView> find_multihash(ByteView multihash) const = 0;
};

// The identity hash has code 0, and its digest is the data.
inline bool is_identity(ByteView multihash) {
  return multihash.starts_with('\0');
}

}  // namespace assay::ipfs
