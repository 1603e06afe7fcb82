#include "assay/rdf/sparql/store_source.hpp"

#include <deque>

namespace assay::rdf::sparql {
namespace {

// Counting reads the index, and beyond this the exact number would not change a plan.
constexpr std::uint64_t kCountMax = 1 << 20;

// kAny becomes kAnyTerm.
rdf::TermId stored(TermId term) {
  return rdf::TermId{static_cast<std::uint32_t>(term)};
}

QuadPattern stored(const IdQuad& quad) {
  return {stored(quad.subject), stored(quad.predicate), stored(quad.object), stored(quad.graph)};
}

TermId id_of(rdf::TermId term) {
  return static_cast<TermId>(term);
}

class StoreSource : public Source {
 public:
  explicit StoreSource(const QuadView& view) : view_(view) {}

  std::optional<TermId> find(std::string_view spelling) const override {
    const std::optional<rdf::TermId> term = view_.find(spelling);
    return term ? std::optional(id_of(*term)) : std::nullopt;
  }

  std::string_view spelling(TermId term) const override { return view_.spelling(stored(term)); }

  bool scan(const IdQuad& pattern, const Visitor& visit) const override {
    if (depth_ == cursors_.size()) {
      cursors_.emplace_back(view_);
    }
    QuadCursor& cursor = cursors_[depth_++];
    bool goes_on = true;
    for (cursor.seek(stored(pattern)); goes_on && cursor.next();) {
      const StoredQuad& quad = cursor.quad();
      goes_on = visit(
          {id_of(quad.subject), id_of(quad.predicate), id_of(quad.object), id_of(quad.graph)});
    }
    --depth_;
    return goes_on;
  }

  std::size_t estimate(const IdQuad& pattern) const override {
    return view_.count(stored(pattern), kCountMax);
  }

  std::vector<TermId> named_graphs() const override {
    std::vector<TermId> graphs;
    for (const rdf::TermId graph : view_.graphs()) {
      if (graph != kDefaultGraphId) {
        graphs.push_back(id_of(graph));
      }
    }
    return graphs;
  }

  Result<void> status() const override { return view_.status(); }

 private:
  const QuadView& view_;
  // One for each depth of nesting, so that each pattern of a join seeks near where it last was.
  mutable std::deque<QuadCursor> cursors_;
  mutable std::size_t depth_ = 0;
};

}  // namespace

std::unique_ptr<Source> source_of(const QuadView& view) {
  return std::make_unique<StoreSource>(view);
}

}  // namespace assay::rdf::sparql
