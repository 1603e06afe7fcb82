#include "assay/rdf/sparql/internal/row_set.hpp"

#include <algorithm>

#include "assay/base/quick_hash.hpp"

namespace assay::rdf::sparql::internal {

std::size_t RowSet::locate(Cells row) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t index =
      quick_hash({reinterpret_cast<const char*>(row.data()), row.size_bytes()}) & mask;
  while (slots_[index] != 0 &&
         !std::equal(row.begin(), row.end(), (*this)[slots_[index] - 1].begin())) {
    index = (index + 1) & mask;
  }
  return index;
}

std::pair<std::size_t, bool> RowSet::insert(Cells row) {
  constexpr std::size_t kFirstSlotCount = 32;
  if (2 * size_ >= slots_.size()) {
    slots_.assign(std::max(kFirstSlotCount, 2 * slots_.size()), 0);
    for (std::uint32_t number = 0; number < size_; ++number) {
      slots_[locate((*this)[number])] = number + 1;
    }
  }
  std::uint32_t& slot = slots_[locate(row)];
  const bool is_new = slot == 0;
  if (is_new) {
    cells_.insert(cells_.end(), row.begin(), row.end());
    slot = static_cast<std::uint32_t>(++size_);
  }
  return {slot - 1, is_new};
}

}  // namespace assay::rdf::sparql::internal
