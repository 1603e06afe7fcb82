#include "assay/prototypes/knowledge_base.hpp"

#include "assay/base/text.hpp"

namespace assay::proto {

KnowledgeBase::KnowledgeBase(Origin origin) : origin_(origin) {
  ids_.intern(kP0Iri);
}

void KnowledgeBase::set_label(Id id, std::string_view iri) {
  if (id >= labels_.size()) {
    labels_.resize(id + 1);
  }
  labels_[id] = iri;
}

void KnowledgeBase::append(const Expression& expression) {
  records_.push_back({.id = expression.id,
                      .line = expression.line,
                      .base = expression.base,
                      .first_change = changes_.size(),
                      .added_count = static_cast<std::uint32_t>(expression.added.size()),
                      .removed_count = static_cast<std::uint32_t>(expression.removed.size())});
  changes_.insert(changes_.end(), expression.added.begin(), expression.added.end());
  changes_.insert(changes_.end(), expression.removed.begin(), expression.removed.end());
}

std::string_view KnowledgeBase::iri(Id id) const {
  return id < labels_.size() && !labels_[id].empty() ? labels_[id] : ids_[id];
}

std::string KnowledgeBase::describe(Id id) const {
  const std::string shown = quote(iri(id));
  return iri(id) == ids_[id] ? shown : shown + " (" + std::string(ids_[id]) + ")";
}

}  // namespace assay::proto
