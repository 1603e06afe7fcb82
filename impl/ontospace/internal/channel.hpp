#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "assay/ontospace/surroundings.hpp"

namespace assay::ontospace::internal {

// One owner's way to its surroundings. Callbacks do nothing once it has gone.
class Channel {
 public:
  explicit Channel(Surroundings& surroundings) : surroundings_(surroundings) {}
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  std::uint64_t now_ms() const { return surroundings_.now_ms(); }
  void after(Milliseconds delay, Task task) { surroundings_.after(delay, guard(std::move(task))); }

  // `done` gets what `call` returns. `call` may run on another thread, and after the owner has
  // gone, so it must hold copies of all that it needs.
  template <class Call, class Done>
  void ask(Call call, Done done) {
    using Answer = std::invoke_result_t<Call, chain::Ledger&>;
    const auto answer = std::make_shared<std::optional<Answer>>();
    surroundings_.ask_ledger(
        [answer, call = std::move(call)](chain::Ledger& ledger) { answer->emplace(call(ledger)); },
        guard(Task([answer, done = std::move(done)] { done(std::move(**answer)); })));
  }

  void download(const std::string& url, const VersionName& version, std::size_t max_bytes,
                std::function<void(Result<std::string>)> done) {
    surroundings_.download(url, version, max_bytes, guard(std::move(done)));
  }

 private:
  template <class... Arguments>
  std::function<void(Arguments...)> guard(std::function<void(Arguments...)> callback) const {
    return [alive = std::weak_ptr(life_), callback = std::move(callback)](Arguments... arguments) {
      if (!alive.expired()) {
        callback(std::move(arguments)...);
      }
    };
  }

  Surroundings& surroundings_;
  std::shared_ptr<bool> life_ = std::make_shared<bool>();
};

// Runs rounds of work one at a time: after a pause, or sooner when woken.
class Rounds {
 public:
  // Each `round` must lead to one call of finish.
  Rounds(Surroundings& surroundings, Task round)
      : channel_(surroundings), round_(std::move(round)) {}

  // A round is to start as soon as none is running.
  void wake() {
    if (is_running_) {
      is_woken_ = true;
    } else {
      schedule(Milliseconds(0));
    }
  }

  // With no `pause`, the next round waits to be woken.
  void finish(std::optional<Milliseconds> pause) {
    is_running_ = false;
    if (std::exchange(is_woken_, false)) {
      schedule(Milliseconds(0));
    } else if (pause) {
      schedule(*pause);
    }
  }

 private:
  void schedule(Milliseconds delay) {
    channel_.after(delay, [this, turn = ++turn_] {
      if (turn == turn_) {
        is_running_ = true;
        round_();
      }
    });
  }

  Channel channel_;
  Task round_;
  std::uint64_t turn_ = 0;  // Only the round that was scheduled last may start.
  bool is_running_ = false;
  bool is_woken_ = false;
};

}  // namespace assay::ontospace::internal
