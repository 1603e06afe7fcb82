#pragma once

#include <cstdint>
#include <span>

#include "assay/rdf/term_table.hpp"

namespace assay::rdf::internal {

// A term, and eight bytes of what it is sorted by.
struct Keyed {
  std::uint64_t key;
  Term term;
};

// Fewer are sorted by comparison.
constexpr std::size_t kDealingMinTerms = 48;

// Takes time in step with the number of terms. Those with equal keys come in any order. `spare`
// must be as large as `terms`, unless they are fewer than kDealingMinTerms.
void sort_by_key(std::span<Keyed> terms, std::span<Keyed> spare);

}  // namespace assay::rdf::internal
