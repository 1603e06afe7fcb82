#include "conformance/engine/schedule.hpp"

#include <algorithm>
#include <condition_variable>
#include <list>
#include <mutex>
#include <stdexcept>

#include "reports/progress.hpp"

namespace assay::conformance {
namespace {

// Under a time budget every property should get about this many turns.
constexpr double kTurnsWanted = 3;
constexpr double kTurnMinSeconds = 0.02;
constexpr double kTurnMaxSeconds = 2;
constexpr std::size_t kProgressSteps = 100;

class Scheduler {
 public:
  Scheduler(std::vector<Task>& tasks, const Schedule& schedule)
      : schedule_(schedule),
        deadline_(deadline_in(schedule.budget_seconds)),
        task_count_(tasks.size()),
        progress_("Conformance", kProgressSteps) {
    double properties = 1;
    for (Task& task : tasks) {
      waiting_.push_back(&task);
      properties += task.examination.subject().generator ? 1 : 0;
    }
    if (schedule.budget_seconds > 0) {
      const double work_seconds = schedule.budget_seconds * static_cast<double>(schedule.jobs);
      turn_seconds_ =
          std::clamp(work_seconds / properties / kTurnsWanted, kTurnMinSeconds, kTurnMaxSeconds);
    }
  }

  void work() {
    std::unique_lock lock(mutex_);
    while (!waiting_.empty() && !abandoned_ && !interrupted() && Clock::now() < deadline_) {
      if (Task* task = take_task()) {
        give_turn(*task, lock);
        show_progress();
        released_.notify_all();
      } else {
        released_.wait(lock);
      }
    }
  }

 private:
  // A process that is already running comes before a new one. The user starts only one.
  Task* take_task() {
    auto next = std::ranges::find_if(waiting_, [](const Task* task) {
      return !task->entrant->idle_sessions.empty() || !task->entrant->withdrawn.empty();
    });
    if (next == waiting_.end()) {
      next = std::ranges::find_if(waiting_, [](const Task* task) {
        return task->entrant->implementation.listen_address.empty();
      });
    }
    if (next == waiting_.end()) {
      return nullptr;
    }
    Task* task = *next;
    waiting_.erase(next);
    return task;
  }

  void give_turn(Task& task, std::unique_lock<std::mutex>& lock) {
    Entrant& entrant = *task.entrant;
    if (!entrant.withdrawn.empty()) {
      ++tasks_done_;
      return;
    }
    Session session;
    if (!entrant.idle_sessions.empty()) {
      session = std::move(entrant.idle_sessions.back());
      entrant.idle_sessions.pop_back();
    }
    lock.unlock();
    progress_.show(entrant.entry.name + " " + task.examination.subject().info.id);
    const std::string trouble = examine(task, session);
    lock.lock();
    if (trouble.empty()) {
      entrant.idle_sessions.push_back(std::move(session));
    } else if (entrant.withdrawn.empty() && !interrupted()) {
      entrant.withdrawn = trouble;
      progress_.note(entrant.entry.name + ": its remaining cases are skipped, for " + trouble);
    }
    if (trouble.empty() && !task.examination.finished()) {
      waiting_.push_back(&task);
    } else {
      ++tasks_done_;
    }
  }

  // Returns why the entrant cannot go on, if it cannot.
  std::string examine(Task& task, Session& session) {
    if (!session.adapter) {
      auto started = start_adapter(task.entrant->implementation, schedule_.limits);
      if (!started) {
        return "a second process of it did not start (try --jobs 1): " + started.error().message;
      }
      session = {std::move(*started), schedule_.limits.timeout_seconds};
    }
    try {
      task.examination.take_turn(session, std::min(deadline_, deadline_in(turn_seconds_)));
    } catch (const std::exception& error) {
      abandon();
      throw std::logic_error("the generator of " + task.examination.subject().info.id +
                             " failed: " + error.what());
    }
    return session.struck_out() ? "it crashed, timed out or broke the protocol three times in a row"
                                : "";
  }

  // By the tasks or by the time budget, whichever is nearer its end.
  void show_progress() {
    double done = static_cast<double>(tasks_done_) / static_cast<double>(task_count_);
    if (schedule_.budget_seconds > 0) {
      done = std::clamp(seconds_since(start_) / schedule_.budget_seconds, done, 1.0);
    }
    const auto steps = static_cast<std::size_t>(done * kProgressSteps);
    progress_.advance(steps - steps_shown_);
    steps_shown_ = steps;
  }

  void abandon() {
    const std::lock_guard lock(mutex_);
    abandoned_ = true;
    released_.notify_all();
  }

  const Schedule& schedule_;
  const Clock::time_point deadline_;
  double turn_seconds_ = 0;  // 0 lets a task run to its end.
  const Clock::time_point start_ = Clock::now();
  const std::size_t task_count_;
  std::size_t tasks_done_ = 0;
  std::size_t steps_shown_ = 0;
  reports::Progress progress_;
  std::mutex mutex_;
  std::condition_variable released_;
  std::list<Task*> waiting_;
  bool abandoned_ = false;
};

}  // namespace

void work_through(std::vector<Task>& tasks, const Schedule& schedule) {
  Scheduler scheduler(tasks, schedule);
  for_each_in_parallel(schedule.jobs, schedule.jobs, [&](std::size_t) { scheduler.work(); });
}

}  // namespace assay::conformance
