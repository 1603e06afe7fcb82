// merge: several runs' results as one.

#include <algorithm>
#include <functional>
#include <unordered_map>

#include "reports/format.hpp"
#include "reports/results.hpp"

namespace assay::reports {
namespace {

// Adds each of `more` to `into`, or calls `combine(known, other)` if one there has the same key.
template <class Item, class Key, class Combine>
void merge_by(std::vector<Item>& into, std::vector<Item>& more, Key key, Combine combine) {
  std::unordered_map<std::string, std::size_t> positions;
  for (std::size_t i = 0; i < into.size(); ++i) {
    positions.emplace(std::invoke(key, into[i]), i);
  }
  for (Item& item : more) {
    const auto known = positions.find(std::invoke(key, item));
    if (known == positions.end()) {
      into.push_back(std::move(item));
    } else {
      combine(into[known->second], item);
    }
  }
}

constexpr auto kReplace = [](auto& known, auto& other) { known = std::move(other); };

int gravity(const CaseOutcome& outcome) {
  switch (outcome.verdict) {
    case Verdict::skipped:
      return 0;
    case Verdict::pass:
      return 1;
    case Verdict::differs:
      return 2;
    case Verdict::fail:
      break;
  }
  return outcome.known ? 3 : 4;
}

void merge_case(Case& known, Case& other) {
  merge_by(known.outcomes, other.outcomes, &CaseOutcome::implementation,
           [](CaseOutcome& first, CaseOutcome& second) {
             if (gravity(second) >= gravity(first)) {
               first = std::move(second);
             }
           });
}

void rename(ConformanceRun& run, Implementation& implementation, const std::string& name) {
  const auto follow = [&](std::string& mention) {
    if (mention == implementation.name) {
      mention = name;
    }
  };
  for (Case& test : run.cases) {
    for (CaseOutcome& outcome : test.outcomes) {
      follow(outcome.implementation);
      for (Counterexample& example : outcome.counterexamples) {
        for (Answer& answer : example.answers) {
          follow(answer.implementation);
        }
      }
    }
  }
  implementation.name = name;
}

void merge_conformance(ConformanceRun& into, ConformanceRun& more) {
  // Two versions of one library are two implementations.
  for (Implementation& other : more.implementations) {
    const auto known = std::ranges::find(into.implementations, other.name, &Implementation::name);
    if (known != into.implementations.end() && known->version != other.version &&
        known->skipped_reason.empty() && other.skipped_reason.empty()) {
      rename(more, other, other.name + "@" + other.version);
    }
  }
  into.interrupted = into.interrupted || more.interrupted;
  into.seconds += more.seconds;
  merge_by(into.implementations, more.implementations, &Implementation::name,
           [](Implementation& known, Implementation& other) {
             if (other.skipped_reason.empty()) {
               known = std::move(other);
             }
           });
  merge_by(into.suites, more.suites, &Suite::name, kReplace);
  merge_by(into.cases, more.cases, &Case::id, merge_case);
}

// A benchmark is replaced whole, since ratios hold only within one run.
void merge_benchmarks(BenchmarkResults& into, BenchmarkResults& more) {
  into.quick = into.quick || more.quick;
  merge_by(into.peers, more.peers, &BenchmarkPeer::name, kReplace);
  for (const std::string& note : more.notes) {
    position_in(into.notes, note);
  }
  merge_by(into.groups, more.groups, &BenchmarkGroup::id,
           [](BenchmarkGroup& known, BenchmarkGroup& other) {
             merge_by(known.benchmarks, other.benchmarks, &Benchmark::input, kReplace);
           });
}

std::string experiment_of(const Simulation& simulation) {
  if (simulation.sweep) {
    return simulation.sweep->id + " " + std::to_string(simulation.sweep->index);
  }
  std::string key = simulation.scenario + "\n" + std::to_string(simulation.seed) + "\n" +
                    std::to_string(simulation.peers);
  for (const ScenarioParameter& parameter : simulation.parameters) {
    key += "\n" + parameter.name + "=" + parameter.value;
  }
  return key;
}

}  // namespace

void merge(Results& into, Results more) {
  std::ranges::move(more.runs, std::back_inserter(into.runs));
  if (into.conformance && more.conformance) {
    merge_conformance(*into.conformance, *more.conformance);
  } else if (more.conformance) {
    into.conformance = std::move(more.conformance);
  }
  if (into.benchmarks && more.benchmarks) {
    merge_benchmarks(*into.benchmarks, *more.benchmarks);
  } else if (more.benchmarks) {
    into.benchmarks = std::move(more.benchmarks);
  }
  merge_by(into.simulations, more.simulations, experiment_of, kReplace);
  // A sweep's runs come in its own order, however it was divided.
  std::ranges::stable_sort(into.simulations, {}, [](const Simulation& simulation) {
    return simulation.sweep ? std::pair(simulation.sweep->id, simulation.sweep->index)
                            : std::pair<std::string, std::uint64_t>();
  });
}

}  // namespace assay::reports
