// Underlay nodes publish messages about people. Other peers then resolve quads' URIs, and ask
// questions whose answers join facts from several nodes.

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "assay/node/underlay_service.hpp"
#include "assay/underlay/answer.hpp"
#include "simulation/engine/swarm.hpp"
#include "simulation/engine/workload.hpp"

namespace assay::simulation {
namespace {

using reports::LatencySample;
using reports::SimulatedOperation;
using underlay::Message;
using underlay::Triple;

constexpr std::uint64_t kStaffOfAFirm = 5;
constexpr Duration kPatience = std::chrono::seconds(30);

using Facts = std::set<Triple>;

std::string firm_iri(std::uint64_t firm) {
  return fmt::format("<urn:example:firm:{}>", firm);
}

// Which facts there are is plain arithmetic, so the right answers owe nothing to a query engine.
std::array<Triple, 3> facts_about(std::uint64_t person) {
  const std::string iri = fmt::format("<urn:example:person:{}>", person);
  return {{{iri, "<http://schema.org/name>", fmt::format("\"Person {}\"", person)},
           {iri, "<http://schema.org/worksFor>", firm_iri(person / kStaffOfAFirm)},
           {iri, "<http://schema.org/birthDate>", fmt::format("\"{}\"", 1900 + person % 100)}}};
}

std::string line_of(const Triple& triple) {
  return fmt::format("{} {} {} .\n", triple[0], triple[1], triple[2]);
}

Result<Message> question_about(std::uint64_t firm) {
  return underlay::read_message(
      fmt::format("_:p <http://schema.org/worksFor> {} _:q .\n"
                  "_:p <http://schema.org/name> _:name _:q .\n"
                  "_:p <http://schema.org/birthDate> _:year _:q .\n"
                  "_:q <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> "
                  "<http://underlay.mit.edu/ns#Query> .\n",
                  firm_iri(firm)));
}

// One kind of fact, on one node.
struct Publication {
  HostIndex host = 0;
  std::vector<std::string> lines;  // In canonical order, as they hold no blank node.
  ipfs::Cid cid;
};

struct Member {
  Member(node::Node& node, node::UnderlayOptions options, std::uint64_t seed)
      : dataset(node.store(), rdf::QuadStore::in_memory()),
        service(node, dataset, std::move(options), seed) {}

  underlay::IntegralDataset dataset;
  node::UnderlayService service;
};

// Nodes are the first hosts, and their clients follow.
class Experiment {
 public:
  Experiment(const Stage& stage, const Scenario::Underlay& settings, EventScheduler& scheduler)
      : stage_(stage),
        settings_(settings),
        scheduler_(scheduler),
        swarm_(scheduler, stage.scenario, stage.population, stage.random.next(), stage.trace) {
    add_members();
    scatter_facts();
  }

  Result<std::vector<SimulatedOperation>> run() {
    std::vector<SimulatedOperation> operations;
    ASSAY_TRY(run_round("", operations));
    if (stage_.scenario.faults.until_s > 0) {
      swarm_.recover();
      ASSAY_TRY(run_round(kAfterHealing, operations));
    }
    return operations;
  }

 private:
  Result<void> run_round(std::string_view suffix, std::vector<SimulatedOperation>& operations) {
    for (Publication& publication : publications_) {
      start(publication.host, [this, &publication](node::Node& node, const Attempt& attempt) {
        return publish(node, attempt, publication);
      });
    }
    ASSAY_TRY(wait());
    for (std::size_t reader = 0; reader < settings_.readers; ++reader) {
      start(client(reader), std::bind_front(&Experiment::resolve, this));
    }
    ASSAY_TRY(wait());
    for (std::size_t query = 0; query < settings_.queries; ++query) {
      start(client(settings_.readers + query), std::bind_front(&Experiment::ask, this));
    }
    ASSAY_TRY(wait());
    for (SimulatedOperation* operation : {&publish_, &resolve_, &query_, &verified_}) {
      operations.emplace_back(*operation).name += suffix;
      operation->samples.clear();
      operation->messages = operation->bytes = 0;
    }
    return {};
  }

  HostIndex draw_node() const {
    return static_cast<HostIndex>(stage_.random.below(settings_.nodes));
  }

  HostIndex client(std::size_t number) const {
    return static_cast<HostIndex>(settings_.nodes + number % (members_.size() - settings_.nodes));
  }

  // A ring keeps the nodes connected, and the other neighbours shorten the paths.
  void add_members() {
    const std::size_t count = std::min<std::size_t>(
        stage_.population.live_count(), settings_.nodes + settings_.readers + settings_.queries);
    std::vector<std::set<HostIndex>> neighbours(count);
    for (HostIndex host = 0; host < settings_.nodes; ++host) {
      for (std::size_t pick = 0; pick < settings_.neighbours; ++pick) {
        const auto other =
            pick == 0 ? static_cast<HostIndex>((host + 1) % settings_.nodes) : draw_node();
        neighbours[host].insert(other);
        neighbours[other].insert(host);
      }
    }
    const auto& protocols = node::UnderlayService::kProtocols;
    const std::set<p2p::Protocol> served(protocols.begin(), protocols.end());
    for (HostIndex host = 0; host < count; ++host) {
      node::UnderlayOptions options{.hops = settings_.hops};
      neighbours[host].erase(host);
      for (const HostIndex other : neighbours[host]) {
        options.neighbours.push_back(stage_.population.contact(other));
      }
      node::Node& node =
          swarm_.extend(host, host < settings_.nodes ? served : std::set<p2p::Protocol>());
      members_.push_back(std::make_unique<Member>(node, std::move(options), stage_.random.next()));
    }
  }

  void scatter_facts() {
    std::map<std::pair<HostIndex, std::string>, std::vector<std::string>> lines;
    for (std::uint64_t person = 0; person < settings_.people; ++person) {
      for (const Triple& fact : facts_about(person)) {
        lines[{draw_node(), fact[1]}].push_back(line_of(fact));
      }
    }
    for (auto& [place, some] : lines) {
      std::ranges::sort(some);
      publications_.push_back({place.first, std::move(some)});
    }
  }

  // The action must call end() in time, unless it fails.
  void start(HostIndex host,
             const std::function<Result<void>(node::Node&, const Attempt&)>& action) {
    ++under_way_;
    const Duration delay = p2p::from_seconds(stage_.random.fraction() * settings_.arrival_window_s);
    swarm_.at(scheduler_.now() + delay, host, [this, host, action](node::Node& node) {
      outcome_ = action(node, swarm_.start_attempt(host));
      if (!outcome_) {
        scheduler_.stop();
      }
    });
  }

  void end() {
    if (--under_way_ == 0) {
      scheduler_.stop();
    }
  }

  Result<void> wait() {
    scheduler_.run();
    return outcome_;
  }

  double seconds_since(Duration start) const { return p2p::to_seconds(scheduler_.now() - start); }

  template <class Value>
  LatencySample& record(SimulatedOperation& operation, const Attempt& attempt,
                        const Result<Value>& outcome, std::vector<double> phases_s = {}) {
    const double earlier_s = std::accumulate(phases_s.begin(), phases_s.end(), 0.0);
    phases_s.push_back(seconds_since(attempt.start) - earlier_s);
    LatencySample& sample = swarm_.end_attempt(operation, attempt, std::move(phases_s));
    if (!outcome) {
      mark_failed(sample, outcome.error().message);
    }
    return sample;
  }

  Result<void> publish(node::Node& node, const Attempt& attempt, Publication& publication) {
    std::string text;
    for (const std::string& line : publication.lines) {
      text += line;
    }
    ASSAY_ASSIGN(const Message message, underlay::read_message(text));
    ASSAY_TRY(members_[attempt.host]->dataset.integrate({&message, 1}));
    publication.cid = message.cid();
    node.dht().provide(message.cid(), [this, attempt](const Result<std::size_t>& copies) {
      record(publish_, attempt, copies);
      end();
    });
    return {};
  }

  static Result<std::string> look_up(node::Node& node, const underlay::Uri& uri) {
    ASSAY_ASSIGN(const auto blocks, node.store().read());
    ASSAY_ASSIGN(const Message message, underlay::load_message(*blocks, uri.message));
    return underlay::resolve(message, uri);
  }

  Result<void> resolve(node::Node& node, const Attempt& attempt) {
    const Publication& publication = publications_[stage_.random.below(publications_.size())];
    const underlay::Uri uri{
        publication.cid, underlay::Uri::Kind::quad,
        static_cast<std::uint32_t>(stage_.random.below(publication.lines.size()))};
    const auto fetched = [this, &node, &publication, attempt, uri](const Result<void>& outcome) {
      LatencySample& sample = record(resolve_, attempt, outcome);
      if (outcome && look_up(node, uri) != publication.lines[uri.number]) {
        mark_wrong(sample, uri.to_string() + " is not the quad that was published");
      }
      end();
    };
    members_[attempt.host]->service.fetch({uri.message}, kPatience, fetched);
    return {};
  }

  Result<void> ask(node::Node& node, const Attempt& attempt) {
    const std::uint64_t firm = stage_.random.below(settings_.people) / kStaffOfAFirm;
    ASSAY_ASSIGN(const Message question, question_about(firm));
    const auto answered = [this, &node, attempt, firm, question](const Result<Message>& answer) {
      LatencySample& sample = record(query_, attempt, answer);
      if (answer) {
        judge(*answer, firm, sample);
        verify(node, attempt, question, *answer);
      } else {
        record(verified_, attempt, answer, {seconds_since(attempt.start)});
        end();
      }
    };
    members_[attempt.host]->service.ask(stage_.population.contact(draw_node()), question,
                                        underlay::WireFormat::cbor_ld, kPatience, answered);
    return {};
  }

  void judge(const Message& answer, std::uint64_t firm, LatencySample& sample) const {
    std::set<Facts> missing;
    for (std::uint64_t person = firm * kStaffOfAFirm;
         person < std::min(settings_.people, (firm + 1) * kStaffOfAFirm); ++person) {
      const std::array<Triple, 3> facts = facts_about(person);
      missing.emplace(facts.begin(), facts.end());
    }
    const Result<std::vector<underlay::QueryAnswer>> read = underlay::read_answer(answer);
    if (!read || read->size() != 1) {
      mark_wrong(sample, "the reply is not the answer to one query");
      return;
    }
    for (const underlay::ResultGraph& result : read->front().results) {
      if (missing.erase(Facts(result.triples.begin(), result.triples.end())) == 0) {
        mark_wrong(sample, "a result is repeated, or was never published");
        return;
      }
    }
    if (!missing.empty() && read->front().outcome == underlay::Outcome::complete) {
      mark_wrong(sample, "the answer lacks results, and says that it is complete");
    } else if (!missing.empty()) {
      mark_failed(sample, "the answer lacks results, and says that it may");
    }
  }

  static Result<underlay::Verification> check(node::Node& node, const Message& question,
                                              const Message& answer) {
    ASSAY_ASSIGN(const auto blocks, node.store().read());
    return underlay::verify(answer, [&](const ipfs::Cid& cid) {
      return cid == question.cid() ? Result<Message>(question)
                                   : underlay::load_message(*blocks, cid);
    });
  }

  void verify(node::Node& node, const Attempt& attempt, const Message& question,
              const Message& answer) {
    std::vector<ipfs::Cid> cited =
        underlay::cited_messages(answer).value_or(std::vector<ipfs::Cid>());
    std::erase(cited, question.cid());
    const double answer_s = seconds_since(attempt.start);
    const auto fetched = [=, this, &node](const Result<void>& outcome) {
      LatencySample& sample = record(verified_, attempt, outcome, {answer_s});
      const Result<underlay::Verification> checked = check(node, question, answer);
      if (outcome && (!checked || !checked->faults.empty())) {
        mark_wrong(sample, checked ? checked->faults.front() : checked.error().message);
      }
      end();
    };
    members_[attempt.host]->service.fetch(std::move(cited), kPatience, fetched);
  }

  const Stage& stage_;
  const Scenario::Underlay& settings_;
  EventScheduler& scheduler_;
  Swarm swarm_;
  std::vector<std::unique_ptr<Member>> members_;
  std::vector<Publication> publications_;
  std::size_t under_way_ = 0;
  Result<void> outcome_;

  SimulatedOperation publish_ = {
      .name = "publish",
      .description = "Integrate a message, and put a provider record for it in the DHT."};
  SimulatedOperation resolve_ = {
      .name = "resolve", .description = "From a quad's URI to the quad, on a peer that lacks it."};
  SimulatedOperation query_ = {
      .name = "query",
      .description =
          "Ask one node a query of three patterns, which it joins from other nodes' data."};
  SimulatedOperation verified_ = {
      .name = "verified query",
      .description = "The same, then fetch every message that the answer cites and check it.",
      .phases = {{"answer"}, {"cited messages"}}};
};

Result<Measurements> run(const Stage& stage) {
  Measurements measured{stage.scenario};
  Scenario::Underlay& settings = measured.scenario.underlay;
  settings.nodes = std::min<std::uint64_t>(settings.nodes, stage.population.live_count() / 2);
  const std::unique_ptr<EventScheduler> scheduler = stage.make_scheduler();
  ASSAY_ASSIGN(measured.operations, Experiment(stage, settings, *scheduler).run());
  measured.simulated_s = p2p::to_seconds(scheduler->now());
  return measured;
}

const Workload kUnderlay("underlay", run);

}  // namespace
}  // namespace assay::simulation
