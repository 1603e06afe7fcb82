#pragma once

#include <functional>

#include "assay/p2p/time.hpp"

namespace assay::simulation {

using p2p::Duration;

// The date at time zero. Records carry dates, so every run starts on the same one.
constexpr p2p::Instant kStart = std::chrono::sys_days(std::chrono::year(2025) / 1 / 1);

// Virtual time, counted from the start of a run. This is all that the simulation asks of ns-3.
class EventScheduler {
 public:
  virtual ~EventScheduler() = default;

  virtual Duration now() const = 0;
  // `time` is not before now(). Events at one time run in the order of these calls.
  virtual void at(Duration time, std::function<void()> event) = 0;
  // Runs events until none is left or one of them calls stop().
  virtual void run() = 0;
  virtual void stop() = 0;
};

}  // namespace assay::simulation
