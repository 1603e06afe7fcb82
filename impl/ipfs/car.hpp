#pragma once

#include <optional>
#include <span>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/stream.hpp"

// Content-addressable archives, version 1: https://ipld.io/specs/transport/car/carv1/
namespace assay::ipfs {

// Room for some 25,000 roots.
constexpr std::size_t kCarHeaderMaxBytes = std::size_t{1} << 20;

// Yields an archive's blocks in order, each checked against its CID. Errors give the byte offset.
// An archive may have no roots, repeat a block, or lack blocks that its roots reach.
class CarReader {
 public:
  // Reads the header. `input` must outlive the reader. Version 2 is Errc::unsupported.
  static Result<CarReader> open(ByteReader& input);

  const std::vector<Cid>& roots() const { return roots_; }
  // Nothing at the end. The block's data lasts until the next call.
  Result<std::optional<BlockView>> next();

 private:
  explicit CarReader(ByteReader& input) : input_(&input) {}

  ByteReader* input_;
  std::vector<Cid> roots_;
};

// An archive is a header and then any number of blocks.
void append_car_header(Bytes& out, std::span<const Cid> roots);
void append_car_block(Bytes& out, CidView cid, ByteView data);

// Writes every block that the roots reach, once each, depth first and parents first. Blocks that
// lie inside an identity CID are left out. Fails part way if a block is missing or damaged.
Result<void> export_car(const BlockSource& source, std::span<const Cid> roots,
                        const ByteSink& sink);

struct CarImport {
  std::vector<Cid> roots;
  BlockCount read;
};

// Puts every block of an archive, and pins nothing. It may spill: see Transaction::spill.
Result<CarImport> import_car(ByteReader& input, Transaction& change);

}  // namespace assay::ipfs
