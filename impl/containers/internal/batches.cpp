#include "assay/containers/internal/batches.hpp"

#include <algorithm>
#include <array>
#include <future>

#include "assay/base/parallel.hpp"

namespace assay::containers::internal {

Result<void> run_batches(const Stages& stages) {
  ASSAY_ASSIGN(bool more, stages.fill(0));
  if (!more) {
    stages.work(0);
    return stages.drain(0);
  }
  // Enough in flight that no core idles while this thread fills and drains.
  const std::size_t window = std::min(kBatchSlots, 2 * core_count() + 2);
  std::array<std::future<void>, kBatchSlots> running;
  const auto start = [&](std::size_t slot) {
    // Deferred only if the system has no thread to give.
    running[slot] = std::async(std::launch::async | std::launch::deferred,
                               [&stages, slot] { stages.work(slot); });
  };
  start(0);
  std::size_t started = 1;
  for (std::size_t drained = 0; drained < started; ++drained) {
    for (; more && started < drained + window; ++started) {
      ASSAY_ASSIGN(more, stages.fill(started % window));
      start(started % window);
    }
    running[drained % window].get();
    ASSAY_TRY(stages.drain(drained % window));
  }
  return {};
}

}  // namespace assay::containers::internal
