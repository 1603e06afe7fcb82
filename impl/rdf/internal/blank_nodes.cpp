#include "assay/rdf/internal/blank_nodes.hpp"

#include <algorithm>
#include <utility>

namespace assay::rdf::internal {
namespace {

constexpr Node kUnnumbered = kNoNode - 1;

template <class Visit>
inline void for_each_distinct_part(const Quad& quad, bool with_predicate, Visit visit) {
  visit(quad.subject);
  if (quad.object != quad.subject) {
    visit(quad.object);
  }
  if (quad.graph != quad.subject && quad.graph != quad.object) {
    visit(quad.graph);
  }
  if (with_predicate && quad.predicate != quad.subject && quad.predicate != quad.object &&
      quad.predicate != quad.graph) {
    visit(quad.predicate);
  }
}

}  // namespace

BlankNodes::BlankNodes(const Dataset& dataset) : dataset_(dataset) {
  if (dataset.terms().blank_count() > 0) {
    number_nodes();
    gather_mentions();
  }
}

// Leaves the number of each node's mentions in the end of its span.
void BlankNodes::number_nodes() {
  nodes_.resize(dataset_.term_count());
  for (std::uint32_t index = 0; index < nodes_.size(); ++index) {
    nodes_[index] = dataset_.view(Term{index}).is_blank() ? kUnnumbered : kNoNode;
  }
  terms_.resize(dataset_.terms().blank_count());
  spans_.assign(terms_.size(), {0, 0});
  Node count = 0;
  for (const Quad& quad : dataset_.quads()) {
    has_blank_predicate_ |= node(quad.predicate) != kNoNode;
    for_each_distinct_part(quad, has_blank_predicate_, [&](Term term) {
      Node& number = nodes_[index_of(term)];
      if (number == kUnnumbered) {
        number = count++;
        terms_[number] = term;
      }
      if (number != kNoNode) {
        ++spans_[number].end;
      }
    });
  }
  terms_.resize(count);
  spans_.resize(count);
}

void BlankNodes::gather_mentions() {
  std::size_t total = 0;
  for (Span& span : spans_) {
    span.begin = total;
    total += std::exchange(span.end, total);
  }
  mentions_.resize(total);
  for (const Quad& quad : dataset_.quads()) {
    for_each_distinct_part(quad, has_blank_predicate_, [&](Term term) {
      if (const Node number = node(term); number != kNoNode) {
        mentions_[spans_[number].end++] = quad;
      }
    });
  }
  for (Span& span : spans_) {
    const std::span<Quad> quads(mentions_.data() + span.begin, mentions_.data() + span.end);
    std::ranges::sort(quads);
    span.end -= std::ranges::unique(quads).size();
    mention_count_ += span.end - span.begin;
  }
}

}  // namespace assay::rdf::internal
