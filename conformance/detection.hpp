#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "conformance/run.hpp"

// How well the suites find the seeded faults. Only properties count, so no fault is caught by a
// case that was written for it.
namespace assay::conformance {

struct DetectionSettings {
  std::vector<std::string> faults;  // Globs, or the names of suites. Empty for all.
  std::uint64_t first_seed = 1;
  std::uint64_t seeds = 1;
  std::uint64_t inputs = kDefaultInputs;
  std::size_t jobs = 0;  // 0 for one on each core.
};

// One fault on one seed. The suite's properties advance together, an input at a time.
struct Catch {
  std::uint64_t seed = 0;
  std::string case_id;       // Empty if the fault escaped.
  std::uint64_t inputs = 0;  // That property's, up to and including the one that failed.
  std::uint64_t size = 0;    // Of the shrunk counterexample.
  std::string size_unit;     // Empty if its input has no size.
};

struct Detection {
  std::string fault;
  std::string summary;
  std::vector<Catch> catches;  // One for each seed.
};

Result<std::vector<Detection>> detect_faults(const DetectionSettings& settings);

}  // namespace assay::conformance
