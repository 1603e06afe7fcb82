#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "assay/rdf/sparql/source.hpp"

namespace assay::rdf::sparql::internal {

using Cells = std::span<const TermId>;

// Distinct rows of one width, numbered in the order of their first insertion.
class RowSet {
 public:
  explicit RowSet(std::size_t width) : width_(width) {}

  // The row's number, and whether it is new.
  std::pair<std::size_t, bool> insert(Cells row);
  std::pair<std::size_t, bool> insert(TermId term) { return insert(Cells(&term, 1)); }

  std::size_t size() const { return size_; }
  // Valid until the next insertion.
  Cells operator[](std::size_t number) const {
    return Cells(cells_).subspan(number * width_, width_);
  }
  std::size_t row_bytes() const { return width_ * sizeof(TermId) + 4 * sizeof(std::uint32_t); }

 private:
  std::size_t locate(Cells row) const;

  std::size_t width_;
  std::size_t size_ = 0;
  std::vector<TermId> cells_;
  std::vector<std::uint32_t> slots_;  // One more than a row's number. At most half are in use.
};

}  // namespace assay::rdf::sparql::internal
