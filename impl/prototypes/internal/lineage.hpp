#pragma once

#include <algorithm>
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

// An order of dependence jumps about in memory. A loop over one calls this at each position, so
// that what it needs next is on its way. Unless this is inlined, g++ drops it as having no effect.
[[gnu::always_inline]] inline void prefetch_ahead(const KnowledgeBase& knowledge_base,
                                                  std::span<const Index> order,
                                                  std::size_t position) {
  constexpr std::size_t kDistance = 4;
  constexpr std::size_t kChangesPerCacheLine = 64 / sizeof(Change);
  if (position + 2 * kDistance >= order.size()) {
    return;
  }
  knowledge_base.prefetch(order[position + 2 * kDistance]);
  const Expression ahead = knowledge_base[order[position + kDistance]];
  const std::size_t last = ahead.added.size() + ahead.removed.size();
  for (std::size_t line = 0; line < 4; ++line) {
    __builtin_prefetch(ahead.added.data() + std::min(line * kChangesPerCacheLine, last));
  }
}

}  // namespace assay::proto
