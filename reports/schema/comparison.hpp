#pragma once

#include <cstdint>
#include <string>
#include <vector>

// The "comparison" part of results.json: how these results differ from a baseline's.
namespace assay::reports {

enum class Direction {
  regressed,
  improved,
  missing,  // The baseline has it, and these results skipped or lack it.
};

struct Change {
  Direction direction = Direction::regressed;
  std::string subject;  // A case, benchmark or simulated operation, and whose it is.
  std::string before;
  std::string after;
};

struct Comparison {
  std::string baseline;  // The file, as the user named it.
  double threshold_percent = 0;
  std::uint64_t compared = 0;
  std::vector<Change> changes;  // Regressions first.
  std::vector<std::string> warnings;
};

}  // namespace assay::reports
