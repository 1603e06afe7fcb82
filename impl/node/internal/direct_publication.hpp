#pragma once

#include <memory>

#include "assay/node/node.hpp"

namespace assay::node {

// Enters a knowledge base's expressions in the directory one at a time, and then the knowledge base
// itself. Each step is published, and waits for its announcement.
class DirectPublication : public std::enable_shared_from_this<DirectPublication> {
 public:
  static Result<void> start(Node& node, const proto::KnowledgeBase& knowledge_base,
                            const proto::ImportOptions& options, Done<Published> done);

  DirectPublication(Node& node, proto::Imported imported, Done<Published> done);

 private:
  std::size_t step_count() const;
  Result<void> edit(proto::Editor& editor) const;
  Result<void> take_step();
  void end_step(Result<Published> published, const Effort& effort);

  Node& node_;
  proto::Imported imported_;
  std::optional<proto::LinkedKnowledgeBase> listing_;
  Done<Published> done_;
  std::size_t steps_taken_ = 0;
  Effort effort_;
};

}  // namespace assay::node
