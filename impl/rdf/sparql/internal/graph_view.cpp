#include "assay/rdf/sparql/internal/graph_view.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "assay/rdf/sparql/internal/row_set.hpp"

namespace assay::rdf::sparql::internal {
namespace {

// A union of more graphs than this is read in one scan of the whole source.
constexpr std::size_t kSeparateScansMax = 4;

bool can_match(const IdQuad& pattern) {
  const auto is_made = [](TermId term) { return term >= kMadeTerm && term != kAny; };
  return !is_made(pattern.subject) && !is_made(pattern.predicate) && !is_made(pattern.object) &&
         !is_made(pattern.graph);
}

}  // namespace

GraphView::GraphView(const Source& source, const Options& options,
                     const std::vector<std::string>& from,
                     const std::vector<std::string>& from_named, Context& context)
    : source_(source), context_(context) {
  const Graphs& offered = options.offered;
  merged_ = offered.merged ? ids_of(*offered.merged) : std::vector<TermId>{0};
  named_ = offered.named ? ids_of(*offered.named) : source.named_graphs();
  std::sort(named_.begin(), named_.end());

  const bool has_override =
      !options.default_graph_iris.empty() || !options.named_graph_iris.empty();
  if (has_override || !from.empty() || !from_named.empty()) {
    const auto chosen = [this](const std::vector<std::string>& iris) {
      std::vector<TermId> graphs = ids_of(iris);
      std::erase_if(graphs, [this](TermId graph) { return !is_named(graph); });
      return graphs;
    };
    merged_ = chosen(has_override ? options.default_graph_iris : from);
    named_ = chosen(has_override ? options.named_graph_iris : from_named);
  }
  std::erase_if(merged_, [](TermId graph) { return graph >= kMadeTerm; });
}

std::vector<TermId> GraphView::ids_of(const std::vector<std::string>& iris) const {
  std::vector<TermId> ids;
  ids.reserve(iris.size());
  for (const std::string& iri : iris) {
    ids.push_back(context_.id_of(spell_iri(iri)));
  }
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

bool GraphView::is_named(TermId graph) const {
  return std::binary_search(named_.begin(), named_.end(), graph);
}

bool GraphView::scan_source(const IdQuad& pattern,
                            absl::FunctionRef<bool(const IdQuad&)> visit) const {
  return source_.scan(
      pattern, [this, &visit](const IdQuad& quad) { return context_.spend() && visit(quad); });
}

bool GraphView::scan_union(IdQuad pattern, absl::FunctionRef<bool(const IdQuad&)> visit) const {
  using Terms = std::array<TermId, 3>;
  if (merged_.size() > kSeparateScansMax) {
    pattern.graph = kAny;
    Terms last{};
    return scan_source(pattern, [&](const IdQuad& quad) {
      const Terms triple = {quad.subject, quad.predicate, quad.object};
      return !std::binary_search(merged_.begin(), merged_.end(), quad.graph) ||
             std::exchange(last, triple) == triple || visit(quad);
    });
  }
  RowSet seen(3);
  return std::all_of(merged_.begin(), merged_.end(), [&](TermId graph) {
    pattern.graph = graph;
    return scan_source(pattern, [&](const IdQuad& quad) {
      return !seen.insert(Terms{quad.subject, quad.predicate, quad.object}).second || visit(quad);
    });
  });
}

bool GraphView::scan(IdQuad pattern, absl::FunctionRef<bool(const IdQuad&)> visit) const {
  if (!context_.spend() || !can_match(pattern)) {
    return !context_.error();
  }
  if (pattern.graph == kAny) {
    return scan_source(pattern,
                       [&](const IdQuad& quad) { return !is_named(quad.graph) || visit(quad); });
  }
  if (pattern.graph == 0) {
    if (merged_.size() != 1) {
      return scan_union(pattern, visit);
    }
    pattern.graph = merged_[0];
  }
  return scan_source(pattern, visit);
}

std::size_t GraphView::estimate(IdQuad pattern) const {
  if (!context_.spend() || !can_match(pattern)) {
    return 0;
  }
  if (pattern.graph != 0 || merged_.size() > kSeparateScansMax) {
    pattern.graph = pattern.graph == 0 ? kAny : pattern.graph;
    return source_.estimate(pattern);
  }
  std::size_t count = 0;
  for (const TermId graph : merged_) {
    pattern.graph = graph;
    count += source_.estimate(pattern);
  }
  return count;
}

}  // namespace assay::rdf::sparql::internal
