#include <fmt/core.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "conformance/oracles/ontospace.hpp"
#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suite.hpp"
#include "conformance/suites/rdf/terms.hpp"

namespace assay::conformance {
namespace {

using oracle::Quad;
using oracle::Quads;
using oracle::Term;
using rdf_suite::Focus;

Clause paper(std::string_view part) {
  return {fmt::format("Sopek et al. 2022, {}", part),
          "https://doi.org/10.1109/ACCESS.2022.3141014"};
}

Clause ruling(std::string_view heading) {
  return {fmt::format("docs/ontospace.md, {}", heading), "", true};
}

Quads read(const Json& ntriples) {
  return oracle::read_rdf(oracle::Syntax::ntriples, ntriples.get<std::string>()).value();
}

Term blank(std::size_t number) {
  return Term::blank(fmt::format("n{}", number));
}

// Among so few terms that triples often share them. Without `circles`, arcs between blank nodes
// lead only to higher numbers.
Quad draw_triple(Draw& draw, bool circles) {
  constexpr std::size_t kNodes = 4;
  const std::size_t from = draw.below(kNodes);
  const std::size_t to = circles ? draw.below(kNodes) : from + 1 + draw.below(kNodes - from);
  Quad triple{blank(from), Term::iri(draw.pick({"urn:p", "urn:q"})), blank(to)};
  if (draw.chance(25)) {
    triple.subject = Term::iri("urn:s");
  }
  if (draw.chance(35)) {
    triple.object = draw.chance(50) ? Term::iri("urn:s") : Term::literal(draw.pick({"1", "2"}));
  }
  return triple;
}

Quads draw_shape(Draw& draw, bool circles) {
  Quads triples;
  draw.repeat(0, 12, [&] { triples.push_back(draw_triple(draw, circles)); });
  return oracle::distinct(triples);
}

Quads draw_terms(Draw& draw) {
  rdf_suite::Terms terms(draw, draw.pick(std::array{Focus::strings, Focus::iris, Focus::values}));
  Quads triples;
  draw.repeat(1, 3, [&] {
    triples.push_back({Term::iri(terms.iri()), terms.predicate(), terms.literal()});
  });
  return triples;
}

Quads draw_repeats(Draw& draw) {
  Quads triples = draw_shape(draw, false);
  for (const Quad& triple : Quads(triples)) {
    draw.repeat(0, 2, [&] { triples.push_back(triple); });
  }
  draw.repeat(0, 3, [&] {
    triples.push_back(
        {blank(0), Term::iri("urn:p"), Term::tagged("a", draw.pick({"en-gb", "en-GB", "EN-gb"}))});
  });
  draw.shuffle(triples);
  return triples;
}

Json input_of(const Quads& triples, const std::string& weave = "alg3") {
  return {{"ntriples", oracle::write_nquads(triples)}, {"weave", weave}};
}

void judge_hash(const Json& input, Trial& trial) {
  const Quads triples = read(input.at("ntriples"));
  const Json args = {{"ntriples", input.at("ntriples")}, {"weave", input.at("weave")}};
  if (oracle::has_vicious_circle(triples)) {
    trial.must_reject("ihash.hash", args, "a vicious circle", paper("Algorithm 1"));
    return;
  }
  const std::string expected = input.value("hash", oracle::interwoven_hash(triples, args["weave"]));
  const std::optional<Json> reply = trial.ask("ihash.hash", args);
  if (!reply) {
    return;
  }
  const std::string other_weave = args["weave"] == "both" ? "alg3" : "both";
  const bool is_other = reply->at("hash") == oracle::interwoven_hash(triples, other_weave);
  trial.expect_equal(expected, reply->at("hash"), is_other ? "uses the other weave" : "wrong hash");
}

// Each node has one arc in and one out, and all lie on one walk.
bool is_one_circle(const Quads& arcs) {
  Term node = arcs.front().subject;
  for (std::size_t walked = 1; walked <= arcs.size(); ++walked) {
    const auto arc = std::ranges::find(arcs, node, &Quad::subject);
    if (arc == arcs.end() || !node.is_blank()) {
      return false;
    }
    node = arc->object;
    if (node == arcs.front().subject) {
      return walked == arcs.size();
    }
  }
  return false;
}

void judge_circle(const Json& input, Trial& trial) {
  const Quads triples = oracle::distinct(read(input.at("ntriples")));
  const std::optional<Json> reply = trial.ask("ihash.circle", {{"ntriples", input.at("ntriples")}});
  if (!reply) {
    return;
  }
  const Json& answer = reply->at("circle");
  const Result<Quads> arcs = oracle::read_nquads(answer.get<std::string>());
  if (!oracle::has_vicious_circle(triples)) {
    trial.expect_equal("", answer, "finds a circle where there is none");
  } else if (arcs && arcs->empty()) {
    trial.fail({"misses a circle", "a circle", answer});
  } else if (!arcs || !std::ranges::includes(triples, oracle::distinct(*arcs)) ||
             !is_one_circle(*arcs)) {
    trial.fail({"shows triples that are not a circle of the graph", "a circle", answer});
  }
}

Json draw_changes(Draw& draw) {
  std::vector<std::string> lines;
  const Json changes = draw.list(1, 24, [&] {
    const bool is_new = lines.empty() || draw.chance(60);
    lines.push_back(is_new ? oracle::write_quad(draw_triple(draw, false)) : draw.pick(lines));
    return Json{{draw.chance(is_new ? 10 : 70) ? "erase" : "insert", lines.back()}};
  });
  return {{"changes", changes}, {"weave", draw.pick({"alg3", "both"})}};
}

void judge_update(const Json& input, Trial& trial) {
  Quads graph;
  Json expected = Json::array();
  for (const Json& change : input.at("changes")) {
    const Quad triple = read(change.front()).at(0);
    std::erase(graph, triple);
    if (change.contains("insert")) {
      graph.push_back(triple);
    }
    expected.push_back(oracle::interwoven_hash(graph, input.at("weave")));
  }
  if (const std::optional<Json> reply = trial.ask("ihash.update", input)) {
    trial.expect_equal(expected, reply->at("hashes"), "drifts from the hash of the whole graph");
  }
}

void judge_document(const Json& input, Trial& trial) {
  const Quads triples = oracle::exact_triples(read(input.at("ntriples")));
  const auto reply = trial.ask("ihash.document", {{"ntriples", input.at("ntriples")}});
  if (!reply) {
    return;
  }
  const std::optional<Quads> written = oracle::read_version_document(reply->at("document"));
  if (!written || !oracle::isomorphic(*written, triples)) {
    trial.fail({written ? "writes another graph" : "writes what is not a version document",
                oracle::version_document(triples), reply->at("document")});
  }
}

// A graph that is not isomorphic to `triples` but has the same iHash, made by moving one end of one
// triple to another blank node.
std::optional<Quads> colliding_neighbour(const Quads& triples, const std::string& weave) {
  const std::string hash = oracle::interwoven_hash(triples, weave);
  std::vector<std::string> labels = oracle::blank_labels(triples);
  labels.emplace_back("other");
  for (std::size_t end = 0; end < 2 * triples.size(); ++end) {
    for (const std::string& label : labels) {
      Quads moved = triples;
      (end % 2 == 0 ? moved[end / 2].subject : moved[end / 2].object) = Term::blank(label);
      if (oracle::interwoven_hash(moved, weave) == hash && !oracle::has_vicious_circle(moved) &&
          !oracle::isomorphic(oracle::distinct(moved), triples)) {
        return moved;
      }
    }
  }
  return std::nullopt;
}

void judge_collision(const Json& input, Trial& trial) {
  const Quads triples = read(input.at("ntriples"));
  const std::string weave = input.at("weave");
  const std::optional<Quads> other = colliding_neighbour(triples, weave);
  const auto first = trial.ask("ihash.hash", input);
  const auto second =
      first && other ? trial.ask("ihash.hash", input_of(*other, weave)) : std::nullopt;
  if (second && trial.expect_equal(first->at("hash"), second->at("hash"),
                                   "tells apart graphs that have one iHash")) {
    trial.differs({"a weakness of the paper, not of the implementation: two graphs share an iHash",
                   oracle::write_sorted_nquads(triples), oracle::write_sorted_nquads(*other),
                   fmt::format("These graphs are not isomorphic, yet both hash to {}.",
                               first->at("hash").get<std::string>())});
  }
}

void judge_name(const Json& input, Trial& trial) {
  const Json args = {{"name", input.at("name")}};
  if (input.contains("flaw")) {
    trial.must_reject("ihash.parse_name", args, input.at("flaw").get<std::string>());
  } else if (const std::optional<Json> reply = trial.ask("ihash.parse_name", args)) {
    trial.expect_equal(input.at("name"),
                       fmt::format("did:ihash:{}:{}", reply->at("hash").get<std::string>(),
                                   reply->at("time").get<std::string>()),
                       "misreads a name");
  }
}

void add_names(Suite& suite) {
  const Law law{.operations = {"ihash.parse_name"}, .judge = judge_name};
  const auto draw_name = [](Draw& draw) {
    const std::string hash = to_hex(draw.bytes(32));
    return Json{{"name", fmt::format("did:ihash:{}:{}", hash, 1 + draw.edgy(INT64_MAX - 1))}};
  };
  suite.add({"name/valid", "A name gives its hash and its time", ruling("Versions")}, law,
            Generator{draw_name});
  const auto draw_padded_name = [draw_name](Draw& draw) {
    const std::string name = draw_name(draw).at("name");
    const std::string extra = draw.pick({" ", "\n", "\r", "\t", "/", ":", "x"});
    return Json{{"name", draw.chance(30) ? extra + name : name + extra},
                {"flaw", "a character before or after the name"}};
  };
  suite.add({"name/padded", "Nothing may stand beside a name", ruling("Versions")}, law,
            Generator{draw_padded_name});
  const std::string start = "did:ihash:" + std::string(63, 'a');
  const std::array<std::array<std::string, 3>, 9> flawed = {{
      {"upper-case", start + "A:1", "upper-case hex"},
      {"short", start + ":1", "63 hex digits"},
      {"long", start + "aa:1", "65 hex digits"},
      {"no-time", start + "a", "a name with no time"},
      {"time-zero", start + "a:0", "the time 0"},
      {"leading-zero", start + "a:01", "a time with a leading zero"},
      {"time-too-large", start + "a:9223372036854775808", "a time past 2^63 - 1"},
      {"line-feed", start + "a:1\n", "a line feed after the name"},
      {"fragment", start + "a:1#x", "a fragment"},
  }};
  for (const auto& [id, name, flaw] : flawed) {
    suite.add({"name/" + id, "Refuses " + flaw, ruling("Versions")}, law,
              Json{{"name", name}, {"flaw", flaw}});
  }
}

Result<std::vector<Vector>> read_vectors(const std::string& file) {
  std::vector<Vector> vectors;
  if (!file.ends_with("/ihash.json") && file != "ihash.json") {
    return vectors;
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  ASSAY_ASSIGN(const Json content, in_file(file, parse_json(text)));
  const auto has_text = [](const Json& entry, const char* key) {
    return entry.contains(key) && entry.at(key).is_string();
  };
  for (const Json& entry : content.contains("vectors") ? content.at("vectors") : Json::array({0})) {
    for (const char* weave : {"alg3", "both"}) {
      if (!has_text(entry, "name") || !has_text(entry, "nt") || !has_text(entry, weave)) {
        return fail({.message = "each of `vectors` needs name, nt, alg3 and both", .file = file});
      }
      const std::string name = entry.at("name");
      vectors.push_back({{fmt::format("vector/{}/{}", weave, name), name, ruling("The hash")},
                         {{"ntriples", entry.at("nt")}, {"weave", weave}, {"hash", entry[weave]}}});
    }
  }
  return vectors;
}

Law graph_law(const std::string& operation, void (*judge)(const Json&, Trial&)) {
  const auto size = [](const Json& input) { return read(input.at("ntriples")).size(); };
  return {.operations = {operation}, .judge = judge, .size = size, .size_unit = "triples"};
}

template <class DrawTriples>
Generator graphs(DrawTriples draw_triples, const std::string& weave = "alg3") {
  return {[=](Draw& draw) { return input_of(draw_triples(draw), weave); }};
}

void define(Suite& suite) {
  const Law hash = graph_law("ihash.hash", judge_hash);
  const auto acyclic = [](Draw& draw) { return draw_shape(draw, false); };
  const auto tangled = [](Draw& draw) { return draw_shape(draw, true); };
  const Clause authors{"the code of the paper's authors", "", true};
  suite.add({"hash/alg3", "Blank nodes weave triples together", paper("Algorithms 2 and 3")}, hash,
            graphs(acyclic));
  suite.add({"hash/both", "The weave of the authors' code", authors}, hash,
            graphs(acyclic, "both"));
  suite.add({"hash/terms", "Terms are hashed as they are written", ruling("The hash")}, hash,
            graphs(draw_terms));
  suite.add({"hash/repeats", "Order and repeats do not count", ruling("The hash")}, hash,
            graphs(draw_repeats));
  suite.add({"hash/circles", "A vicious circle is refused", paper("Algorithm 1")}, hash,
            graphs(tangled));
  suite.add({"circle/found", "A vicious circle is shown", paper("Algorithm 1")},
            graph_law("ihash.circle", judge_circle), graphs(tangled));
  suite.add({"update/any", "Changes give the hash of the changed graph", paper("Algorithm 3")},
            {.operations = {"ihash.update"}, .judge = judge_update}, Generator{draw_changes});
  const Law document = graph_law("ihash.document", judge_document);
  suite.add({"document/shapes", "A document is sorted and distinct", ruling("Versions")}, document,
            graphs(draw_repeats));
  suite.add({"document/terms", "A document spells each term one way", ruling("Versions")}, document,
            graphs(draw_terms));
  suite.add(
      {.id = "weakness/collisions",
       .title = "A search for different graphs with one iHash, which the paper hopes to avoid",
       .clause = paper("its goal that equal hashes mean isomorphic graphs"),
       .level = Level::should,
       .share = 0.3},
      graph_law("ihash.hash", judge_collision), graphs(acyclic));
  add_names(suite);
  suite.vectors(read_vectors, hash);
}

const SuiteRegistration kSuite("ihash", "The Interwoven Hash and version documents", define);

}  // namespace
}  // namespace assay::conformance
