#pragma once

#include "assay/ipfs/block_store.hpp"

// A graph of dag-pb blocks as one input. No fuzzer can guess a hash, so in it a digest is written
// as 32 copies of the number of an earlier block.
namespace assay::fuzz {

// Returns the last block's CID.
ipfs::Cid put_graph(ByteView input, ipfs::Transaction& change);
Bytes spell_graph(const ipfs::BlockSource& blocks, const ipfs::Cid& root);

}  // namespace assay::fuzz
