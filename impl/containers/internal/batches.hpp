#pragma once

#include <cstddef>
#include <functional>

#include "assay/base/result.hpp"

namespace assay::containers::internal {

constexpr std::size_t kBatchSlots = 16;

// Passes batches through three stages. Each stage is told the batch's slot, below kBatchSlots, in
// an array that the caller keeps.
struct Stages {
  std::function<Result<bool>(std::size_t)> fill;  // Returns false with the last batch.
  std::function<void(std::size_t)> work;
  std::function<Result<void>(std::size_t)> drain;
};

// `fill` and `drain` run on the calling thread, in order, while `work` runs on others. A lone batch
// starts no thread. The first error ends it.
Result<void> run_batches(const Stages& stages);

}  // namespace assay::containers::internal
