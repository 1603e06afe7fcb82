#pragma once

#include <vector>

#include "assay/prototypes/internal/lineage.hpp"

// A block holds the hashes of its immutable links, so those must be written first and can form no
// cycle. Both functions take a consistent knowledge base.
namespace assay::proto {

// Each expression after all that it links to immutably. Fails on a cycle of such links.
Result<std::vector<Index>> dependencies_first(const KnowledgeBase& knowledge_base,
                                              const Lineage& lineage);

// A copy in which each value link that would close a cycle is mutable. No base link is.
KnowledgeBase with_cycles_opened(const KnowledgeBase& knowledge_base, const Lineage& lineage);

}  // namespace assay::proto
