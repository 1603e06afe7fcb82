#include "assay/ontospace/ihash.hpp"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "assay/ontospace/sandbox.hpp"
#include "assay/rdf/nquads.hpp"
#include "bench/benchmark.hpp"
#include "bench/peers.hpp"
#include "datasets/rdf.hpp"

namespace assay::bench {
namespace {

using ontospace::Weave;
using Generate = std::string (*)(std::uint64_t triple_count, std::uint64_t seed);

constexpr std::uint64_t kSeed = 1;
constexpr std::uint64_t kTargetTriples = 1'000'000;
constexpr double kTargetRatio = 1.5;

// One blank node is the object of half the triples and the subject of the others, so that the
// paper's loops would visit each half once for every triple of the other.
std::string one_hub(std::uint64_t triple_count, std::uint64_t /*seed*/) {
  std::string text;
  for (std::uint64_t number = 0; number < triple_count; number += 2) {
    text += fmt::format(
        "<http://example.org/item/{0}> <http://example.org/partOf> _:hub .\n"
        "_:hub <http://example.org/serial> \"{0}\" .\n",
        number);
  }
  return text;
}

// A graph has no graph names.
std::string ground_triples(std::uint64_t triple_count, std::uint64_t seed) {
  return absl::StrReplaceAll(datasets::ground_quads(triple_count, seed),
                             {{" <urn:graph:work>", ""}, {" <urn:graph:home>", ""}});
}

struct Workload {
  std::string text;
  Sha256Digest expected;  // By the incremental form, which shares no loop with the linear one.
};

Sha256Digest hash_incrementally(const rdf::Dataset& graph) {
  ontospace::IncrementalHash hash;
  for (const rdf::Quad& triple : graph.quads()) {
    hash.insert(graph.view(triple.subject), graph.view(triple.predicate),
                graph.view(triple.object));
  }
  return hash.digest();
}

// Returns how many digests were not zero, so that the work cannot be left out.
std::size_t parse_and_hash_each(std::string_view text) {
  const rdf::Dataset graph = rdf::read_ntriples(text).value();
  std::string bytes;
  std::size_t hashed = 0;
  for (const rdf::Quad& triple : graph.quads()) {
    bytes.assign(graph.text(triple.subject));
    bytes.append(graph.text(triple.predicate)).append(graph.text(triple.object));
    hashed += sha256(bytes) == Sha256Digest{} ? 0 : 1;
  }
  return hashed;
}

Result<Contest> hash_contest(Peers& peers, Generate generate, std::uint64_t triple_count) {
  const auto workload = std::make_shared<Workload>(Workload{generate(triple_count, kSeed)});
  ASSAY_ASSIGN(const rdf::Dataset graph, rdf::read_ntriples(workload->text));
  workload->expected = hash_incrementally(graph);
  const std::size_t count = graph.quads().size();
  const auto attempt = [workload](Trial& trial) {
    const Result<Sha256Digest> hash =
        trial.time([&] { return ontospace::ihash(rdf::read_ntriples(workload->text).value()); });
    return trial.expect(hash && *hash == workload->expected, "the two forms disagree");
  };
  const auto floor = [workload, count](Trial& trial) {
    const std::size_t hashed = trial.time([&] { return parse_and_hash_each(workload->text); });
    return trial.expect(hashed == count, "a triple was not hashed");
  };
  const auto target = triple_count >= kTargetTriples ? std::optional(kTargetRatio) : std::nullopt;
  Contest contest{
      count,
      "triples",
      {reference(attempt), machine_floor("parsing, and SHA-256 of each", floor, target)}};
  Question question{.operation = "ihash.hash"};
  question.args = [=] { return nlohmann::json{{"ntriples", workload->text}, {"weave", "alg3"}}; };
  question.complaint = [=](const nlohmann::json& ok) {
    return ok.at("hash") == to_hex(as_bytes(workload->expected)) ? "" : "its hash is not ours";
  };
  peers.enter(contest, question);
  return contest;
}

// Erases some triples of a large graph and puts them back.
Result<Contest> update_contest(std::uint64_t triple_count) {
  static constexpr std::size_t kChanged = 1000;
  ASSAY_ASSIGN(rdf::Dataset read, rdf::read_ntriples(one_hub(triple_count, kSeed)));
  const auto graph = std::make_shared<rdf::Dataset>(std::move(read));
  ASSAY_ASSIGN(const Sha256Digest whole, ontospace::ihash(*graph));
  const auto hash = std::make_shared<ontospace::IncrementalHash>();
  const auto change = [graph, hash](auto method, std::size_t count) {
    for (const rdf::Quad& triple : graph->quads().first(count)) {
      ((*hash).*method)(graph->view(triple.subject), graph->view(triple.predicate),
                        graph->view(triple.object));
    }
    return hash->digest();
  };
  change(&ontospace::IncrementalHash::insert, graph->quads().size());
  const auto attempt = [=](Trial& trial) {
    const auto without =
        trial.time([&] { return change(&ontospace::IncrementalHash::erase, kChanged); });
    const auto with =
        trial.time([&] { return change(&ontospace::IncrementalHash::insert, kChanged); });
    return trial.expect(without != whole && with == whole, "the hash did not come back");
  };
  const auto anew = [=](Trial& trial) {
    const Result<Sha256Digest> again = trial.time([&] { return ontospace::ihash(*graph); });
    return trial.expect(again && *again == whole, "the hash changed");
  };
  return Contest{
      2 * kChanged, "changes", {reference(attempt), machine_floor("hashing anew once", anew)}};
}

// A new node downloads, checks and applies a history. Time spent waiting is virtual, and free.
Result<Contest> catch_up_contest(std::size_t version_count, std::uint64_t triple_count) {
  const auto documents = std::make_shared<std::vector<ontospace::Document>>();
  for (std::size_t version = 0; version < version_count; ++version) {
    ASSAY_ASSIGN(const auto graph,
                 rdf::read_ntriples(datasets::blank_trees(triple_count, version)));
    ASSAY_ASSIGN(documents->emplace_back(), ontospace::make_document(graph, Weave::alg3, SIZE_MAX));
  }
  const auto attempt = [documents](Trial& trial) -> Result<void> {
    ontospace::Sandbox sandbox(2, {.finality_depth = 0});
    sandbox.impersonate(
        0, [&](const auto& version) { return (*documents)[version.time_ms - 1].text; });
    std::uint64_t time_ms = 0;
    for (const ontospace::Document& document : *documents) {
      ASSAY_TRY(sandbox.ledger(0).add_graph(
          {"urn:graph", document.ihash, document.content_digest, ++time_ms}));
    }
    sandbox.chain().mine();
    ASSAY_TRY(sandbox.start(1));
    trial.time([&] { sandbox.run_for(std::chrono::seconds(10)); });
    return trial.expect(sandbox.archive(1).history("urn:graph").size() == documents->size(),
                        "versions are missing");
  };
  const auto floor = [documents](Trial& trial) {
    const auto is_sound = [](const ontospace::Document& document) {
      return sha256(document.text) == document.content_digest &&
             parse_and_hash_each(document.text) > 0;
    };
    return trial.expect(trial.time([&] { return std::ranges::all_of(*documents, is_sound); }),
                        "a document is not sound");
  };
  return Contest{
      version_count,
      "versions",
      {reference(attempt), machine_floor("digest, parsing, and SHA-256 of each", floor)}};
}

Benchmark hash_benchmark(std::string input, Generate generate, std::uint64_t triple_count) {
  return {std::move(input),
          [=](Peers& peers) { return hash_contest(peers, generate, triple_count); },
          triple_count < kTargetTriples};
}

std::vector<Group> define(const Settings& /*settings*/) {
  return {
      {.id = "onto/ihash",
       .title = "The Interwoven Hash",
       .description = "From N-Triples in memory to the hash: parsing, removing repeats, the "
                      "vicious-circle test and the sum. In hub, one blank node is in every triple.",
       .benchmarks = {hash_benchmark("hub-20k", one_hub, 20'000),
                      hash_benchmark("ground-1m", ground_triples, kTargetTriples),
                      hash_benchmark("trees-1m", datasets::blank_trees, kTargetTriples),
                      hash_benchmark("hub-1m", one_hub, kTargetTriples)}},
      {.id = "onto/update",
       .title = "Updating an Interwoven Hash",
       .description = "A thousand triples are erased and inserted again, all at one blank node.",
       .benchmarks = {{"hub-200k", [](Peers&) { return update_contest(200'000); }, false}}},
      {.id = "onto/catch-up",
       .title = "A new Ontonode catches up",
       .description = "The processor time to fetch, verify and apply versions of 500 triples each, "
                      "on the embedded chain and in memory. Building the SPARQL index is left out.",
       .benchmarks = {{"200-versions", [](Peers&) { return catch_up_contest(200, 500); }, false}}},
  };
}

const Registration kOntospace(define);

}  // namespace
}  // namespace assay::bench
