#pragma once

#include <cstdint>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/prototypes/knowledge_base.hpp"

namespace assay::proto {

// The position of an expression in its knowledge base.
using Index = std::uint32_t;
inline constexpr Index kNoIndex = UINT32_MAX;

// The tree that base links make of a consistent knowledge base.
struct Lineage {
  // By Id. kNoIndex for P_0 and for a removed value that nothing defines.
  std::vector<Index> index_of;
  // Depth first: each expression is directly followed by all that derive from it.
  std::vector<Index> order;
};

// Fails as check does.
Result<Lineage> trace_lineage(const KnowledgeBase& knowledge_base);

}  // namespace assay::proto
