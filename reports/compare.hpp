#pragma once

#include "reports/results.hpp"

namespace assay::reports {

// What changed between `baseline` and `now`: each verdict, each of the reference's or a peer's
// times, and each simulated latency. A time has changed if its median moved by more than
// `threshold_percent` and the samples differ significantly (statistics.hpp).
Comparison compare(const Results& baseline, const Results& now, double threshold_percent);

bool has_regression(const Comparison& comparison);

}  // namespace assay::reports
