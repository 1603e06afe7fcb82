#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

namespace assay::daemon::onto {

// Threads that run tasks in order of time, and then of posting. Thread-safe.
class Workers {
 public:
  explicit Workers(std::size_t count) {
    for (std::size_t thread = 0; thread < count; ++thread) {
      threads_.emplace_back([this] { work(); });
    }
  }
  ~Workers() { stop(); }

  void post(std::function<void()> task, std::chrono::milliseconds delay = {}) {
    const std::lock_guard lock(mutex_);
    tasks_.emplace(Clock::now() + delay, std::move(task));
    changed_.notify_all();
  }

  // Waits for the tasks that are running. No other will.
  void stop() {
    if (const std::lock_guard lock(mutex_); !std::exchange(is_stopped_, true)) {
      changed_.notify_all();
    }
    threads_.clear();
  }

 private:
  using Clock = std::chrono::steady_clock;

  void work() {
    std::unique_lock lock(mutex_);
    while (!is_stopped_) {
      if (tasks_.empty()) {
        changed_.wait(lock);
      } else if (const Clock::time_point due = tasks_.begin()->first; due > Clock::now()) {
        changed_.wait_until(lock, due);
      } else {
        const std::function<void()> task = std::move(tasks_.extract(tasks_.begin()).mapped());
        lock.unlock();
        task();
        lock.lock();
      }
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::multimap<Clock::time_point, std::function<void()>> tasks_;
  bool is_stopped_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace assay::daemon::onto
