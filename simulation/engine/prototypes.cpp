// Publishers publish the scenario's data set, and then readers compute its fixpoint. Each resolver
// gets its own copy of the swarm, with the same peers, records and starting times, so that none
// gains from what another left behind.

#include "datasets/prototypes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "assay/base/check.hpp"
#include "assay/prototypes/check.hpp"
#include "reports/progress.hpp"
#include "simulation/engine/answer.hpp"
#include "simulation/engine/swarm.hpp"
#include "simulation/engine/workload.hpp"

namespace assay::simulation {
namespace {

using reports::LatencySample;
using reports::SampleOutcome;
using reports::SimulatedOperation;

constexpr std::string_view kKnowledgeBaseName = "example:kb";

datasets::PrototypeSet generate(const Scenario::Data& data) {
  using Shape = datasets::PrototypeShape;
  const std::map<std::string, Shape> shapes = {{"baseline", Shape::baseline},
                                               {"blocks", Shape::blocks},
                                               {"propline", Shape::propline},
                                               {"random", Shape::random}};
  return datasets::generate_prototypes({shapes.at(data.shape),
                                        static_cast<std::uint32_t>(data.size), data.seed,
                                        static_cast<std::uint32_t>(data.mutable_percent)});
}

// Simulated time stands still while code runs, so computing is charged by the size of its input.
struct ComputeTimes {
  double import_s = 0;
  double freeze_s = 0;
  double fixpoint_s = 0;
};

ComputeTimes compute_times(const Scenario::Compute& prices, const proto::KnowledgeBase& source,
                           std::size_t facts) {
  std::size_t links = 0;
  for (std::size_t index = 0; index < source.size(); ++index) {
    links += 1 + source[index].added.size() + source[index].removed.size();
  }
  const auto seconds = [](double price_ns, std::size_t count) {
    return price_ns * static_cast<double>(count) / 1e9;
  };
  return {seconds(prices.import_ns_per_link, links), seconds(prices.freeze_ns_per_link, links),
          seconds(prices.fixpoint_ns_per_fact, facts)};
}

// What all copies of the swarm have in common. Publishers are the first hosts, and readers follow.
struct Plan {
  const Scenario& scenario;
  const Population& population;
  const datasets::PrototypeSet& data;
  const Answer& answer;
  ComputeTimes compute;
  std::uint64_t seed = 0;
};

struct Measured {
  SimulatedOperation publish;
  SimulatedOperation resolve;
  SimulatedOperation fixpoint;
  Duration elapsed{};
};

Measured blank_operations(std::string_view resolver) {
  const std::vector<reports::SimulatedPhase> reading = {
      {"name resolution"}, {"fetch"}, {"compute"}};
  return {
      .publish = {.name = "publish",
                  .description = "Import the data set, and put its name and provider records in "
                                 "the DHT at once. The second phase is what outlasts the first.",
                  .phases = {{"name record"}, {"provider records"}, {"compute"}}},
      .resolve = {.name = "resolve",
                  .resolver = std::string(resolver),
                  .description = "From a peer's id and a name to the frozen knowledge base, with "
                                 "an empty store.",
                  .phases = reading},
      .fixpoint = {.name = "fixpoint",
                   .resolver = std::string(resolver),
                   .description = "Resolve, then check the knowledge base and derive every fact.",
                   .phases = reading},
  };
}

// What is published is consistent, so to say otherwise is a wrong answer and not a failure.
bool is_verdict(const Error& error) {
  const std::optional<proto::Rule> rule = proto::broken_rule(error);
  return rule && *rule != proto::Rule::unresolved;
}

// One copy of the swarm, whose readers all use one strategy.
class Experiment {
 public:
  Experiment(const Plan& plan, const node::Strategy& strategy, EventScheduler& scheduler,
             Trace& trace, reports::Progress& progress)
      : plan_(plan),
        workload_(plan.scenario.workload),
        strategy_(strategy),
        scheduler_(scheduler),
        progress_(progress),
        random_(plan.seed),
        swarm_(scheduler, plan.scenario, plan.population, random_.next(), trace),
        measured_(blank_operations(strategy.name)),
        published_(workload_.publishers) {}

  Result<Measured> run() {
    progress_.show("publishing");
    for (HostIndex host = 0; host < workload_.publishers; ++host) {
      swarm_.at(draw_start(), host, [this, host](node::Node& node) { publish(node, host); });
    }
    scheduler_.run();
    ASSAY_TRY(stored_);
    ASSAY_CHECK(measured_.fixpoint.samples.size() == workload_.readers);
    measured_.elapsed = scheduler_.now();
    return std::move(measured_);
  }

 private:
  Duration draw_start() {
    return scheduler_.now() + p2p::from_seconds(random_.fraction() * workload_.arrival_window_s);
  }

  Attempt start_attempt(HostIndex host) const {
    return {host, scheduler_.now(), swarm_.traffic_of(host)};
  }

  LatencySample& add_sample(SimulatedOperation& operation, const Attempt& attempt,
                            const node::Effort& effort, double compute_s) const {
    ASSAY_CHECK(effort.on_names + effort.on_blocks == scheduler_.now() - attempt.start);
    return simulation::add_sample(
        operation, plan_.population, attempt, swarm_.traffic_of(attempt.host),
        {p2p::to_seconds(effort.on_names), p2p::to_seconds(effort.on_blocks), compute_s});
  }

  void publish(node::Node& node, HostIndex host) {
    const auto import = [&](proto::Editor& editor) -> Result<void> {
      ASSAY_ASSIGN(const proto::Imported imported,
                   editor.import(plan_.data.knowledge_base,
                                 {std::string(kKnowledgeBaseName), plan_.data.mutable_members}));
      published_[host] = imported.knowledge_base.value();
      return {};
    };
    stored_ = node.publish(import, [this, attempt = start_attempt(host)](
                                       const auto& outcome, const node::Effort& effort) {
      end_publish(attempt, outcome, effort);
    });
    if (!stored_) {
      scheduler_.stop();
    }
  }

  void end_publish(const Attempt& attempt, const Result<node::Published>& outcome,
                   const node::Effort& effort) {
    LatencySample& sample = add_sample(measured_.publish, attempt, effort, plan_.compute.import_s);
    if (!outcome) {
      mark_failed(sample, outcome.error().message);
    }
    progress_.advance();
    if (measured_.publish.samples.size() == workload_.publishers) {
      start_readers();
    }
  }

  void start_readers() {
    progress_.show(fmt::format("reading with the resolver \"{}\"", strategy_.name));
    for (std::size_t reader = 0; reader < workload_.readers; ++reader) {
      const auto host = static_cast<HostIndex>(workload_.publishers + reader);
      const auto publisher = static_cast<HostIndex>(reader % workload_.publishers);
      swarm_.at(draw_start(), host,
                [this, host, publisher](node::Node& node) { read(node, host, publisher); });
    }
  }

  void read(node::Node& node, HostIndex host, HostIndex publisher) {
    const node::NamedKnowledgeBase address{plan_.population.contact(publisher)->id,
                                           std::string(kKnowledgeBaseName)};
    node.get_fixpoint(address, strategy_,
                      [this, publisher, attempt = start_attempt(host)](const auto& outcome,
                                                                       const node::Effort& effort) {
                        end_read(attempt, publisher, outcome, effort);
                      });
  }

  void end_read(const Attempt& attempt, HostIndex publisher, const Result<node::Evaluated>& outcome,
                const node::Effort& effort) {
    const std::optional<std::string> fault =
        outcome ? plan_.answer.find_fault(*outcome, published_[publisher])
                : outcome.error().message;
    const bool is_answer = outcome || is_verdict(outcome.error());
    const ComputeTimes compute = outcome ? plan_.compute : ComputeTimes();
    for (LatencySample* sample : {&add_sample(measured_.resolve, attempt, effort, compute.freeze_s),
                                  &add_sample(measured_.fixpoint, attempt, effort,
                                              compute.freeze_s + compute.fixpoint_s)}) {
      if (fault) {
        sample->outcome = is_answer ? SampleOutcome::wrong : SampleOutcome::failed;
        sample->error = *fault;
      }
    }
    progress_.advance();
    if (measured_.fixpoint.samples.size() == workload_.readers) {
      scheduler_.stop();
    }
  }

  const Plan& plan_;
  const Scenario::Workload& workload_;
  node::Strategy strategy_;
  EventScheduler& scheduler_;
  reports::Progress& progress_;
  p2p::Random random_;
  Swarm swarm_;
  Measured measured_;
  std::vector<ipfs::Cid> published_;  // Each publisher's knowledge base.
  Result<void> stored_;
};

Scenario fitted_to(Scenario scenario, std::size_t live_peers) {
  Scenario::Workload& workload = scenario.workload;
  workload.publishers = std::min(workload.publishers, std::max<std::size_t>(1, live_peers / 4));
  workload.readers = std::min(workload.readers, live_peers / 2);
  return scenario;
}

Result<Measurements> run_plan(const Plan& plan, const Stage& stage) {
  const Scenario::Workload& workload = plan.scenario.workload;
  reports::Progress progress("Simulation",
                             workload.resolvers.size() * (workload.publishers + workload.readers));
  Measurements all{plan.scenario};
  for (const std::string& resolver : workload.resolvers) {
    const auto* strategy = std::ranges::find(node::kStrategies, resolver, &node::Strategy::name);
    const std::unique_ptr<EventScheduler> scheduler = stage.make_scheduler();
    ASSAY_ASSIGN(Measured measured,
                 Experiment(plan, *strategy, *scheduler, stage.trace, progress).run());
    // Publishing goes the same way in every copy.
    if (all.operations.empty()) {
      all.operations.push_back(std::move(measured.publish));
    }
    all.operations.push_back(std::move(measured.resolve));
    all.operations.push_back(std::move(measured.fixpoint));
    all.simulated_s += p2p::to_seconds(measured.elapsed);
  }
  return all;
}

Result<Measurements> run(const Stage& stage) {
  const datasets::PrototypeSet data = generate(stage.scenario.data);
  ASSAY_ASSIGN(const Answer answer, Answer::of(data.knowledge_base));
  const Scenario fitted = fitted_to(stage.scenario, stage.population.live_count());
  const ComputeTimes compute =
      compute_times(fitted.compute, data.knowledge_base, answer.fact_count());
  return run_plan({fitted, stage.population, data, answer, compute, stage.random.next()}, stage);
}

const Workload kPrototypes("prototypes", run);

}  // namespace
}  // namespace assay::simulation
