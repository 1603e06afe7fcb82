#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "assay/prototypes/knowledge_base.hpp"

namespace assay::datasets {

// The four shapes of the thesis's section 6.2 and a chain of ours, made exact in docs/data-sets.md.
enum class PrototypeShape { baseline, blocks, propline, random, chain };

struct PrototypeRecipe {
  PrototypeShape shape = PrototypeShape::random;
  std::uint32_t size = 1;
  std::uint64_t seed = 1;
  std::uint32_t mutable_percent = 20;
};

struct PrototypeSet {
  proto::KnowledgeBase knowledge_base;
  // The ids that the knowledge base lists through a tunnel, which no text format can say.
  std::vector<std::string> mutable_members;
};

PrototypeSet generate_prototypes(const PrototypeRecipe& recipe);

}  // namespace assay::datasets
