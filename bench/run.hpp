#pragma once

#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "bench/benchmark.hpp"
#include "reports/schema/benchmarks.hpp"

namespace assay::bench {

// `groups`, less the benchmarks that the filter does not match. Fails if none is left.
Result<std::vector<Group>> select(std::vector<Group> groups, const std::string& filter);

std::string id_of(const Group& group, const Benchmark& benchmark);

// Shows its progress on stderr. A wrong answer is data in the results, not an Error.
Result<reports::BenchmarkResults> run(const std::vector<Group>& groups, const Settings& settings);

}  // namespace assay::bench
