#pragma once

#include <algorithm>
#include <map>
#include <stdexcept>

#include "simulation/engine/workload.hpp"
#include "testing/results.hpp"

namespace assay::simulation {

// So that the engine is tested without ns-3. The command's tests run it with.
class PlainScheduler final : public EventScheduler {
 public:
  Duration now() const override { return now_; }
  void at(Duration time, std::function<void()> event) override {
    events_.emplace(time, std::move(event));
  }
  void run() override {
    for (stopped_ = false; !events_.empty() && !stopped_;) {
      const auto next = events_.extract(events_.begin());
      now_ = next.key();
      next.mapped()();
    }
  }
  void stop() override { stopped_ = true; }

 private:
  Duration now_{};
  std::multimap<Duration, std::function<void()>> events_;
  bool stopped_ = false;
};

inline Result<reports::Simulation> try_run(const Scenario& scenario) {
  return run_scenario(scenario, [] { return std::make_unique<PlainScheduler>(); });
}

inline reports::Simulation run(const Scenario& scenario) {
  return testing::must(try_run(scenario));
}

inline reports::Simulation run_toml(const std::string& text) {
  return run(testing::must(parse_scenario(text)));
}

// The first of that name.
inline reports::SimulatedOperation operation_of(const reports::Simulation& simulation,
                                                const std::string& name) {
  const auto found =
      std::ranges::find(simulation.operations, name, &reports::SimulatedOperation::name);
  if (found == simulation.operations.end()) {
    throw std::runtime_error("there is no operation " + name);
  }
  return *found;
}

}  // namespace assay::simulation
