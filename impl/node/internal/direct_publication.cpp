#include "assay/node/internal/direct_publication.hpp"

namespace assay::node {

DirectPublication::DirectPublication(Node& node, proto::Imported imported, Done<Published> done)
    : node_(node), imported_(std::move(imported)), done_(std::move(done)) {}

Result<void> DirectPublication::start(Node& node, const proto::KnowledgeBase& knowledge_base,
                                      const proto::ImportOptions& options, Done<Published> done) {
  // The blocks are stored at once, but this editor's directory is dropped.
  ASSAY_ASSIGN(ipfs::Transaction change, node.store().write());
  ASSAY_ASSIGN(proto::Editor editor, proto::Editor::open(change, node.id()));
  ASSAY_ASSIGN(const proto::Imported imported, editor.import(knowledge_base, options));
  const auto publication = std::make_shared<DirectPublication>(node, imported, std::move(done));
  if (imported.knowledge_base) {
    ASSAY_ASSIGN(publication->listing_,
                 proto::get_knowledge_base(change, *imported.knowledge_base));
  }
  ASSAY_TRY(change.commit());
  return publication->take_step();
}

std::size_t DirectPublication::step_count() const {
  return imported_.expressions.size() + (listing_ ? 1 : 0);
}

Result<void> DirectPublication::edit(proto::Editor& editor) const {
  // The mutable links that have been stored name these very slots.
  if (editor.slot_count() + 1 != imported_.first_slot + steps_taken_) {
    return fail(Errc::invalid, "the directory changed while a knowledge base was being published");
  }
  if (steps_taken_ < imported_.expressions.size()) {
    return editor.append(imported_.expressions[steps_taken_]);
  }
  if (listing_) {
    ASSAY_TRY(editor.create_knowledge_base(listing_->name, listing_->members));
  }
  return {};
}

Result<void> DirectPublication::take_step() {
  ASSAY_TRY(node_.store_edit([this](proto::Editor& editor) { return edit(editor); }));
  const bool is_last = ++steps_taken_ >= step_count();
  node_.announce(is_last ? node_.parameters_.announcing : Announcing::roots,
                 std::bind_front(&DirectPublication::end_step, shared_from_this()));
  return {};
}

void DirectPublication::end_step(Result<Published> published, const Effort& effort) {
  effort_.on_names += effort.on_names;
  effort_.on_blocks += effort.on_blocks;
  if (steps_taken_ < step_count()) {
    if (const Result<void> stored = take_step(); !stored) {
      done_(fail(stored.error()), effort_);
    }
    return;
  }
  done_(std::move(published), effort_);
}

}  // namespace assay::node
