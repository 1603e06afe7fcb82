#include "conformance/run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "conformance/bundled.hpp"
#include "conformance/engine/catalogue.hpp"
#include "conformance/engine/saved.hpp"
#include "conformance/engine/schedule.hpp"

namespace assay::conformance {
namespace {

constexpr std::size_t kJobsMax = 256;
constexpr std::uint64_t kQuickInputs = 60;
constexpr double kQuickShrinkSeconds = 0.5;
// Past a time budget, shrinking and then asking the others may each take this share more.
constexpr double kOvertimeShare = 0.1;
constexpr double kOvertimeMinSeconds = 1;
// A counterexample of one implementation may make another hang. That many are enough to see it.
constexpr int kAnswerTimeoutsMax = 2;

// A counterexample in the results, with the case and the input behind it.
struct Exhibit {
  const Task* task;
  const Json* input;
  reports::Counterexample* example;
};

std::string missing_operation(const Law& law, const reports::Implementation& entry) {
  for (const std::string& operation : law.operations) {
    if (std::ranges::count(entry.operations, operation) == 0) {
      return operation;
    }
  }
  return "";
}

bool takes_part(const Suite& suite, const reports::Implementation& entry) {
  return std::ranges::any_of(suite.cases, [&entry](const Case& each) {
    return std::ranges::find_first_of(each.law.operations, entry.operations) !=
           each.law.operations.end();
  });
}

reports::Answer answer_of(const std::string& name, const Trial::Record& record) {
  reports::Answer answer{.implementation = name};
  if (!record.rulings.empty()) {
    auto gravest = std::ranges::find(record.rulings, Verdict::fail, &Trial::Ruling::verdict);
    const Trial::Ruling& ruling = gravest == record.rulings.end() ? record.rulings[0] : *gravest;
    answer.verdict = ruling.verdict;
    answer.text = show_json(ruling.finding.actual);
  } else if (record.skipped || record.replies.empty()) {
    answer.verdict = Verdict::skipped;
    answer.text = record.skipped.value_or("");
  } else {
    // Most answers are one text under one key, and read best without it.
    const Json& reply = record.replies.back();
    const bool is_wrapped = reply.is_object() && reply.size() == 1 && !reply.front().is_boolean();
    answer.text = show_json(is_wrapped ? reply.front() : reply);
  }
  answer.text = fit_for_results(answer.text);
  return answer;
}

class Runner {
 public:
  Runner(const std::vector<Suite>& suites, const Settings& settings)
      : suites_(suites),
        settings_(settings),
        jobs_(std::min(settings.jobs == 0 ? available_cores() : settings.jobs, kJobsMax)),
        results_(outline(suites)) {}

  // `saved_as` names the file of a counterexample that is being replayed.
  Result<reports::ConformanceRun> run(const std::string& saved_as = "") {
    catch_interruptions();
    ASSAY_TRY(enter_implementations());
    plan_tasks();
    work_through(tasks_, {jobs_, seconds_left(0), settings_.limits});
    const std::vector<Exhibit> exhibits = collect_outcomes();
    save(exhibits, saved_as);
    gather_answers(exhibits);
    for_each_in_parallel(entrants_.size(), entrants_.size(),
                         [this](std::size_t i) { entrants_[i].idle_sessions.clear(); });
    results_.seed = settings_.seed;
    results_.interrupted = interrupted();
    results_.seconds = seconds_since(start_);
    return std::move(results_);
  }

 private:
  // 0 if there is no budget.
  double seconds_left(int overtimes) const {
    const double budget = settings_.budget_seconds;
    const double overtime = overtimes * std::max(budget * kOvertimeShare, kOvertimeMinSeconds);
    return budget > 0 ? std::max(budget + overtime - seconds_since(start_), 1e-9) : 0;
  }

  Result<void> enter_implementations() {
    ASSAY_ASSIGN(const auto chosen, choose_implementations(settings_.impls));
    entrants_.resize(chosen.size());
    for_each_in_parallel(chosen.size(), jobs_,
                         [&](std::size_t i) { enter(chosen[i], entrants_[i]); });
    for (Entrant& entrant : entrants_) {
      reports::Implementation& entry = entrant.entry;
      if (!entry.skipped_reason.empty() && !entrant.implementation.bundled) {
        return fail(Errc::io, interrupted() ? "interrupted"
                                            : fmt::format("cannot use {}: {}", quote(entry.command),
                                                          entry.skipped_reason));
      }
      const std::string name = entry.name;
      const auto& entered = results_.implementations;
      for (int n = 2; std::ranges::count(entered, entry.name, &reports::Implementation::name) > 0;
           ++n) {
        entry.name = fmt::format("{} #{}", name, n);
      }
      results_.implementations.push_back(entry);
    }
    return {};
  }

  void enter(const Implementation& implementation, Entrant& entrant) const {
    entrant.implementation = implementation;
    reports::Implementation& entry = entrant.entry;
    entry.name = implementation.name;
    entry.command = fit_for_results(implementation.choice);
    entry.reference = implementation.reference;
    entry.skipped_reason = implementation.skipped_reason;
    entry.install_command = implementation.install_command;
    if (!entry.skipped_reason.empty()) {
      return;
    }
    auto adapter = start_adapter(implementation, settings_.limits);
    if (!adapter) {
      entry.skipped_reason = adapter.error().describe();
      return;
    }
    const Hello& hello = (*adapter)->hello();
    entry.name = entry.name.empty() ? hello.name : entry.name;
    entry.version = hello.version;
    entry.operations = hello.operations;
    const bool by_hand = !implementation.listen_address.empty();
    entrant.idle_sessions.push_back(
        {std::move(*adapter), by_hand ? 0 : settings_.limits.timeout_seconds});
  }

  void plan_tasks() {
    const bool hunting = settings_.budget_seconds > 0 && !settings_.inputs;
    results_.inputs_per_property = hunting ? 0 : settings_.inputs.value_or(kDefaultInputs);
    const Plan plan{.seed = settings_.seed,
                    .inputs = hunting ? Plan::kEndless : results_.inputs_per_property,
                    .shrink_seconds = settings_.shrink_seconds,
                    .cutoff = deadline_in(seconds_left(1))};
    for (Entrant& entrant : entrants_) {
      const std::size_t before = tasks_.size();
      std::size_t index = 0;
      for (const Suite& suite : suites_) {
        const bool in_suite = takes_part(suite, entrant.entry);
        for (const Case& each : suite.cases) {
          if (in_suite && missing_operation(each.law, entrant.entry).empty()) {
            tasks_.push_back({&entrant, index, Examination(each, plan)});
          } else if (in_suite) {
            add_outcome(index, entrant, {.verdict = Verdict::skipped}).reason =
                "it does not offer " + missing_operation(each.law, entrant.entry);
          }
          ++index;
        }
      }
      if (tasks_.size() == before) {
        dismiss(entrant);
      }
    }
  }

  void dismiss(Entrant& entrant) {
    const bool named = std::ranges::count(settings_.impls, entrant.implementation.choice) > 0;
    if (named && entrant.entry.skipped_reason.empty()) {
      tell(fmt::format("warning: {} offers the operations of none of these cases",
                       entrant.entry.name));
    }
    // One that came along with `all` and has no part in these suites would be an empty row.
    const reports::Implementation& entry = entrant.entry;
    if (!named && !entry.reference && entry.skipped_reason.empty() && !has_outcome(entry.name)) {
      std::erase_if(results_.implementations,
                    [&entry](const auto& entered) { return entered.name == entry.name; });
    }
    entrant.idle_sessions.clear();
  }

  bool has_outcome(const std::string& name) const {
    return std::ranges::any_of(results_.cases, [&name](const auto& test) {
      return std::ranges::count(test.outcomes, name, &reports::CaseOutcome::implementation) > 0;
    });
  }

  reports::CaseOutcome& add_outcome(std::size_t case_index, const Entrant& entrant,
                                    reports::CaseOutcome outcome) {
    outcome.implementation = entrant.entry.name;
    return results_.cases[case_index].outcomes.emplace_back(std::move(outcome));
  }

  std::vector<Exhibit> collect_outcomes() {
    const std::string cut_short = interrupted() ? "the run was interrupted" : "the time was up";
    for (const Task& task : tasks_) {
      const std::string& withdrawn = task.entrant->withdrawn;
      add_outcome(task.case_index, *task.entrant,
                  task.examination.outcome(withdrawn.empty() ? cut_short : withdrawn));
    }
    std::vector<Exhibit> exhibits;
    for (const Task& task : tasks_) {
      auto& outcomes = results_.cases[task.case_index].outcomes;
      auto example = std::ranges::find(outcomes, task.entrant->entry.name,
                                       &reports::CaseOutcome::implementation)
                         ->counterexamples.begin();
      for (const Examination::Cause* cause : task.examination.causes()) {
        exhibits.push_back({&task, &cause->input, &*example++});
      }
    }
    return exhibits;
  }

  // A full disk costs the files, but not the results.
  void save(const std::vector<Exhibit>& exhibits, const std::string& saved_as) const {
    const std::string folder =
        (settings_.out.empty() ? data_folder() : settings_.out) + "/counterexamples";
    for (const auto& [task, input, example] : exhibits) {
      const reports::Implementation& entry = task->entrant->entry;
      const Result<std::string> file =
          saved_as.empty() ? save_counterexample(folder, task->examination.subject(), *input,
                                                 *example, entry, settings_.seed)
                           : saved_as;
      if (!file) {
        tell("warning: counterexamples are not saved: " + file.error().describe());
        return;
      }
      example->file = fit_for_results(*file);
      example->replay = fmt::format("assay replay {} --impl {}", shell_quote(example->file),
                                    shell_quote(entry.command));
    }
  }

  // Puts each counterexample to every other implementation.
  void gather_answers(const std::vector<Exhibit>& exhibits) {
    const Clock::time_point deadline = deadline_in(seconds_left(2));
    std::vector<std::vector<std::optional<reports::Answer>>> answers(entrants_.size());
    for_each_in_parallel(entrants_.size(), jobs_, [&](std::size_t i) {
      answers[i] = answers_of(entrants_[i], exhibits, deadline);
    });
    for (auto& column : answers) {
      for (std::size_t i = 0; i < column.size(); ++i) {
        if (column[i]) {
          exhibits[i].example->answers.push_back(std::move(*column[i]));
        }
      }
    }
  }

  static std::vector<std::optional<reports::Answer>> answers_of(
      Entrant& entrant, const std::vector<Exhibit>& exhibits, Clock::time_point deadline) {
    std::vector<std::optional<reports::Answer>> answers;
    if (entrant.idle_sessions.empty() || !entrant.withdrawn.empty()) {
      return answers;
    }
    int timeouts = 0;
    for (const Exhibit& exhibit : exhibits) {
      const Law& law = exhibit.task->examination.subject().law;
      if (exhibit.task->entrant == &entrant || !missing_operation(law, entrant.entry).empty()) {
        answers.emplace_back();
        continue;
      }
      const auto record = judge_until(deadline, law, *exhibit.input, entrant.idle_sessions[0]);
      if (!record) {
        break;
      }
      answers.emplace_back(answer_of(entrant.entry.name, *record));
      timeouts += timed_out(*record) ? 1 : 0;
      if (timeouts >= kAnswerTimeoutsMax) {
        break;
      }
    }
    return answers;
  }

  const std::vector<Suite>& suites_;
  const Settings& settings_;
  const std::size_t jobs_;
  const Clock::time_point start_ = Clock::now();
  reports::ConformanceRun results_;
  std::vector<Entrant> entrants_;
  std::vector<Task> tasks_;
};

Result<bool> is_ours(const std::string& choice) {
  ASSAY_ASSIGN(const std::vector<BundledAdapter> bundle, bundled_adapters());
  return choice == "reference" || choice.starts_with("fault:") ||
         std::ranges::count(bundle, choice, &BundledAdapter::name) > 0;
}

bool any_fails(const reports::ConformanceRun& run, const std::optional<std::string>& name) {
  return std::ranges::any_of(run.cases, [&name](const reports::Case& each) {
    return std::ranges::any_of(each.outcomes, [&name](const reports::CaseOutcome& outcome) {
      return (!name || outcome.implementation == *name) && reports::fails_the_run(outcome);
    });
  });
}

}  // namespace

Result<reports::ConformanceRun> run(const Settings& settings) {
  ASSAY_ASSIGN(const std::vector<Suite> suites, select_suites(settings.selection));
  return Runner(suites, settings).run();
}

Result<reports::ConformanceRun> run_quick(const std::string& out, std::uint64_t seed,
                                          double budget_seconds) {
  return run({.impls = {"installed"},
              .seed = seed,
              .inputs = kQuickInputs,
              .budget_seconds = budget_seconds / (1 + 2 * kOvertimeShare),
              .shrink_seconds = kQuickShrinkSeconds,
              .out = out});
}

Result<reports::ConformanceRun> replay(const std::string& file, Settings settings) {
  ASSAY_ASSIGN(SavedCounterexample saved, load_counterexample(file));
  settings.seed = saved.seed;
  settings.inputs = 1;
  if (settings.impls.empty()) {
    ASSAY_ASSIGN(const bool trusted, is_ours(saved.implementation));
    if (trusted) {
      settings.impls = {saved.implementation};
    } else {
      fmt::print(stderr, "Replaying on the reference. For the adapter that failed, add --impl {}\n",
                 printable(shell_quote(saved.implementation)));
    }
  }
  const std::vector<Suite> suites = {std::move(saved.suite)};
  return Runner(suites, settings).run(file);
}

bool failed(const reports::ConformanceRun& run) {
  return any_fails(run, std::nullopt);
}

bool reference_failed(const reports::ConformanceRun& run) {
  return std::ranges::any_of(run.implementations, [&run](const reports::Implementation& entry) {
    return entry.reference && any_fails(run, entry.name);
  });
}

}  // namespace assay::conformance
