#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>
#include <string_view>

#include "reports/results.hpp"

// The JSON that any Google Benchmark program writes with --benchmark_out.
namespace assay::reports {

// The library writes a counter that is not finite as NaN or Infinity, which JSON does not have.
// This puts 0 and spaces in their place, so that lines and columns stay as they were.
std::string with_finite_numbers(std::string_view text);

bool is_google_benchmark(const nlohmann::json& json);

// Each family becomes a group, and each repetition a sample of its real time. Throws on a value of
// the wrong type.
Results from_google_benchmark(const nlohmann::json& json);

}  // namespace assay::reports
