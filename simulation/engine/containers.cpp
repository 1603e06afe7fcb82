// Every live peer clones one set. The network is then cut in two, and writers on both sides edit
// the set. Once the cut has healed, replicas converge by syncing with others drawn at random.

#include <fmt/core.h>

#include <algorithm>

#include "assay/containers/author.hpp"
#include "assay/node/container_service.hpp"
#include "simulation/engine/swarm.hpp"
#include "simulation/engine/workload.hpp"

namespace assay::simulation {
namespace {

using containers::Capability;
using containers::Replica;
using containers::SyncReport;
using reports::LatencySample;
using reports::SimulatedOperation;

// A replica that has not converged after this many of its own syncs has failed to.
constexpr std::int64_t kIntervalsMax = 200;
// All clone from one node, which refuses more than 32 at once.
constexpr double kArrivalsPerSecondMax = 5;

template <class Array>
Array draw_bytes(p2p::Random& random) {
  Array bytes;
  std::ranges::copy(random.bytes(bytes.size()), bytes.begin());
  return bytes;
}

std::string value_iri(std::size_t number) {
  return fmt::format("urn:example:element:{}", number);
}

// What the set must hold in the end, from the writers' intentions and with no merging.
class Model {
 public:
  void add(const Capability& operation, std::string value) { adds_[operation] = std::move(value); }
  void remove(const Capability& add) { adds_.erase(add); }

  std::vector<std::string> values() const {
    std::set<std::string> values;
    for (const auto& [operation, value] : adds_) {
      values.insert(value);
    }
    return {values.begin(), values.end()};
  }

 private:
  std::map<Capability, std::string> adds_;
};

struct Member {
  Member(node::Node& node, const Ed25519Key::Seed& seed)
      : key(seed), service(node.host(), replica) {}

  Ed25519Key key;
  Replica replica = Replica::in_memory();
  node::ContainerService service;
  std::optional<Attempt> converging;
};

class Experiment {
 public:
  Experiment(const Stage& stage, const Scenario::Containers& settings, EventScheduler& scheduler)
      : stage_(stage),
        settings_(settings),
        random_(stage.random),
        scheduler_(scheduler),
        swarm_(scheduler, stage.scenario, stage.population, random_.next(), stage.trace),
        count_(static_cast<HostIndex>(stage.population.live_count())) {
    for (HostIndex host = 0; host < count_; ++host) {
      members_.push_back(
          std::make_unique<Member>(swarm_.extend(host, {node::ContainerService::kProtocol}),
                                   draw_bytes<Ed25519Key::Seed>(random_)));
    }
  }

  Result<std::vector<SimulatedOperation>> run() {
    ASSAY_TRY(create());
    expected_ = model_.values();
    sync_all(clone_, [](HostIndex /*host*/) { return HostIndex{0}; });
    ASSAY_TRY(edit_apart());
    ASSAY_TRY(heal());
    if (std::ranges::all_of(converge_.samples, [](const LatencySample& sample) {
          return sample.outcome == reports::SampleOutcome::ok;
        })) {
      sync_all(in_agreement_, [](HostIndex host) { return host - 1; });
    }
    return std::vector{clone_, converge_, in_agreement_};
  }

 private:
  containers::Author author(HostIndex host) {
    return {members_[host]->replica, members_[host]->key,
            [this] { return draw_bytes<containers::Nonce>(random_); }};
  }

  // Writers take turns from the two ends, and so from the two sides.
  HostIndex writer(std::size_t number) const {
    return static_cast<HostIndex>(number % 2 == 0 ? number / 2 : count_ - 1 - number / 2);
  }

  Duration interval() const { return p2p::from_seconds(settings_.sync_interval_s); }

  Duration draw_time(double window_s) {
    return scheduler_.now() + p2p::from_seconds(random_.fraction() * window_s);
  }

  Result<void> add(HostIndex host, const std::vector<std::string>& values) {
    ASSAY_ASSIGN(const std::vector<Capability> adds, author(host).add(set_, values));
    for (std::size_t index = 0; index < adds.size(); ++index) {
      model_.add(adds[index], values.at(index));
    }
    return {};
  }

  Result<void> create() {
    ASSAY_ASSIGN(set_, author(0).create(containers::ContainerKind::set));
    for (std::size_t number = 1; number < settings_.writers; ++number) {
      ASSAY_TRY(author(0).grant(set_, containers::public_key_of(members_[writer(number)]->key)));
    }
    std::vector<std::string> values;
    while (value_count_ < settings_.elements) {
      values.push_back(value_iri(value_count_++));
    }
    return add(0, values);
  }

  LatencySample& record(SimulatedOperation& operation, const Attempt& attempt) {
    return swarm_.end_attempt(operation, attempt,
                              {p2p::to_seconds(scheduler_.now() - attempt.start)});
  }

  void check_state(HostIndex host, LatencySample& sample) const {
    const Result<containers::ContainerState> state = members_[host]->replica.state(set_);
    if (!state || state->values != expected_) {
      mark_wrong(sample, "the replica's members are not those that the writers left");
    }
  }

  // Has each replica but the first sync once, after which it must hold the expected members.
  void sync_all(SimulatedOperation& operation, HostIndex (*partner_of)(HostIndex)) {
    const auto end = [this, &operation](const Attempt& attempt, const Result<SyncReport>& report) {
      LatencySample& sample = record(operation, attempt);
      if (!report) {
        mark_failed(sample, report.error().message);
      } else if (&operation == &in_agreement_ &&
                 report->objects_received + report->objects_sent > 0) {
        mark_wrong(sample, "replicas that agree sent each other objects");
      } else {
        check_state(attempt.host, sample);
      }
      if (operation.samples.size() == count_ - 1) {
        scheduler_.stop();
      }
    };
    const double window_s = std::max(settings_.sync_interval_s, count_ / kArrivalsPerSecondMax);
    for (HostIndex host = 1; host < count_; ++host) {
      swarm_.at(draw_time(window_s), host, [=, this](node::Node& /*node*/) {
        const Attempt attempt = swarm_.start_attempt(host);
        members_[host]->service.sync(stage_.population.contact(partner_of(host)), set_,
                                     std::bind_front(end, attempt));
      });
    }
    scheduler_.run();
  }

  // Dead peers are drawn too, and those on the far side of the partition.
  void gossip(HostIndex host, Duration time) {
    swarm_.at(time, host, [this, host](node::Node& /*node*/) {
      if (!gossiping_) {
        return;
      }
      const std::size_t peers = stage_.population.size();
      const auto partner = static_cast<HostIndex>((host + 1 + random_.below(peers - 1)) % peers);
      members_[host]->service.sync(stage_.population.contact(partner), set_,
                                   [this, host, partner](const Result<SyncReport>& /*report*/) {
                                     note_convergence(host);
                                     note_convergence(partner);
                                   });
      gossip(host, scheduler_.now() + interval());
    });
  }

  Result<void> edit(HostIndex host) {
    // A writer whose clone has failed has nothing to edit yet.
    const Result<containers::ContainerState> state = members_[host]->replica.state(set_);
    if (!state || !state->info.may_write(containers::public_key_of(members_[host]->key))) {
      return {};
    }
    const std::size_t kind = random_.below(3);
    if (kind == 0 || state->values.empty()) {
      return add(host, {value_iri(value_count_++)});
    }
    const std::string& value = state->values[random_.below(state->values.size())];
    if (kind == 1) {
      return add(host, {value});
    }
    ASSAY_ASSIGN(const std::vector<Capability> seen,
                 members_[host]->replica.live_adds(set_, value));
    ASSAY_TRY(author(host).remove(set_, {value}));
    for (const Capability& each : seen) {
      model_.remove(each);
    }
    return {};
  }

  Result<void> edit_apart() {
    swarm_.network().partition(count_ / 2);
    gossiping_ = true;
    for (HostIndex host = 0; host < count_; ++host) {
      gossip(host, draw_time(settings_.sync_interval_s));
    }
    Result<void> outcome;
    for (std::size_t number = 0; number < settings_.edits; ++number) {
      const HostIndex host = writer(number % settings_.writers);
      swarm_.at(draw_time(settings_.partition_s), host,
                [this, host, &outcome](node::Node& /*node*/) {
                  if (outcome) {
                    outcome = edit(host);
                  }
                });
    }
    swarm_.run_for(p2p::from_seconds(settings_.partition_s));
    return outcome;
  }

  // What a replica holds once it has had every edit, found with no network.
  Result<std::vector<containers::ObjectId>> final_inventory() const {
    Replica all = Replica::in_memory();
    for (std::size_t number = 0; number < settings_.writers; ++number) {
      const Replica& replica = members_[writer(number)]->replica;
      ASSAY_ASSIGN(const std::vector<containers::ObjectId> ids, replica.inventory(set_));
      ASSAY_ASSIGN(const std::vector<containers::Parcel> parcels, replica.parcels(ids));
      ASSAY_TRY(all.merge(parcels));
    }
    return all.inventory(set_);
  }

  void note_convergence(HostIndex host) {
    if (host >= count_ || !members_[host]->converging ||
        members_[host]->replica.inventory(set_) != final_inventory_) {
      return;
    }
    check_state(host, record(converge_, *std::exchange(members_[host]->converging, std::nullopt)));
  }

  Result<void> heal() {
    expected_ = model_.values();
    ASSAY_ASSIGN(final_inventory_, final_inventory());
    for (HostIndex host = 0; host < count_; ++host) {
      if (random_.fraction() < settings_.forgetting_share) {
        ASSAY_TRY(members_[host]->replica.forget());
      }
      members_[host]->converging = swarm_.start_attempt(host);
      note_convergence(host);
    }
    swarm_.network().heal();
    const Duration faults_end = p2p::from_seconds(stage_.scenario.faults.until_s);
    const Duration deadline = std::max(scheduler_.now(), faults_end) + kIntervalsMax * interval();
    while (scheduler_.now() < deadline && converge_.samples.size() < count_) {
      swarm_.run_for(interval());
    }
    for (const std::unique_ptr<Member>& member : members_) {
      if (const std::optional<Attempt> attempt = std::exchange(member->converging, std::nullopt)) {
        mark_failed(record(converge_, *attempt), "the replica still lacks edits");
      }
    }
    // Syncs under way end, and peers that could not be dialled may be again.
    gossiping_ = false;
    swarm_.outlast_faults();
    swarm_.run_for(p2p::HostParameters().dial_backoff_max + node::ContainerService::kPatience);
    return {};
  }

  const Stage& stage_;
  const Scenario::Containers& settings_;
  p2p::Random& random_;
  EventScheduler& scheduler_;
  Swarm swarm_;
  HostIndex count_;
  std::vector<std::unique_ptr<Member>> members_;
  containers::ContainerId set_;
  std::size_t value_count_ = 0;
  bool gossiping_ = false;
  Model model_;
  std::vector<std::string> expected_;
  std::vector<containers::ObjectId> final_inventory_;

  SimulatedOperation clone_ = {
      .name = "clone",
      .description =
          "From the set's identifier to all of it. Every replica asks the set's creator."};
  SimulatedOperation converge_ = {
      .name = "converge",
      .description = "From the healing of the partition until a replica holds both sides' edits."};
  SimulatedOperation in_agreement_ = {
      .name = "idle sync",
      .description = "One more sync, which must send no object, though only some have forgotten."};
};

Result<Measurements> run(const Stage& stage) {
  Measurements measured{stage.scenario};
  Scenario::Containers& settings = measured.scenario.containers;
  settings.writers = std::min<std::uint64_t>(settings.writers, stage.population.live_count());
  const std::unique_ptr<EventScheduler> scheduler = stage.make_scheduler();
  ASSAY_ASSIGN(measured.operations, Experiment(stage, settings, *scheduler).run());
  measured.simulated_s = p2p::to_seconds(scheduler->now());
  return measured;
}

const Workload kContainers("containers", run);

}  // namespace
}  // namespace assay::simulation
