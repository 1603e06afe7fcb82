#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "assay/rdf/internal/blank_nodes.hpp"

namespace assay::rdf::internal {

// The canonical issuer and the temporary issuer of RDFC-1.0 in one. Where the standard copies the
// temporary issuer to try something, we try it in place and then take the labels back.
class Issuer {
 public:
  // A temporary label's number, or a canonical label's number plus kFirstCanonical.
  using Label = std::uint32_t;
  static constexpr Label kFirstCanonical = Label{1} << 31;
  static constexpr Label kNoLabel = std::numeric_limits<Label>::max();

  explicit Issuer(Node node_count) : labels_(node_count, kNoLabel) {
    canonical_.reserve(node_count);
  }

  Label label(Node node) const { return labels_[node]; }
  bool has_label(Node node) const { return labels_[node] != kNoLabel; }
  // In the order of their labels.
  std::span<const Node> canonical() const { return canonical_; }
  std::span<const Node> temporary() const { return temporary_; }

  void issue_canonical(Node node) {
    labels_[node] = kFirstCanonical + static_cast<Label>(canonical_.size());
    canonical_.push_back(node);
  }

  void issue_temporary(Node node) {
    labels_[node] = static_cast<Label>(temporary_.size());
    temporary_.push_back(node);
  }

  void swap_temporary(std::size_t first, std::size_t second) {
    std::swap(labels_[temporary_[first]], labels_[temporary_[second]]);
    std::swap(temporary_[first], temporary_[second]);
  }

  // Takes back all but the first `count` temporary labels.
  void keep_temporary(std::size_t count) {
    for (; temporary_.size() > count; temporary_.pop_back()) {
      labels_[temporary_.back()] = kNoLabel;
    }
  }

 private:
  std::vector<Label> labels_;
  std::vector<Node> canonical_;
  std::vector<Node> temporary_;
};

}  // namespace assay::rdf::internal
