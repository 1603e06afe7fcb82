#include "assay/p2p/time.hpp"

namespace assay::p2p {

Clock::~Clock() {
  // One at a time, as a task may own a Timer, which cancels another as it goes.
  while (!tasks_.empty()) {
    tasks_.extract(tasks_.begin());
  }
}

void Clock::run_due() {
  while (!tasks_.empty() && tasks_.begin()->first.first <= now_) {
    tasks_.extract(tasks_.begin()).mapped()();
  }
}

std::optional<Instant> Clock::deadline() const {
  if (tasks_.empty()) {
    return std::nullopt;
  }
  return tasks_.begin()->first.first;
}

void Clock::defer(std::function<void()> task) {
  schedule(Duration::zero(), std::move(task));
}

Clock::Slot Clock::schedule(Duration delay, std::function<void()> task) {
  const Slot slot{now_ + delay, ++scheduled_};
  tasks_.emplace(slot, std::move(task));
  return slot;
}

void Timer::set(Clock& clock, Duration delay, std::function<void()> task) {
  cancel();
  clock_ = &clock;
  slot_ = clock.schedule(delay, std::move(task));
}

void Timer::cancel() {
  if (Clock* clock = std::exchange(clock_, nullptr)) {
    clock->tasks_.erase(slot_);
  }
}

}  // namespace assay::p2p
