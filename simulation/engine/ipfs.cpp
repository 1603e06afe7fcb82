// The experiment of Trautwein et al., SIGCOMM 2022. In each round one probe adds a file that nobody
// has seen and provides it. The other probes, with no connection to it or each other, then retrieve
// the file.

#include <algorithm>
#include <cstring>

#include "assay/ipfs/pins.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "reports/progress.hpp"
#include "simulation/engine/swarm.hpp"

namespace assay::simulation {
namespace {

using reports::LatencySample;
using reports::SimulatedOperation;

constexpr Duration kPatience = std::chrono::seconds(60);
// For the provider records, which get no reply, and for the news that a connection has closed.
constexpr Duration kSettling = std::chrono::seconds(2);

Bytes draw_content(std::size_t size, p2p::Random& random) {
  Bytes content(size, '\0');
  for (std::size_t offset = 0; offset < size; offset += sizeof(std::uint64_t)) {
    const std::uint64_t word = random.next();
    std::memcpy(&content[offset], &word, std::min(sizeof word, size - offset));
  }
  return content;
}

Result<ipfs::Cid> add_file(ipfs::BlockStore& store, ByteView content) {
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ipfs::ByteReader reader(content);
  ASSAY_ASSIGN(const ipfs::UnixFsFile file,
               ipfs::add_unixfs_file(reader, {}, [&](const ipfs::BlockView& block) {
                 change.put(block);
                 return Result<void>();
               }));
  ASSAY_TRY(change.commit());
  return file.cid;
}

Result<Bytes> read_file(const ipfs::BlockStore& store, const ipfs::Cid& root) {
  ASSAY_ASSIGN(const auto blocks, store.read());
  Bytes content;
  ASSAY_TRY(ipfs::read_unixfs_file(*blocks, root, ipfs::append_to(content)));
  return content;
}

Result<void> drop_blocks(ipfs::BlockStore& store) {
  ASSAY_ASSIGN(ipfs::Transaction change, store.write());
  ASSAY_TRY(ipfs::collect_garbage(change));
  return change.commit();
}

struct Operations {
  explicit Operations(std::string_view suffix) {
    publish.name += suffix;
    retrieve.name += suffix;
  }

  SimulatedOperation publish = {
      .name = "publish",
      .description = "Find the peers closest to a file's CID, and send them a provider record.",
      .phases = {{"walk"}, {"store"}}};
  SimulatedOperation retrieve = {
      .name = "retrieve",
      .description =
          "From a CID to the file: ask the connected peers, find and dial a provider "
          "through the DHT, and fetch.",
      .phases = {{"Bitswap wait"}, {"walks and dial"}, {"fetch"}}};
};

// The probes are the first hosts.
class Experiment {
 public:
  Experiment(const Stage& stage, HostIndex probes, EventScheduler& scheduler)
      : stage_(stage),
        settings_(stage.scenario.ipfs),
        probes_(probes),
        scheduler_(scheduler),
        swarm_(scheduler, stage.scenario, stage.population, stage.random.next(), stage.trace) {}

  Result<std::vector<SimulatedOperation>> run() {
    // A probe has been running for a while, and so is connected to the peers of its table.
    on_each_probe([](node::Node& node) {
      p2p::RoutingTable& table = node.dht().table();
      for (const p2p::ContactPtr& peer : table.closest({}, table.size())) {
        node.host().connect(peer, [](const Result<void>& /*outcome*/) {});
      }
    });
    Operations measured("");
    ASSAY_TRY(run_rounds(settings_.rounds, measured));
    if (stage_.scenario.faults.until_s == 0) {
      return std::vector{std::move(measured.publish), std::move(measured.retrieve)};
    }
    swarm_.recover();
    Operations healed(kAfterHealing);
    ASSAY_TRY(run_rounds(probes_, healed));
    return std::vector{measured.publish, measured.retrieve, healed.publish, healed.retrieve};
  }

 private:
  void on_each_probe(const std::function<void(node::Node&)>& action) {
    for (HostIndex host = 0; host < probes_; ++host) {
      swarm_.at(scheduler_.now(), host, action);
    }
    swarm_.run_for(kSettling);
  }

  Result<void> run_rounds(std::size_t rounds, Operations& operations) {
    reports::Progress progress("Simulation", rounds);
    progress.show("publishing and retrieving");
    for (std::size_t round = 0; round < rounds && stored_; ++round) {
      const auto publisher = static_cast<HostIndex>(round % probes_);
      swarm_.run_for(p2p::from_seconds(settings_.pause_s));
      content_ = draw_content(settings_.file_bytes, stage_.random);
      swarm_.at(scheduler_.now(), publisher,
                [&](node::Node& node) { publish(node, publisher, operations.publish); });
      scheduler_.run();
      on_each_probe([this](node::Node& node) { leave_other_probes(node); });
      retrieve_all(publisher, operations.retrieve);
      on_each_probe([this](node::Node& node) { note(drop_blocks(node.store())); });
      progress.advance();
    }
    return stored_;
  }

  template <class Value>
  void note(const Result<Value>& outcome) {
    if (!outcome) {
      stored_ = fail(outcome.error());
    }
  }

  void leave_other_probes(node::Node& node) const {
    for (HostIndex host = 0; host < probes_; ++host) {
      node.host().disconnect(stage_.population.contact(host)->id);
    }
  }

  // Each kind of exchange begins a phase, and one that never came leaves its phase empty.
  LatencySample& record(SimulatedOperation& operation, const Attempt& attempt,
                        const std::vector<std::string_view>& kinds, const Result<void>& outcome) {
    const double total_s = p2p::to_seconds(scheduler_.now() - attempt.start);
    std::vector<double> phases_s(kinds.size() + 1);
    double end_s = total_s;
    for (std::size_t index = kinds.size(); index > 0; --index) {
      const double start_s = std::min(
          end_s, swarm_.journal_of(attempt.host).first_s(kinds[index - 1]).value_or(end_s));
      phases_s[index] = end_s - start_s;
      end_s = start_s;
    }
    phases_s.front() = end_s;
    LatencySample& sample = swarm_.end_attempt(operation, attempt, std::move(phases_s));
    if (!outcome) {
      mark_failed(sample, outcome.error().message);
    }
    return sample;
  }

  void publish(node::Node& node, HostIndex host, SimulatedOperation& operation) {
    const Result<ipfs::Cid> root = add_file(node.store(), content_);
    note(root);
    root_ = root.value_or(root_);
    node.provide({root_}, [this, &operation,
                           attempt = swarm_.start_attempt(host)](const Result<void>& outcome) {
      record(operation, attempt, {Journal::kAddProvider}, outcome);
      scheduler_.stop();
    });
  }

  void retrieve_all(HostIndex publisher, SimulatedOperation& operation) {
    retrieving_ = probes_ - 1;
    for (HostIndex host = 0; host < probes_; ++host) {
      if (host != publisher) {
        swarm_.at(scheduler_.now(), host,
                  [this, host, &operation](node::Node& node) { retrieve(node, host, operation); });
      }
    }
    scheduler_.run();
  }

  void retrieve(node::Node& node, HostIndex host, SimulatedOperation& operation) {
    const auto fetched = [this, &node, &operation,
                          attempt = swarm_.start_attempt(host)](const Result<void>& outcome) {
      LatencySample& sample =
          record(operation, attempt, {Journal::kAnyKind, Journal::kBlocks}, outcome);
      if (outcome && read_file(node.store(), root_) != content_) {
        mark_wrong(sample, root_.to_string() + " is not the file that was published");
      }
      if (--retrieving_ == 0) {
        scheduler_.stop();
      }
    };
    node.fetch({{root_}}, kPatience, fetched);
  }

  const Stage& stage_;
  const Scenario::Ipfs& settings_;
  HostIndex probes_;
  EventScheduler& scheduler_;
  Swarm swarm_;
  Bytes content_;  // Of this round's file.
  ipfs::Cid root_;
  std::size_t retrieving_ = 0;
  Result<void> stored_;
};

Result<Measurements> run(const Stage& stage) {
  Measurements measured{stage.scenario};
  std::uint64_t& probes = measured.scenario.probes.count;
  probes = std::min<std::uint64_t>(probes, stage.population.live_count());
  const std::unique_ptr<EventScheduler> scheduler = stage.make_scheduler();
  ASSAY_ASSIGN(measured.operations,
               Experiment(stage, static_cast<HostIndex>(probes), *scheduler).run());
  measured.simulated_s = p2p::to_seconds(scheduler->now());
  return measured;
}

const Workload kIpfs("ipfs", run);

}  // namespace
}  // namespace assay::simulation
