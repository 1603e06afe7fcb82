// Publishers publish the scenario's data set, and then readers compute its fixpoint. Each resolver
// gets its own copy of the swarm, with the same peers, records and starting times, so that none
// gains from what another left behind.

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/names.hpp"
#include "assay/prototypes/text_format.hpp"
#include "reports/progress.hpp"
#include "simulation/engine/answer.hpp"
#include "simulation/engine/data_set.hpp"
#include "simulation/engine/swarm.hpp"
#include "simulation/engine/workload.hpp"

namespace assay::simulation {
namespace {

using reports::LatencySample;
using reports::SampleOutcome;
using reports::SimulatedOperation;

constexpr std::string_view kKnowledgeBaseName = "example:kb";
constexpr std::string_view kEarlierText = "example:draft\nbase proto:P_0\n";

// Simulated time stands still while code runs, so computing is charged by the size of its input.
struct ComputeTimes {
  double import_s = 0;
  double freeze_s = 0;
  double fixpoint_s = 0;
};

ComputeTimes compute_times(const Scenario& scenario, const proto::KnowledgeBase& source,
                           std::size_t facts) {
  const Scenario::Compute& prices = scenario.compute;
  std::size_t links = 0;
  for (std::size_t index = 0; index < source.size(); ++index) {
    links += 1 + source[index].added.size() + source[index].removed.size();
  }
  const auto seconds = [](double price_ns, std::size_t count) {
    return price_ns * static_cast<double>(count) / 1e9;
  };
  if (proto::parse_mapping(scenario.data.mapping) == proto::Mapping::fixpoints) {
    // The publisher derives the facts, and each becomes a link.
    return {seconds(prices.fixpoint_ns_per_fact + prices.import_ns_per_link, facts),
            seconds(prices.freeze_ns_per_link, facts), 0};
  }
  return {seconds(prices.import_ns_per_link, links), seconds(prices.freeze_ns_per_link, links),
          seconds(prices.fixpoint_ns_per_fact, facts)};
}

// What a publisher's name may point at.
struct Version {
  static Result<Version> of(datasets::PrototypeSet data) {
    ASSAY_ASSIGN(Answer answer, Answer::of(data.knowledge_base));
    return Version{std::move(data), std::move(answer)};
  }

  datasets::PrototypeSet data;
  Answer answer;
};

// What all copies of the swarm have in common. Publishers are the first hosts, and readers follow.
struct Plan {
  const Scenario& scenario;
  const Population& population;
  const Version& current;
  const Version& earlier;
  ComputeTimes compute;
  std::uint64_t seed = 0;
};

struct Measured {
  SimulatedOperation publish;
  SimulatedOperation resolve;
  SimulatedOperation fixpoint;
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

Result<ipfs::Cid> published_knowledge_base(node::Node& node) {
  ASSAY_ASSIGN(const auto view, node.store().read());
  ASSAY_ASSIGN(const std::optional<ipfs::Cid> root, proto::published_root(*view, node.id()));
  ASSAY_ASSIGN(const auto directory, proto::Directory::read(*view, root.value()));
  return directory.knowledge_base(kKnowledgeBaseName);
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
        current_cids_(workload_.publishers),
        earlier_cids_(workload_.publishers) {}

  // The second result, if any, is of the healed swarm.
  Result<std::vector<Measured>> run() {
    for (std::size_t version = 0; version < workload_.earlier_versions; ++version) {
      ASSAY_TRY(publish_all(&plan_.earlier, earlier_cids_));
    }
    std::vector<Measured> rounds;
    ASSAY_ASSIGN(rounds.emplace_back(), measure(&plan_.current));
    if (plan_.scenario.faults.until_s > 0) {
      swarm_.recover();
      ASSAY_ASSIGN(Measured healed, measure(nullptr));
      for (SimulatedOperation* operation : {&healed.publish, &healed.resolve, &healed.fixpoint}) {
        operation->name += kAfterHealing;
      }
      rounds.push_back(std::move(healed));
    }
    return rounds;
  }

 private:
  // With no version, publishers only announce again, as a running node does every few hours.
  Result<Measured> measure(const Version* version) {
    measured_ = blank_operations(strategy_.name);
    measured_.fixpoint.answer_sha256 = plan_.current.answer.digest();
    ASSAY_TRY(publish_all(version, current_cids_));
    read_all();
    return std::move(measured_);
  }

  void start(HostIndex host, std::function<void(node::Node&)> action) {
    ++under_way_;
    const Duration delay = p2p::from_seconds(random_.fraction() * workload_.arrival_window_s);
    swarm_.at(scheduler_.now() + delay, host, std::move(action));
  }

  void end() {
    progress_.advance();
    if (--under_way_ == 0) {
      scheduler_.stop();
    }
  }

  LatencySample& add_sample(SimulatedOperation& operation, const Attempt& attempt,
                            const node::Effort& effort, double compute_s) const {
    ASSAY_CHECK(effort.on_names + effort.on_blocks == scheduler_.now() - attempt.start);
    return swarm_.end_attempt(
        operation, attempt,
        {p2p::to_seconds(effort.on_names), p2p::to_seconds(effort.on_blocks), compute_s});
  }

  Result<void> publish_all(const Version* version, std::vector<ipfs::Cid>& cids) {
    progress_.show("publishing");
    for (HostIndex host = 0; host < workload_.publishers; ++host) {
      start(host, [this, host, version](node::Node& node) { publish(node, host, version); });
    }
    scheduler_.run();
    ASSAY_TRY(stored_);
    for (HostIndex host = 0; host < workload_.publishers; ++host) {
      ASSAY_ASSIGN(cids[host], published_knowledge_base(swarm_.node_of(host)));
    }
    return {};
  }

  void publish(node::Node& node, HostIndex host, const Version* version) {
    const double compute_s = version == nullptr ? 0 : plan_.compute.import_s;
    const auto done = [this, compute_s, attempt = swarm_.start_attempt(host)](
                          const Result<node::Published>& outcome, const node::Effort& effort) {
      LatencySample& sample = add_sample(measured_.publish, attempt, effort, compute_s);
      if (!outcome) {
        mark_failed(sample, outcome.error().message);
      }
      end();
    };
    if (version == nullptr) {
      node.announce(done);
      return;
    }
    const bool is_direct = workload_.publishing == "direct";
    stored_ = node.publish_knowledge_base(
        version->data.knowledge_base,
        {std::string(kKnowledgeBaseName), version->data.mutable_members, strategy_.mapping},
        is_direct ? node::Publishing::direct : node::Publishing::batch, done);
    if (!stored_) {
      scheduler_.stop();
    }
  }

  void read_all() {
    progress_.show(fmt::format("reading with the resolver \"{}\"", strategy_.name));
    for (std::size_t reader = 0; reader < workload_.readers; ++reader) {
      const auto host = static_cast<HostIndex>(workload_.publishers + reader);
      const auto publisher = static_cast<HostIndex>(reader % workload_.publishers);
      start(host, [this, host, publisher](node::Node& node) {
        if (workload_.readers_start == "unconnected") {
          read(node, host, publisher);
          return;
        }
        node.host().connect(plan_.population.contact(publisher),
                            [this, &node, host, publisher](const auto& /*outcome*/) {
                              read(node, host, publisher);
                            });
      });
    }
    scheduler_.run();
  }

  void read(node::Node& node, HostIndex host, HostIndex publisher) {
    const node::NamedKnowledgeBase address{plan_.population.contact(publisher)->id,
                                           std::string(kKnowledgeBaseName)};
    node.get_fixpoint(
        address, strategy_,
        std::bind_front(&Experiment::end_read, this, swarm_.start_attempt(host), publisher));
  }

  std::pair<SampleOutcome, std::string> judge(const Result<node::Evaluated>& read,
                                              HostIndex publisher) const {
    if (!read) {
      return {is_verdict(read.error()) ? SampleOutcome::wrong : SampleOutcome::failed,
              read.error().message};
    }
    const auto fault = plan_.current.answer.find_fault(*read, current_cids_[publisher]);
    if (!fault) {
      return {SampleOutcome::ok, ""};
    }
    if (!plan_.earlier.answer.find_fault(*read, earlier_cids_[publisher])) {
      return {SampleOutcome::stale, "the reader got a version that the publisher has replaced"};
    }
    return {SampleOutcome::wrong, *fault};
  }

  void end_read(const Attempt& attempt, HostIndex publisher, const Result<node::Evaluated>& read,
                const node::Effort& effort) {
    const auto verdict = judge(read, publisher);
    const ComputeTimes compute = read ? plan_.compute : ComputeTimes();
    for (LatencySample* sample : {&add_sample(measured_.resolve, attempt, effort, compute.freeze_s),
                                  &add_sample(measured_.fixpoint, attempt, effort,
                                              compute.freeze_s + compute.fixpoint_s)}) {
      std::tie(sample->outcome, sample->error) = verdict;
    }
    end();
  }

  const Plan& plan_;
  const Scenario::Workload& workload_;
  node::Strategy strategy_;
  EventScheduler& scheduler_;
  reports::Progress& progress_;
  p2p::Random random_;
  Swarm swarm_;
  Measured measured_;
  std::vector<ipfs::Cid> current_cids_;  // Of each publisher's knowledge base.
  std::vector<ipfs::Cid> earlier_cids_;
  std::size_t under_way_ = 0;
  Result<void> stored_;
};

Scenario fitted_to(Scenario scenario, std::size_t live_peers) {
  Scenario::Workload& workload = scenario.workload;
  workload.publishers = std::min(workload.publishers, std::max<std::size_t>(1, live_peers / 4));
  workload.readers = std::min(workload.readers, live_peers / 2);
  return scenario;
}

std::size_t count_attempts(const Scenario& scenario) {
  const Scenario::Workload& workload = scenario.workload;
  const std::size_t rounds = scenario.faults.until_s > 0 ? 2 : 1;
  return workload.resolvers.size() * (workload.earlier_versions * workload.publishers +
                                      rounds * (workload.publishers + workload.readers));
}

Result<Measurements> run_plan(const Plan& plan, const Stage& stage) {
  const std::vector<std::string>& resolvers = plan.scenario.workload.resolvers;
  reports::Progress progress("Simulation", count_attempts(plan.scenario));
  Measurements all{plan.scenario};
  for (const std::string& resolver : resolvers) {
    node::Strategy strategy =
        *std::ranges::find(node::kStrategies, resolver, &node::Strategy::name);
    strategy.mapping = proto::parse_mapping(plan.scenario.data.mapping).value();
    const std::unique_ptr<EventScheduler> scheduler = stage.make_scheduler();
    ASSAY_ASSIGN(std::vector<Measured> rounds,
                 Experiment(plan, strategy, *scheduler, stage.trace, progress).run());
    for (Measured& measured : rounds) {
      // Publishing owes nothing to the resolver.
      if (resolver == resolvers.front()) {
        all.operations.push_back(std::move(measured.publish));
      }
      all.operations.push_back(std::move(measured.resolve));
      all.operations.push_back(std::move(measured.fixpoint));
    }
    all.simulated_s += p2p::to_seconds(scheduler->now());
  }
  return all;
}

Result<Measurements> run(const Stage& stage) {
  ASSAY_ASSIGN(datasets::PrototypeSet data, load_data_set(stage.scenario.data));
  ASSAY_ASSIGN(const Version current,
               in_file(stage.scenario.data.file, Version::of(std::move(data))));
  ASSAY_ASSIGN(proto::KnowledgeBase draft, proto::read_knowledge_base(kEarlierText));
  ASSAY_ASSIGN(const Version earlier, Version::of({std::move(draft)}));
  const Scenario fitted = fitted_to(stage.scenario, stage.population.live_count());
  const ComputeTimes compute =
      compute_times(fitted, current.data.knowledge_base, current.answer.fact_count());
  return in_file(
      stage.scenario.data.file,
      run_plan({fitted, stage.population, current, earlier, compute, stage.random.next()}, stage));
}

const Workload kPrototypes("prototypes", run);

}  // namespace
}  // namespace assay::simulation
