#pragma once

#include <cstdint>
#include <string>

#include "conformance/suite.hpp"

// Counterexamples as files. One holds all that a replay needs, vectors included.
namespace assay::conformance {

struct SavedCounterexample {
  Suite suite;  // With the one case, whose input is now fixed.
  std::string implementation;
  std::uint64_t seed = 0;
};

// Returns the file's path under `folder`. The same finding always gets the same name.
Result<std::string> save_counterexample(const std::string& folder, const Case& subject,
                                        const Json& input, const reports::Counterexample& example,
                                        const reports::Implementation& implementation,
                                        std::uint64_t seed);

Result<SavedCounterexample> load_counterexample(const std::string& file);

}  // namespace assay::conformance
