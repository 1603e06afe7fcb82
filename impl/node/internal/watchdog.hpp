#pragma once

#include <fmt/core.h>

#include <functional>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/p2p/time.hpp"

namespace assay::node {

// Calls `on_expiry` once it has gone unfed for `patience`. Feeding costs no timer.
class Watchdog {
 public:
  Watchdog(p2p::Clock& clock, p2p::Duration patience, std::function<void()> on_expiry)
      : clock_(clock), patience_(patience), on_expiry_(std::move(on_expiry)), fed_(clock.now()) {
    wait();
  }

  void feed() { fed_ = clock_.now(); }

  Error error(std::string_view sought) const {
    return {Errc::timed_out, fmt::format("gave up on {} after {:g} s without an answer", sought,
                                         p2p::to_seconds(patience_))};
  }

 private:
  void wait() {
    timer_.set(clock_, fed_ + patience_ - clock_.now(), [this] {
      if (clock_.now() - fed_ >= patience_) {
        on_expiry_();
      } else {
        wait();
      }
    });
  }

  p2p::Clock& clock_;
  p2p::Duration patience_;
  std::function<void()> on_expiry_;
  p2p::Instant fed_;
  p2p::Timer timer_;
};

}  // namespace assay::node
