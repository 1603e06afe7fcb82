#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "simulation/regions.hpp"

namespace assay::simulation {

struct RoundTrip {
  const Region* from = nullptr;  // Both are among places().
  const Region* to = nullptr;
  double ms = 0;
  std::size_t line = 0;
};

// Reads CSV in either of two shapes: a list with the columns from, to and rtt_ms, or a square whose
// first row and first column name the places. Lines above the header are skipped.
Result<std::vector<RoundTrip>> parse_round_trips(std::string_view text);
Result<std::vector<RoundTrip>> read_round_trips(const std::string& path);

}  // namespace assay::simulation
