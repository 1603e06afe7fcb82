#pragma once

#include "assay/ipfs/block_store.hpp"
#include "assay/prototypes/editor.hpp"

namespace assay::proto {

// What a knowledge base comes to under one mapping.
struct MappingCost {
  ipfs::BlockCount stored;  // Distinct blocks, with the directory and the knowledge base.
  // What prototype_of reads, apart from the directory: the mean of up to 1,000 expressions.
  double blocks_per_prototype = 0;
  double bytes_per_prototype = 0;
};

// Imports and publishes in memory, and fails as that does.
Result<MappingCost> cost_of(const KnowledgeBase& knowledge_base, const ImportOptions& options);

}  // namespace assay::proto
