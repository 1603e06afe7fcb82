#include "simulation/engine/answer.hpp"

#include <fmt/core.h>

#include "assay/base/hash.hpp"

namespace assay::simulation {

Result<Answer> Answer::of(const proto::KnowledgeBase& knowledge_base) {
  ASSAY_ASSIGN(const proto::Fixpoint prototypes, proto::fixpoint(knowledge_base));
  Answer answer;
  answer.prototype_count_ = prototypes.size();
  answer.fact_count_ = prototypes.fact_count();
  answer.facts_ = proto::write_facts(knowledge_base, prototypes);
  return answer;
}

std::string Answer::digest() const {
  return to_hex(as_bytes(sha256(facts_)));
}

std::optional<std::string> Answer::find_fault(const node::Evaluated& read,
                                              const ipfs::Cid& published) const {
  if (read.knowledge_base.cid != published) {
    return fmt::format("the reader got the knowledge base {}, and the publisher made {}",
                       read.knowledge_base.cid.to_string(), published.to_string());
  }
  if (read.prototypes.size() != prototype_count_) {
    return fmt::format("the reader has {} prototypes, and the publisher {}", read.prototypes.size(),
                       prototype_count_);
  }
  if (proto::write_facts(read.knowledge_base.frozen, read.prototypes) != facts_) {
    return fmt::format("the reader's {} facts are not the publisher's {}",
                       read.prototypes.fact_count(), fact_count_);
  }
  return std::nullopt;
}

}  // namespace assay::simulation
