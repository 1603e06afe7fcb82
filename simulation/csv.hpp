#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace assay::simulation {

struct CsvRow {
  std::size_t line = 0;            // Where it starts, counting from 1.
  std::vector<std::string> cells;  // Trimmed, and less the empty ones at the end.
};

// RFC 4180 with any separator and any line ends. Rows that are empty or start with # are left out.
std::vector<CsvRow> split_csv(std::string_view text, char separator);

}  // namespace assay::simulation
