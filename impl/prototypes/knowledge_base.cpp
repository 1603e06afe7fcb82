#include "assay/prototypes/knowledge_base.hpp"

#include "assay/base/text.hpp"

namespace assay::proto {

KnowledgeBase::KnowledgeBase(Origin origin) : origin_(origin) {
  ids_.intern(kP0Iri);
  label_ends_.push_back(0);
}

Id KnowledgeBase::intern_stored(ipfs::CidView cid, std::string_view iri) {
  const Id id = ids_.intern(cid.bytes());
  if (id == label_ends_.size()) {
    append_to(labels_, iri);
    label_ends_.push_back(labels_.size());
  }
  return id;
}

void KnowledgeBase::reserve(std::size_t expressions) {
  constexpr std::size_t kIdBytesMax = 64;
  records_.reserve(expressions);
  ids_.reserve(expressions + 1, std::min(ids_[ids_.size() - 1].size() + 4, kIdBytesMax));
  if (origin_ == Origin::blocks) {
    label_ends_.reserve(expressions + 1);
    labels_.reserve(expressions * std::min(labels_.size() / ids_.size() + 4, kIdBytesMax));
  }
}

void KnowledgeBase::append(const Expression& expression) {
  records_.push_back({.id = expression.id,
                      .line = expression.line,
                      .base = expression.base,
                      .first_change = changes_.size(),
                      .added_count = static_cast<std::uint32_t>(expression.added.size()),
                      .removed_count = static_cast<std::uint32_t>(expression.removed.size())});
  append_to(changes_, expression.added);
  append_to(changes_, expression.removed);
}

std::string_view KnowledgeBase::iri(Id id) const {
  if (id == kP0 || origin_ != Origin::blocks) {
    return ids_[id];
  }
  return {labels_.data() + label_ends_[id - 1], labels_.data() + label_ends_[id]};
}

std::string KnowledgeBase::name(Id id) const {
  if (id == kP0 || origin_ != Origin::blocks) {
    return std::string(ids_[id]);
  }
  return ipfs::CidView::from_bytes(ids_[id]).value().to_string();
}

std::string KnowledgeBase::describe(Id id) const {
  const std::string shown = quote(iri(id));
  return iri(id) == ids_[id] ? shown : shown + " (" + name(id) + ")";
}

}  // namespace assay::proto
