#pragma once

#include <coroutine>
#include <utility>
#include <vector>

namespace assay::rdf::internal {

// A recursive procedure whose frames lie on the heap, so that no input can overflow the stack. It
// is a coroutine in which `co_await other(...)` is a call.
class [[nodiscard]] Task {
 public:
  struct promise_type;
  using Frame = std::coroutine_handle<promise_type>;

  struct promise_type {
    Task get_return_object() { return Task(Frame::from_promise(*this)); }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always await_transform(Task called) {
      callee = std::exchange(called.frame_, {});
      return {};
    }
    void return_void() {}
    void unhandled_exception() { throw; }

    Frame callee;
  };

  Task(Task&& other) noexcept : frame_(std::exchange(other.frame_, {})) {}
  ~Task() {
    if (frame_) {
      frame_.destroy();
    }
  }

  // Runs `task` to its end, or abandons it and returns false once `may_go_on()` is false.
  template <class Condition>
  static bool run(Task task, Condition may_go_on) {
    std::vector<Task> callers;
    while (may_go_on()) {
      if (!task.frame_.done()) {
        task.frame_.resume();
      } else if (callers.empty()) {
        return true;
      } else {
        std::swap(task.frame_, callers.back().frame_);
        callers.pop_back();
      }
      if (const Frame callee = std::exchange(task.frame_.promise().callee, {})) {
        callers.push_back(Task(std::exchange(task.frame_, callee)));
      }
    }
    return false;
  }

 private:
  explicit Task(Frame frame) : frame_(frame) {}

  Frame frame_;
};

}  // namespace assay::rdf::internal
