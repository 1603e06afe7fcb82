// Every operation that a peer shares with the reference, timed on its suite's generated cases. The
// suite's own law judges each answer, so a new operation needs no benchmark to be written for it.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "bench/peers.hpp"
#include "conformance/operation.hpp"
#include "conformance/reference.hpp"
#include "conformance/suite.hpp"

namespace assay::bench {
namespace {

using conformance::Case;
using conformance::Json;
using conformance::Reply;

constexpr std::size_t kCasesMax = 12;
constexpr std::size_t kCasesMin = 6;
constexpr std::size_t kCandidatesMax = 36;
constexpr std::size_t kDrawsMax = 100;
constexpr std::size_t kDrawSize = 100;
// These keep state between requests, and have benchmarks of their own.
const std::set<std::string_view> kStatefulSuites = {"graphstore", "wire"};

// An input, and the requests of the timed operation that the reference answers for it.
struct Task {
  const Case* test;
  Json input;
  std::vector<Json> requests;
};

// Stands between a law and an adapter, and hands the requests of one operation to `intercept`.
class Tap final : public conformance::Adapter {
 public:
  using Intercept = std::function<Reply(const Json& args)>;

  Tap(Adapter& inner, std::string_view operation, Intercept intercept)
      : inner_(inner), operation_(operation), intercept_(std::move(intercept)) {}

  const conformance::Hello& hello() const override { return inner_.hello(); }
  Reply call(std::string_view operation, const Json& args, std::uint64_t repeat) override {
    return operation == operation_ ? intercept_(args) : inner_.call(operation, args, repeat);
  }

 private:
  Adapter& inner_;
  std::string_view operation_;
  Intercept intercept_;
};

// What the law holds against the adapter; nothing if it passes.
std::string objection(const Task& task, conformance::Adapter& adapter) {
  conformance::Trial trial(adapter);
  try {
    task.test->law.judge(task.input, trial);
  } catch (const std::exception& error) {
    return std::string("the reply has the wrong shape: ") + error.what();
  }
  for (const auto& [verdict, finding] : trial.record().rulings) {
    if (verdict == reports::Verdict::fail) {
      return fmt::format("it {} (case {})", finding.cause, task.test->info.id);
    }
  }
  return trial.record().skipped.value_or("");
}

// Those whose laws need the fewest other operations, so that most peers can take part.
std::vector<const Case*> cases_of(const conformance::Suite& suite, const std::string& operation) {
  std::map<std::size_t, std::vector<const Case*>> by_needs;
  for (const Case& test : suite.cases) {
    if (!test.info.large && std::ranges::count(test.law.operations, operation) > 0) {
      by_needs[test.law.operations.size() + (test.generator ? 0 : suite.cases.size())].push_back(
          &test);
    }
  }
  return by_needs.empty() ? std::vector<const Case*>() : by_needs.begin()->second;
}

Result<std::vector<Task>> draw_tasks(const conformance::Suite& suite,
                                     const std::string& operation) {
  ASSAY_ASSIGN(const auto reference, conformance::reference_in_process());
  const std::vector<const Case*> cases = cases_of(suite, operation);
  std::vector<Task> tasks;
  for (std::size_t draw = 0; draw < kDrawsMax && tasks.size() < kCandidatesMax && !cases.empty();
       ++draw) {
    const Case* test = cases[draw % cases.size()];
    if (!test->generator && draw >= cases.size()) {
      break;
    }
    Task task = {test,
                 test->generator ? sample(*test->generator, draw + 1, kDrawSize) : test->input};
    Tap recorder(*reference, operation, [&](const Json& args) {
      Reply reply = reference->call(operation, args);
      if (reply.kind == Reply::Kind::ok) {
        task.requests.push_back(args);
      }
      return reply;
    });
    // Refusing bad input is not the work that anyone wants timed.
    if (objection(task, recorder).empty() && !task.requests.empty()) {
      tasks.push_back(std::move(task));
    }
  }
  return tasks;
}

// Runs the task's law against the peer, and counts the time of the task's requests.
Result<void> perform(Peer& peer, const std::string& operation, const Task& task, Peer::Pace& pace,
                     Trial& trial) {
  std::vector<Json> left = task.requests;
  std::optional<Failure> breakdown;
  Tap timer(peer.adapter(), operation, [&](const Json& args) {
    const auto request = std::ranges::find(left, args);
    if (request == left.end()) {
      return peer.adapter().call(operation, args);
    }
    Reply reply = peer.time(operation, args, pace, trial);
    if (reply.kind == Reply::Kind::ok) {
      left.erase(request);
    } else if (reply.kind != Reply::Kind::rejected) {
      breakdown = failure_of(reply);
    }
    return reply;
  });
  const std::string complaint = objection(task, timer);
  if (breakdown) {
    return *breakdown;
  }
  ASSAY_TRY(trial.expect(complaint.empty(), complaint));
  return left.empty() ? Result<void>()
                      : fail(Errc::unsupported, "it declines some of the requests");
}

// Leaves out the tasks that the peer does not pass, so that a fault in a rare construct does not
// keep a library out of the race. One that passes few is left to fail there.
void keep_those_passed(Peer& peer, const std::string& operation, std::vector<Task>& tasks) {
  std::vector<Task> passed;
  for (const Task& task : tasks) {
    Peer::Pace pace;
    Trial trial;
    if (perform(peer, operation, task, pace, trial)) {
      passed.push_back(task);
    }
  }
  if (passed.size() >= std::min(kCasesMin, tasks.size())) {
    tasks = std::move(passed);
  }
}

Result<Contest> prepare(const conformance::SuiteRegistration& registration,
                        const std::string& operation, Peers& peers) {
  std::vector<Peer*> entered = peers.offering(operation);
  if (entered.empty()) {
    return Contest();
  }
  const auto suite = std::make_shared<const conformance::Suite>(registration.build());
  const auto tasks = std::make_shared<std::vector<Task>>();
  ASSAY_ASSIGN(*tasks, draw_tasks(*suite, operation));
  if (tasks->empty()) {
    return Contest();
  }
  for (Peer* peer : entered) {
    keep_those_passed(*peer, operation, *tasks);
  }
  tasks->resize(std::min(tasks->size(), kCasesMax));
  ASSAY_ASSIGN(Peer * own, peers.own_adapter());
  entered.insert(entered.begin(), own);
  Contest contest{tasks->size(), "cases"};
  for (Peer* peer : entered) {
    const auto paces = std::make_shared<std::vector<Peer::Pace>>(tasks->size());
    const auto attempt = [suite, tasks, paces, peer, operation](Trial& trial) -> Result<void> {
      for (std::size_t index = 0; index < tasks->size(); ++index) {
        ASSAY_TRY(perform(*peer, operation, (*tasks)[index], (*paces)[index], trial));
      }
      return {};
    };
    contest.contenders.push_back(
        {peer->name(), peer == own ? reports::Role::reference : reports::Role::peer, attempt});
  }
  return contest;
}

std::vector<Group> define(const Settings& settings) {
  std::vector<Group> groups;
  for (const conformance::SuiteRegistration* suite : conformance::registered_suites()) {
    if (!races_operations(settings) || kStatefulSuites.contains(suite->name)) {
      continue;
    }
    Group& group = groups.emplace_back(Group{
        fmt::format("operations/{}", suite->name), fmt::format("{}: small cases", suite->title),
        "The sum over generated cases of the conformance suite, of those that all pass. Every "
        "implementation, Assay too, runs behind its adapter, whose own conversions are timed."});
    for (const conformance::OperationRegistration* each : conformance::registered_operations()) {
      if (const std::string name(each->name); name.starts_with(std::string(suite->name) + ".")) {
        group.benchmarks.push_back(
            {name, [suite, name](Peers& peers) { return prepare(*suite, name, peers); }});
      }
    }
  }
  return groups;
}

const Registration kCases(define);

}  // namespace
}  // namespace assay::bench
