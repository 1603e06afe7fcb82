#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <utility>

namespace assay::p2p {

using Duration = std::chrono::nanoseconds;
// Time since the Unix epoch, as records expire by the calendar. Only a driver reads a clock.
using Instant = std::chrono::time_point<std::chrono::system_clock, Duration>;

inline double to_seconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}

inline Duration from_seconds(double seconds) {
  return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

// One node's idea of the time, and the work that waits for a later one.
class Clock {
 public:
  explicit Clock(Instant now) : now_(now) {}
  Clock(const Clock&) = delete;
  Clock& operator=(const Clock&) = delete;
  ~Clock();

  Instant now() const { return now_; }
  // Runs nothing. A time earlier than now() is ignored, so a system clock may be stepped back.
  void advance_to(Instant now) { now_ = std::max(now_, now); }
  // Runs all that is due, in order of time and then of setting, including what that sets in turn.
  void run_due();
  std::optional<Instant> deadline() const;

  // Runs `task` at the next run_due(). Completions go this way, so that none re-enters its caller.
  void defer(std::function<void()> task);

 private:
  friend class Timer;
  using Slot = std::pair<Instant, std::uint64_t>;

  Slot schedule(Duration delay, std::function<void()> task);

  Instant now_;
  std::uint64_t scheduled_ = 0;
  std::map<Slot, std::function<void()>> tasks_;
};

// A pending task that is cancelled with its owner. The clock must outlive it.
class Timer {
 public:
  Timer() = default;
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer() { cancel(); }

  // Replaces the pending task, if any. The task may destroy the timer.
  void set(Clock& clock, Duration delay, std::function<void()> task);
  void cancel();
  bool pending() const { return clock_ != nullptr && clock_->tasks_.contains(slot_); }

 private:
  Clock* clock_ = nullptr;
  Clock::Slot slot_;
};

// A member that lets its owner hand out callbacks which do nothing once the owner has gone:
//   host.connect(peer, lifetime_.guard([this](const Result<void>& outcome) { ... }));
class Lifetime {
 public:
  template <class Callback>
  auto guard(Callback callback) const {
    return [alive = std::weak_ptr(token_), callback = std::move(callback)](auto&&... arguments) {
      if (!alive.expired()) {
        callback(std::forward<decltype(arguments)>(arguments)...);
      }
    };
  }

 private:
  std::shared_ptr<bool> token_ = std::make_shared<bool>();
};

}  // namespace assay::p2p
