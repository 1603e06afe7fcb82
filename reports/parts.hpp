#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reports/results.hpp"

// A sweep that N processes share leaves its results in DIR/part-I-of-N.
namespace assay::reports {

// The parts in a folder that has some and no results.json of its own, or else the path itself.
std::vector<std::string> whole_or_parts(const std::string& path);

// The merge of the folder's `count` parts, once they hold every run of that sweep and nothing else.
std::optional<Results> read_whole_sweep(const std::string& folder, std::uint64_t count,
                                        const SweepPlace& sweep);

}  // namespace assay::reports
