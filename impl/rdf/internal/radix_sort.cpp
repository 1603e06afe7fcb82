#include "assay/rdf/internal/radix_sort.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace assay::rdf::internal {

// Deals the terms out by the highest eight bits in which their keys differ, and then each pile.
void sort_by_key(std::span<Keyed> terms, std::span<Keyed> spare) {
  if (terms.size() < kDealingMinTerms) {
    std::ranges::sort(terms, {}, &Keyed::key);
    return;
  }
  std::uint64_t differing = 0;
  for (const Keyed& keyed : terms) {
    differing |= keyed.key ^ terms.front().key;
  }
  if (differing == 0) {
    return;
  }
  const int shift = std::max(0, 56 - std::countl_zero(differing));
  std::array<std::size_t, 256> places{};
  for (const Keyed& keyed : terms) {
    ++places[(keyed.key >> shift) & 0xFF];
  }
  std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
  for (const Keyed& keyed : terms) {
    spare[places[(keyed.key >> shift) & 0xFF]++] = keyed;
  }
  std::ranges::copy(spare.first(terms.size()), terms.begin());
  std::size_t begin = 0;
  for (const std::size_t end : places) {
    if (end > begin + 1) {
      sort_by_key(terms.subspan(begin, end - begin), spare);
    }
    begin = end;
  }
}

}  // namespace assay::rdf::internal
