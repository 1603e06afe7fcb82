#pragma once

#include <cstddef>
#include <functional>

// Plain threads: a task scheduler takes longer to start than a mid-sized file takes to read.
namespace assay {

// The cores that this process may use.
std::size_t core_count();

// Calls `work(begin, end)` for consecutive slices of `slice_size` that cover 0 to `count`, on
// several threads if there are several slices.
void for_each_slice(std::size_t count, std::size_t slice_size,
                    const std::function<void(std::size_t, std::size_t)>& work);

// Threads that write closer together than this slow each other down.
constexpr std::size_t kApartBytes = 128;
constexpr std::size_t kPipelineSlots = 6;

// Calls `produce(slot)` and then `consume(slot)`, over and over, with slots below kPipelineSlots.
// Given a second core, `produce` runs ahead on a thread of its own. It returns false if the slot
// that it filled is the last, and `consume` returns false to stop early.
void run_pipeline(const std::function<bool(std::size_t)>& produce,
                  const std::function<bool(std::size_t)>& consume);

}  // namespace assay
