#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "assay/base/descriptor.hpp"
#include "assay/base/result.hpp"
#include "bench/benchmark.hpp"

namespace assay::bench {

// `assay rdf canon` as a whole process, from its start to its exit. Its input and output are files
// in memory, so that no disk is timed and nothing is left behind.
class CanonProcess {
 public:
  static Result<std::shared_ptr<CanonProcess>> create(std::string_view nquads);
  explicit CanonProcess(int input_descriptor) : input_(input_descriptor) {}

  // Runs it once, and gives `trial` its time and, where that can be told, its peak memory.
  Result<void> run(Trial& trial, const std::function<bool(std::string_view)>& is_right) const;

 private:
  Descriptor input_;
};

}  // namespace assay::bench
