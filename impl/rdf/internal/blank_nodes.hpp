#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "assay/base/large_vector.hpp"
#include "assay/rdf/dataset.hpp"

namespace assay::rdf::internal {

// A blank node, numbered from 0 in the order in which the quads first use it.
using Node = std::uint32_t;
constexpr Node kNoNode = std::numeric_limits<Node>::max();

// The blank nodes of a dataset, which must outlive this, and the quads that mention each: the
// "blank node to quads map" of RDFC-1.0.
class BlankNodes {
 public:
  explicit BlankNodes(const Dataset& dataset);

  const Dataset& dataset() const { return dataset_; }
  Node size() const { return static_cast<Node>(terms_.size()); }
  Term term(Node node) const { return terms_[node]; }
  // kNoNode if `term` is not a blank node.
  Node node(Term term) const { return nodes_.empty() ? kNoNode : nodes_[index_of(term)]; }

  // Each quad comes once, even if the dataset repeats it or it holds the node twice.
  std::span<const Quad> mentions(Node node) const {
    return {mentions_.data() + spans_[node].begin, mentions_.data() + spans_[node].end};
  }
  // The sum of the sizes of all mentions().
  std::size_t mention_count() const { return mention_count_; }
  bool has_blank_predicate() const { return has_blank_predicate_; }

 private:
  struct Span {
    std::size_t begin;
    std::size_t end;
  };

  void number_nodes();
  void gather_mentions();

  const Dataset& dataset_;
  LargeVector<Node> nodes_;  // By term; empty if no term is blank.
  LargeVector<Term> terms_;
  LargeVector<Span> spans_;
  LargeVector<Quad> mentions_;
  std::size_t mention_count_ = 0;
  bool has_blank_predicate_ = false;
};

}  // namespace assay::rdf::internal
