#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reports/schema/benchmarks.hpp"
#include "reports/tables.hpp"

// What the reports say about benchmarks, beyond the samples themselves.
namespace assay::reports {

// The first timing in the role of floor, if any.
const Timing* floor_of(const Benchmark& benchmark);
// `timing`'s median over `other`'s, if there is another and both were measured.
std::optional<double> multiple_of(const Timing& timing, const Timing* other);

// One contender's medians on the inputs of one family, such as "baseline(N)" or "BM_sort/N".
struct Curve {
  std::string contender;
  std::string family;
  std::vector<std::pair<std::uint64_t, double>> points;  // Items and seconds, ascending.
  double exponent = 0;                                   // Of the power law that fits them best.
};

// Those with three or more sizes, of which the largest is at least four times the least.
std::vector<Curve> curves_of(const BenchmarkGroup& group);

// None if the machine held its speed.
std::optional<std::string> noise_warning(const BenchmarkResults& results);

Table target_table(const BenchmarkResults& results);
// A row for each benchmark that a peer finished: the reference against the fastest of them.
Table standings_table(const BenchmarkResults& results);
Table peer_table(const BenchmarkResults& results);
// A row for each contender and each published time, on each input.
Table benchmark_table(const BenchmarkGroup& group);
// A row for each group: its largest input.
Table benchmark_outline(const BenchmarkResults& results);

}  // namespace assay::reports
