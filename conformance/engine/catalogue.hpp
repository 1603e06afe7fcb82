#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "conformance/run.hpp"
#include "conformance/suite.hpp"

namespace assay::conformance {

// The suites that hold chosen cases, with their vectors as cases and with no other cases.
Result<std::vector<Suite>> select_suites(const Selection& selection);

// The suites and their cases in order, as results hold them.
reports::ConformanceRun outline(const std::vector<Suite>& suites);

}  // namespace assay::conformance
