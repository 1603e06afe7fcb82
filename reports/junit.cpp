// to_junit: the results as CI servers read them.

#include <fmt/core.h>

#include "reports/evidence.hpp"
#include "reports/format.hpp"
#include "reports/markup.hpp"
#include "reports/render.hpp"
#include "reports/sweeps.hpp"

namespace assay::reports {
namespace {

constexpr std::size_t kMessageMaxBytes = 500;

struct Test {
  enum class Status { passed, failed, skipped };

  std::string name;
  double seconds = 0;
  Status status = Status::passed;
  std::string message;
  std::string output;
};

std::string test_case(const std::string& suite, const Test& test) {
  const std::string message = escape_markup(visible(clip(test.message, kMessageMaxBytes), false));
  const std::string output = escape_markup(test.output);
  std::string body = output.empty() ? "" : "<system-out>" + output + "</system-out>";
  if (test.status == Test::Status::failed) {
    body = fmt::format("<failure message=\"{}\">{}</failure>", message, output);
  } else if (test.status == Test::Status::skipped) {
    body = fmt::format("<skipped message=\"{}\"/>{}", message, body);
  }
  return fmt::format("    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">{}</testcase>\n",
                     escape_markup(suite), escape_markup(test.name), test.seconds, body);
}

std::string test_suite(const std::string& name, const std::vector<Test>& tests) {
  if (tests.empty()) {
    return "";
  }
  std::string cases;
  std::size_t failures = 0;
  std::size_t skipped = 0;
  double seconds = 0;
  for (const Test& test : tests) {
    cases += test_case(name, test);
    failures += test.status == Test::Status::failed ? 1 : 0;
    skipped += test.status == Test::Status::skipped ? 1 : 0;
    seconds += test.seconds;
  }
  return fmt::format(
      "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\" "
      "time=\"{:.3f}\">\n{}  </testsuite>\n",
      escape_markup(name), tests.size(), failures, skipped, seconds, cases);
}

// JUnit has no word for a known failure or for `differs`. Neither passed, and neither fails the
// run, so both are written as skipped.
Test test_of(const Case& judged, const CaseOutcome& outcome) {
  Test test{judged.id, outcome.seconds};
  if (fails_the_run(outcome)) {
    test.status = Test::Status::failed;
  } else if (outcome.verdict != Verdict::pass) {
    test.status = Test::Status::skipped;
  }
  test.message = join({std::string(label_of(outcome)), outcome.reason}, ": ");
  for (const Counterexample& example : outcome.counterexamples) {
    test.output += plain_text({&judged, &outcome, example, {&judged}, example.occurrences}) + "\n";
  }
  return test;
}

std::string suites_of(const ConformanceRun& run, const Implementation& implementation) {
  if (!implementation.skipped_reason.empty()) {
    return test_suite(implementation.name,
                      {{"start", 0, Test::Status::skipped, implementation.skipped_reason,
                        implementation.install_command}});
  }
  std::string xml;
  for (const Suite& suite : run.suites) {
    std::vector<Test> tests;
    for (const Case& judged : run.cases) {
      for (const CaseOutcome& outcome : judged.outcomes) {
        if (judged.suite == suite.name && outcome.implementation == implementation.name) {
          tests.push_back(test_of(judged, outcome));
        }
      }
    }
    xml += test_suite(implementation.name + "." + suite.name, tests);
  }
  return xml;
}

std::string suite_of(const BenchmarkGroup& group) {
  std::vector<Test> tests;
  for (const Benchmark& benchmark : group.benchmarks) {
    for (const Timing& timing : benchmark.timings) {
      Test test{benchmark.input + ": " + timing.name, median_seconds(timing).value_or(0)};
      if (timing.status != TimingStatus::measured) {
        const bool fails = timing.role == Role::reference && timing.status != TimingStatus::skipped;
        test.status = fails ? Test::Status::failed : Test::Status::skipped;
        test.message = join({label_of(timing), timing.note}, ": ");
      }
      tests.push_back(std::move(test));
    }
  }
  return test_suite("bench." + group.id, tests);
}

std::string suite_of(const Simulation& simulation) {
  std::vector<Test> tests;
  tests.reserve(simulation.operations.size());
  for (const SimulatedOperation& operation : simulation.operations) {
    tests.push_back({label_of(operation), 0,
                     operation.wrong > 0 ? Test::Status::failed : Test::Status::passed,
                     counted(operation.wrong, "wrong answer")});
  }
  return test_suite("simulation." + simulation.scenario, tests);
}

std::string suite_of(const Comparison& comparison) {
  std::vector<Test> tests;
  for (const Change& change : comparison.changes) {
    if (change.direction == Direction::regressed) {
      tests.push_back({change.subject, 0, Test::Status::failed,
                       fmt::format("was {}, and is now {}", change.before, change.after)});
    }
  }
  return test_suite("baseline", tests);
}

}  // namespace

std::string to_junit(const Results& results) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"assay\">\n";
  if (results.conformance) {
    for (const Implementation& implementation : results.conformance->implementations) {
      xml += suites_of(*results.conformance, implementation);
    }
  }
  if (results.benchmarks) {
    for (const BenchmarkGroup& group : results.benchmarks->groups) {
      xml += suite_of(group);
    }
  }
  for (const Simulation& simulation : experiments_of(results.simulations)) {
    xml += suite_of(simulation);
  }
  return xml + (results.comparison ? suite_of(*results.comparison) : "") + "</testsuites>\n";
}

}  // namespace assay::reports
