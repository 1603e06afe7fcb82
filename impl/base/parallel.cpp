#include "assay/base/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <future>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace assay {
namespace {

// Beyond this, memory is the limit.
constexpr std::size_t kThreadsMax = 8;
constexpr std::chrono::microseconds kPatience{300};

// Counts the slots that one side of a pipeline has made ready for the other.
class SlotCount {
 public:
  explicit SlotCount(std::size_t count) : count_(count) {}

  void give() {
    const std::scoped_lock lock(mutex_);
    ++count_;
    changed_.notify_one();
  }

  void close() {
    const std::scoped_lock lock(mutex_);
    closed_ = true;
    changed_.notify_one();
  }

  // False once it is closed and empty.
  bool take() {
    // Going to sleep and being woken takes about as long as filling a slot.
    const auto patience_ends = std::chrono::steady_clock::now() + kPatience;
    while (count_ == 0 && !closed_ && std::chrono::steady_clock::now() < patience_ends) {
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return count_ > 0 || closed_; });
    if (count_ == 0) {
      return false;
    }
    --count_;
    return true;
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<std::size_t> count_;
  std::atomic<bool> closed_ = false;
};

void run_stage(const std::function<bool(std::size_t)>& stage, SlotCount& input, SlotCount& output) {
  // The other side must wake even if this one runs out of memory.
  const auto close = [](SlotCount* count) { count->close(); };
  const std::unique_ptr<SlotCount, decltype(close)> closer(&output);
  bool more = true;
  for (std::size_t turn = 0; more && input.take(); ++turn) {
    more = stage(turn % kPipelineSlots);
    output.give();
  }
}

}  // namespace

std::size_t core_count() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void for_each_slice(std::size_t count, std::size_t slice_size,
                    const std::function<void(std::size_t, std::size_t)>& work) {
  if (count <= slice_size) {
    work(0, count);
    return;
  }
  std::atomic<std::size_t> next = 0;
  const auto take_slices = [&] {
    for (std::size_t begin = 0; (begin = next.fetch_add(slice_size)) < count;) {
      work(begin, std::min(begin + slice_size, count));
    }
  };
  const std::size_t thread_count = std::min({core_count(), kThreadsMax, count / slice_size});
  std::vector<std::future<void>> others;
  while (others.size() + 1 < thread_count) {
    // Deferred only if the system has no thread to give.
    others.push_back(std::async(std::launch::async | std::launch::deferred, take_slices));
  }
  take_slices();
  for (std::future<void>& other : others) {
    other.get();
  }
}

void run_pipeline(const std::function<bool(std::size_t)>& produce,
                  const std::function<bool(std::size_t)>& consume) {
  SlotCount empty(kPipelineSlots);
  SlotCount full(0);
  const auto policy = core_count() > 1 ? std::launch::async : std::launch::deferred;
  std::future<void> producer =
      std::async(policy | std::launch::deferred, [&] { run_stage(produce, empty, full); });
  if (producer.wait_for(std::chrono::seconds(0)) != std::future_status::deferred) {
    run_stage(consume, full, empty);
    producer.get();
    return;
  }
  for (bool more = true; more;) {
    more = produce(0);
    more = consume(0) && more;
  }
}

}  // namespace assay
