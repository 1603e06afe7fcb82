#pragma once

#include <span>
#include <string>
#include <string_view>

#include "assay/underlay/integral_dataset.hpp"

namespace assay::conformance {

// The work of `underlay.select`, which the benchmarks time in process: it reads the patterns as a
// query message, solves it, and writes the rows.
Result<std::string> select_rows(const underlay::IntegralDataset& dataset, std::string_view prefixes,
                                std::span<const std::string> patterns);

}  // namespace assay::conformance
