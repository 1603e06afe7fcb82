#pragma once

#include <optional>
#include <string>

#include "assay/node/node.hpp"

namespace assay::simulation {

// The publishers' fixpoint, computed from the knowledge base that they import, so that it owes
// nothing to blocks, names or the network. Ids are compared as IRIs.
class Answer {
 public:
  static Result<Answer> of(const proto::KnowledgeBase& knowledge_base);

  // What is wrong with a reader's result, if anything. `published` is the knowledge base's CID.
  std::optional<std::string> find_fault(const node::Evaluated& read,
                                        const ipfs::Cid& published) const;
  // In hex, of the facts as `assay proto fixpoint` writes them.
  std::string digest() const;
  std::size_t fact_count() const { return fact_count_; }

 private:
  std::size_t prototype_count_ = 0;
  std::size_t fact_count_ = 0;
  std::string facts_;
};

}  // namespace assay::simulation
