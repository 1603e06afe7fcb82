// Graphs are uploaded to Ontonodes, which share one embedded chain. When all have spread, one
// source goes down, and new nodes start from nothing.

#include <fmt/core.h>

#include <algorithm>

#include "assay/ontospace/chain/embedded.hpp"
#include "assay/ontospace/ontonode.hpp"
#include "assay/rdf/nquads.hpp"
#include "simulation/engine/web.hpp"
#include "simulation/engine/workload.hpp"

namespace assay::simulation {
namespace {

namespace chain = ontospace::chain;
using ontospace::Milliseconds;
using ontospace::Task;
using reports::LatencySample;
using reports::SimulatedOperation;

constexpr std::string_view kUrlPrefix = "http://node";
constexpr std::uint64_t kVersionsOfAGraph = 3;
// What has not happened this long after it could have has failed.
constexpr Duration kPatience = std::chrono::minutes(10);

chain::Address address_of(HostIndex host) {
  return {1, static_cast<std::uint8_t>(host >> 8), static_cast<std::uint8_t>(host)};
}

template <class Unit>
std::uint64_t unix_time(Duration now) {
  return std::chrono::duration_cast<Unit>((kStart + now).time_since_epoch()).count();
}

Result<ontospace::Document> make_graph(std::uint64_t upload, std::uint64_t triples) {
  std::string text;
  for (std::uint64_t triple = 0; triple < triples; ++triple) {
    text += fmt::format("<urn:example:sensor:{}> <urn:example:reading:{}> \"{}\" .\n", triple / 4,
                        triple % 4, upload * triples + triple);
  }
  ASSAY_ASSIGN(const rdf::Dataset graph, rdf::read_ntriples(text));
  const ontospace::NodeOptions defaults;
  return ontospace::make_document(graph, defaults.weave, defaults.graph_max_bytes);
}

class SimulatedSurroundings final : public ontospace::Surroundings {
 public:
  SimulatedSurroundings(HostIndex host, EventScheduler& scheduler, Web& web, Duration ledger_delay,
                        std::unique_ptr<chain::Ledger> ledger)
      : host_(host),
        scheduler_(scheduler),
        web_(web),
        ledger_delay_(ledger_delay),
        ledger_(std::move(ledger)) {}

  std::uint64_t now_ms() const override { return unix_time<Milliseconds>(scheduler_.now()); }

  void after(Milliseconds delay, Task task) override {
    scheduler_.at(scheduler_.now() + delay, std::move(task));
  }

  void ask_ledger(std::function<void(chain::Ledger&)> call, Task done) override {
    scheduler_.at(scheduler_.now() + ledger_delay_, [this, call, done] {
      call(*ledger_);
      done();
    });
  }

  void download(const std::string& url, const ontospace::VersionName& version,
                std::size_t /*max_bytes*/, std::function<void(Result<std::string>)> done) override {
    const auto peer = static_cast<HostIndex>(std::stoul(url.substr(kUrlPrefix.size())));
    web_.request(host_, peer, version.to_string(), std::move(done));
  }

 private:
  HostIndex host_;
  EventScheduler& scheduler_;
  Web& web_;
  Duration ledger_delay_;
  std::unique_ptr<chain::Ledger> ledger_;
};

struct Member {
  std::unique_ptr<SimulatedSurroundings> surroundings;
  std::unique_ptr<ontospace::Disk> disk = ontospace::make_memory_disk();
  std::unique_ptr<ontospace::Archive> archive;
  std::optional<ontospace::Ontonode> node;
  std::uint64_t events_checked = 0;
  std::string fault;  // The first thing wrong with them.
  std::optional<Attempt> catching_up;
};

struct Upload {
  std::string name;
  ontospace::Document document;
  Attempt attempt;
  std::optional<std::uint64_t> index;  // Of its event, as the first node to apply it has it.
  Duration first_held{};
  std::size_t holders = 0;
  std::string fault;
  bool recorded = false;
};

// The founders are the first hosts, and the newcomers follow. Dead peers are registered too.
class Experiment {
 public:
  Experiment(const Stage& stage, const Scenario::Ontospace& settings, EventScheduler& scheduler)
      : stage_(stage),
        settings_(settings),
        scheduler_(scheduler),
        web_(scheduler, stage.scenario, stage.population, stage.trace,
             std::bind_front(&Experiment::serve, this)),
        chain_({.genesis_time_s = unix_time<std::chrono::seconds>({})}),
        founders_(static_cast<HostIndex>(stage.population.live_count() - settings.newcomers)) {}

  Result<std::vector<SimulatedOperation>> run() {
    for (HostIndex host = 0; host < stage_.population.size(); ++host) {
      if (host < founders_ || host >= stage_.population.live_count()) {
        ASSAY_TRY(enrol(host));
      }
    }
    mine();
    for (HostIndex host = 0; host < founders_; ++host) {
      ASSAY_TRY(start_member(host));
      // So that the nodes do not all poll at the same moments.
      run_for(p2p::from_seconds(stage_.random.fraction() * settings_.poll_interval_s));
    }
    ASSAY_TRY(spread());
    ASSAY_TRY(catch_up());
    return std::vector{spread_, catch_up_};
  }

 private:
  Duration block_interval() const { return p2p::from_seconds(settings_.block_interval_s); }

  Result<void> enrol(HostIndex host) {
    ASSAY_TRY(chain_.connect(chain::EmbeddedChain::kOwner)
                  ->register_node(address_of(host), fmt::format("{}{}", kUrlPrefix, host)));
    return {};
  }

  void mine() {
    chain_.mine(unix_time<std::chrono::seconds>(scheduler_.now()));
    scheduler_.at(scheduler_.now() + block_interval(), [this] { mine(); });
  }

  void run_for(Duration duration) {
    scheduler_.at(scheduler_.now() + duration, [this] { scheduler_.stop(); });
    scheduler_.run();
  }

  // Until the operation has that many samples, or should long have had them.
  void run_until(const SimulatedOperation& operation, std::size_t samples, Duration expected) {
    const Duration finality =
        block_interval() * static_cast<std::int64_t>(settings_.finality_depth);
    const Duration faults_end = p2p::from_seconds(stage_.scenario.faults.until_s);
    const Duration deadline =
        std::max(scheduler_.now() + expected, faults_end) + finality + kPatience;
    while (operation.samples.size() < samples && scheduler_.now() < deadline) {
      run_for(block_interval());
    }
  }

  Result<void> start_member(HostIndex host) {
    const Duration poll_interval = p2p::from_seconds(settings_.poll_interval_s);
    const ontospace::NodeOptions options = {
        .id = address_of(host),
        .finality_depth = settings_.finality_depth,
        .poll_interval = std::chrono::ceil<Milliseconds>(poll_interval),
        .on_progress = [this, host] { on_progress(host); }};
    Member& member = *members_.emplace_back(std::make_unique<Member>());
    std::unique_ptr<chain::Ledger> ledger = chain_.connect(options.id);
    ASSAY_ASSIGN(member.archive,
                 ontospace::Archive::open(*member.disk, ledger->sidechain_id(), options.weave));
    member.surroundings = std::make_unique<SimulatedSurroundings>(
        host, scheduler_, web_, p2p::from_seconds(settings_.ledger_call_ms / 1000),
        std::move(ledger));
    member.node.emplace(*member.archive, *member.surroundings, options);
    return {};
  }

  std::optional<Bytes> serve(HostIndex host, ByteView request) const {
    const Result<ontospace::VersionName> version = ontospace::VersionName::parse(request);
    if (!version || host >= members_.size()) {
      return std::nullopt;
    }
    Result<std::string> document = members_[host]->archive->document(*version);
    return document ? std::optional(std::move(*document)) : std::nullopt;
  }

  Result<void> spread() {
    for (std::uint64_t number = 0; number < settings_.uploads; ++number) {
      ASSAY_ASSIGN(const ontospace::Document document, make_graph(number, settings_.triples));
      Upload& upload = uploads_[document.content_digest];
      // The first host, which is to go down, is the source of one at least.
      const auto host = static_cast<HostIndex>(number == 0 ? 0 : stage_.random.below(founders_));
      const Duration delay =
          p2p::from_seconds(stage_.random.fraction() * settings_.arrival_window_s);
      upload = {fmt::format("urn:example:graph:{}", number / kVersionsOfAGraph),
                document,
                {host, scheduler_.now() + delay}};
      scheduler_.at(upload.attempt.start, [this, &upload] { publish(upload); });
    }
    run_until(spread_, uploads_.size(), p2p::from_seconds(settings_.arrival_window_s));
    for (auto& [digest, upload] : uploads_) {
      record(upload, "some node still lacks the graph");
    }
    spread_.messages = stage_.trace.delivered.messages;
    spread_.bytes = stage_.trace.delivered.bytes;
    return {};
  }

  void publish(Upload& upload) {
    const HostIndex host = upload.attempt.host;
    stage_.trace.record(scheduler_.now(), Trace::Event::act, host, host, upload.name);
    const auto note_failure = [this, &upload](const auto& outcome) {
      if (!outcome) {
        record(upload, outcome.error().message);
      }
    };
    note_failure(members_[host]->node->publish(upload.name, upload.document, note_failure));
  }

  void record(Upload& upload, const std::string& failure = "") {
    if (std::exchange(upload.recorded, true)) {
      return;
    }
    const Duration first_held = upload.index ? upload.first_held : scheduler_.now();
    LatencySample& sample = add_sample(spread_, stage_.population, upload.attempt, {},
                                       {p2p::to_seconds(first_held - upload.attempt.start),
                                        p2p::to_seconds(scheduler_.now() - first_held)});
    if (!upload.fault.empty()) {
      mark_wrong(sample, upload.fault);
    } else if (!failure.empty()) {
      mark_failed(sample, failure);
    }
  }

  static std::string find_fault(const Member& member, const ontospace::AppliedEvent& applied,
                                const Upload& upload) {
    if (applied.is_void() || applied.event.graph.name != upload.name) {
      return "a node has the upload as void, or under another name";
    }
    if (applied.event.index != upload.index) {
      return "the upload has two places in the chain";
    }
    if (member.archive->document(ontospace::version_of(applied.event.graph)) !=
        upload.document.text) {
      return "a node holds other bytes than were uploaded";
    }
    return "";
  }

  void check(HostIndex host, const ontospace::AppliedEvent& applied) {
    Member& member = *members_[host];
    Upload& upload = uploads_.at(applied.event.graph.content_digest);
    if (!upload.index) {
      upload.index = applied.event.index;
      upload.first_held = scheduler_.now();
      ++event_count_;
    }
    if (const std::string fault = find_fault(member, applied, upload); !fault.empty()) {
      member.fault = upload.fault = fault;
    }
    if (++upload.holders == founders_) {
      record(upload);
    }
  }

  void on_progress(HostIndex host) {
    stage_.trace.record(scheduler_.now(), Trace::Event::wake, host, host);
    Member& member = *members_[host];
    const std::uint64_t progress = member.archive->cursor().progress;
    const std::uint64_t first = std::exchange(member.events_checked, progress);
    for (const ontospace::AppliedEvent& applied : member.archive->events(first, progress - first)) {
      check(host, applied);
    }
    if (progress >= event_count_) {
      record_catching_up(member);
    }
  }

  void record_catching_up(Member& member, const std::string& failure = "") {
    const std::optional<Attempt> attempt = std::exchange(member.catching_up, std::nullopt);
    if (!attempt) {
      return;
    }
    LatencySample& sample =
        add_sample(catch_up_, stage_.population, *attempt, web_.traffic_of(attempt->host),
                   {p2p::to_seconds(scheduler_.now() - attempt->start)});
    if (!member.fault.empty()) {
      mark_wrong(sample, member.fault);
    } else if (!failure.empty()) {
      mark_failed(sample, failure);
    }
  }

  Result<void> catch_up() {
    if (founders_ > 1) {
      web_.network().partition(1);
    }
    for (HostIndex host = founders_; host < stage_.population.live_count(); ++host) {
      ASSAY_TRY(enrol(host));
      ASSAY_TRY(start_member(host));
      members_.back()->catching_up = {host, scheduler_.now(), web_.traffic_of(host)};
    }
    run_until(catch_up_, settings_.newcomers, {});
    for (const std::unique_ptr<Member>& member : members_) {
      record_catching_up(*member, "the node still lacks versions");
    }
    return {};
  }

  const Stage& stage_;
  const Scenario::Ontospace& settings_;
  EventScheduler& scheduler_;
  Web web_;
  chain::EmbeddedChain chain_;
  HostIndex founders_;
  std::vector<std::unique_ptr<Member>> members_;
  std::map<Sha256Digest, Upload> uploads_;  // By content digest.
  std::uint64_t event_count_ = 0;

  SimulatedOperation spread_ = {
      .name = "spread",
      .description =
          "From an upload until every node holds the graph. The first phase lasts until "
          "any node finds its event final. The traffic is that of all nodes.",
      .phases = {{"finality"}, {"replication"}}};
  SimulatedOperation catch_up_ = {
      .name = "catch up",
      .description = "From a new node's start until it holds every version, with one source down."};
};

Result<Measurements> run(const Stage& stage) {
  Measurements measured{stage.scenario};
  Scenario::Ontospace& settings = measured.scenario.ontospace;
  settings.newcomers =
      std::min<std::uint64_t>(settings.newcomers, stage.population.live_count() / 2);
  const std::unique_ptr<EventScheduler> scheduler = stage.make_scheduler();
  ASSAY_ASSIGN(measured.operations, Experiment(stage, settings, *scheduler).run());
  measured.simulated_s = p2p::to_seconds(scheduler->now());
  return measured;
}

const Workload kOntospace("ontospace", run);

}  // namespace
}  // namespace assay::simulation
