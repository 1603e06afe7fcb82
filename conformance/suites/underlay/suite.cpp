// The suite `underlay`: identifiers and the integral dataset.

#include <algorithm>

#include "conformance/oracles/rdf_reader.hpp"
#include "conformance/suites/rdf/compare.hpp"
#include "conformance/suites/rdf/shapes.hpp"
#include "conformance/suites/underlay/inputs.hpp"

namespace assay::conformance::underlay_suite {
namespace {

using oracle::write_nquads;
using oracle::write_term;

const std::string kTypedAsQuery = " <" + kRdf + "type> <" + kUl + "Query> .\n";

void judge_identifier(const Json& input, Trial& trial) {
  const std::string expected = oracle::normalize(parse(input.at("nquads"))).value().uri;
  if (const auto reply = trial.ask("underlay.identify", input)) {
    trial.expect_equal(expected, reply->at("uri"), "the URI is not that of the canonical N-Quads");
  }
}

void judge_pair(const Json& input, Trial& trial) {
  const bool is_same = oracle::isomorphic(parse(input.at("left")), parse(input.at("right")));
  std::vector<Json> uris;
  for (const char* side : {"left", "right"}) {
    const auto reply = trial.ask("underlay.identify", {{"nquads", input.at(side)}});
    if (!reply) {
      return;
    }
    uris.push_back(reply->at("uri"));
  }
  if (is_same != (uris[0] == uris[1])) {
    trial.fail({is_same ? "isomorphic messages get two URIs" : "two messages get one URI", uris[0],
                uris[1]});
  }
}

Json draw_relabelled(Draw& draw) {
  const Quads quads = draw.chance(50) ? rdf_suite::draw_tangle(draw) : draw_message(draw).quads;
  Quads message;
  std::ranges::copy_if(quads, std::back_inserter(message),
                       [](const Quad& quad) { return quad.graph.kind != Term::Kind::iri; });
  return {{"left", write_nquads(message)}, {"right", write_nquads(disguise(draw, message))}};
}

// Queries made of variables alone, and either a relabelling or a near miss.
Json draw_generalized_pair(Draw& draw) {
  const auto variable = [&] { return Term::blank(draw.pick({"a", "b", "c", "d"})); };
  Quads left = parse("_:q" + kTypedAsQuery);
  draw.repeat(1, 5, [&] {
    left.push_back({variable(), variable(), variable(), Term::blank("q")});
  });
  Quads right = left;
  if (draw.chance(40)) {
    std::swap(right.back().predicate, draw.chance(50) ? right[1].predicate : right[1].object);
  }
  return {{"left", write_nquads(left)}, {"right", write_nquads(disguise(draw, right))}};
}

Json jsonld_value(const Term& term) {
  if (!term.is_literal()) {
    return {{"@id", (term.is_blank() ? "_:" : "") + term.value}};
  }
  Json value = {{"@value", term.value}};
  if (!term.language.empty() || !term.datatype.empty()) {
    value[term.language.empty() ? "@type" : "@language"] = term.language + term.datatype;
  }
  return value;
}

Json draw_document(Draw& draw) {
  const Quads quads = disguise(draw, draw_message(draw).quads);
  std::string trig;
  Json jsonld = Json::array();
  for (const Quad& quad : quads) {
    trig += write_term(quad.graph) + " { " + write_term(quad.subject) + " " +
            write_term(quad.predicate) + " " + write_term(quad.object) + " }\n";
    Json node = jsonld_value(quad.subject);
    node[quad.predicate.value] = jsonld_value(quad.object);
    if (quad.graph.is_blank()) {
      node = {{"@id", "_:" + quad.graph.value}, {"@graph", Json::array({node})}};
    }
    jsonld.push_back(node);
  }
  const bool is_trig = draw.chance(50);
  return {{"syntax", is_trig ? "trig" : "jsonld"},
          {"text", is_trig ? trig : dump_json(jsonld)},
          {"nquads", write_nquads(quads)}};
}

void judge_document(const Json& input, Trial& trial) {
  const std::string expected = oracle::normalize(parse(input.at("nquads"))).value().uri;
  const Json args = {{"syntax", input.at("syntax")}, {"text", input.at("text")}};
  if (const auto reply = trial.ask("underlay.identify_document", args)) {
    trial.expect_equal(expected, reply->at("uri"), "the URI depends on the syntax");
  }
}

Json draw_part(Draw& draw) {
  const NormalizedMessage message = draw_message(draw);
  std::string fragment = draw.pick({"#/", "#_:c14n", "#", ""});
  if (fragment.size() > 1) {
    fragment += std::to_string(draw.below(fragment == "#/" ? message.quads.size() + 1 : 3));
  }
  return {{"nquads", write_nquads(disguise(draw, message.quads))}, {"uri", message.uri + fragment}};
}

void judge_part(const Json& input, Trial& trial) {
  const NormalizedMessage message = oracle::normalize(parse(input.at("nquads"))).value();
  const Term part = Term::iri(input.at("uri"));
  const Quads ground = oracle::grounded(message);
  const bool is_graph =
      part.value == message.uri + "#" || std::ranges::count(ground, part, &Quad::graph) > 0;
  std::string expected;
  for (std::size_t index = 0; index < ground.size(); ++index) {
    const Quad& quad = ground[index];
    if (part.value == message.uri || part.value == message.uri + "#/" + std::to_string(index) ||
        (is_graph ? quad.graph == part : quad.subject == part || quad.object == part)) {
      expected += oracle::write_quad(message.quads[index]);
    }
  }
  if (expected.empty() && !is_graph && part.value != message.uri) {
    trial.must_reject("underlay.resolve", input, "a URI of a part that the message lacks");
  } else if (const auto reply = trial.ask("underlay.resolve", input)) {
    trial.expect_equal(expected, reply->at("nquads"), "the URI resolves to other quads");
  }
}

void judge_history(const Json& input, Trial& trial) {
  Quads quads;
  std::set<std::string> pinned;
  for (const NormalizedMessage& message : integrated_after(input.at("steps"))) {
    std::ranges::copy(oracle::grounded(message), std::back_inserter(quads));
    pinned.insert(message.uri);
  }
  const std::string expected = oracle::write_sorted_nquads(quads);
  const auto reply = trial.ask("underlay.integrate", input);
  const auto actual = reply ? rdf_suite::read_answer(trial, reply->at("nquads")) : std::nullopt;
  if (!reply || !actual) {
    return;
  }
  const std::size_t size = oracle::distinct(*actual).size();
  const char* miscount = size < quads.size() ? "the dataset lacks quads" : "it has extra quads";
  if (trial.expect_equal(expected, oracle::write_sorted_nquads(*actual),
                         size == quads.size() ? "the dataset's terms are wrong" : miscount)) {
    trial.expect_equal(oracle::content_uri(expected), reply->at("uri"),
                       "the dataset's URI is wrong");
    trial.expect_equal(pinned, reply->at("pinned").get<std::set<std::string>>(),
                       "the pins are not the integrated messages");
  }
}

Json draw_named_by_iri(Draw& draw) {
  Quads quads = draw_message(draw).quads;
  quads.push_back(parse("<urn:a> <urn:p> <urn:b> <urn:g> .\n").front());
  return {{"nquads", write_nquads(disguise(draw, quads))}};
}

void judge_named_by_iri(const Json& input, Trial& trial) {
  trial.must_reject("underlay.identify", input, "an IRI as a graph's name");
}

void add_refusals(Suite& suite) {
  suite.add({.id = "refuse/iri-graph-name",
             .title = "Refuses an IRI as a graph's name",
             .clause = ruling("a graph name that the paper gives no meaning is refused"),
             .share = 0.1},
            {{"underlay.identify"}, judge_named_by_iri}, Generator{draw_named_by_iri});
  const auto add = [&](const std::string& id, const std::string& flaw, const Clause& clause,
                       const std::string& operation, const Json& args) {
    const auto judge = [=](const Json& input, Trial& trial) {
      trial.must_reject(operation, input, flaw);
    };
    suite.add({"refuse/" + id, "Refuses " + flaw, clause}, {{operation}, judge}, args);
  };
  const std::string query = "_:s <urn:p> _:o _:q .\n_:q" + kTypedAsQuery;
  add("blank-predicate", "a blank predicate outside a query",
      ruling("only a query may be generalized RDF"), "underlay.identify",
      {{"nquads", query + "<urn:a> _:p <urn:b> _:g .\n"}});
  add("foreign-index", "an index that is no variable of its query",
      ruling("an index must be a variable of its query"), "underlay.identify",
      {{"nquads", query + "_:q <" + kUl + "index> _:other .\n"}});
  add("integrated-query", "the integration of a query",
      ruling("a message that holds a query is not integrated"), "underlay.integrate",
      {{"steps", Json::array({Json{{"integrate", Json::array({query})}}})}});
  add("remote-context", "a remote context with no hash in its URI", paper("Protocol"),
      "underlay.identify_document",
      {{"syntax", "jsonld"}, {"text", R"({"@context": "https://example.invalid/c", "urn:p": 1})"}});
}

void add_identifier_cases(Suite& suite) {
  const Clause one_to_one = paper("Identifiers");
  const Clause cid = ruling("a message's CID is version 0, of its canonical N-Quads and no more");
  const Law identifier{.operations = {"underlay.identify"}, .judge = judge_identifier};
  const Law pair{.operations = {"underlay.identify"}, .judge = judge_pair};
  const std::string name =
      "_:x <http://schema.org/name> \"Vincent van Gogh\" _:q .\n_:q" + kTypedAsQuery;
  suite.add({"id/paper-name", "The paper's first query", cid}, identifier, Json{{"nquads", name}});
  suite.add({"id/paper-birth-date", "The paper's second query", cid}, identifier,
            Json{{"nquads", name + "_:x <http://schema.org/birthDate> _:d _:q .\n_:x <" + kRdf +
                                "type> <http://schema.org/Person> _:q .\n"}});
  suite.add({"id/any-message", "The URI is the CID of the canonical text", cid}, identifier,
            Generator{[](Draw& draw) {
              return Json{{"nquads", write_nquads(disguise(draw, draw_message(draw).quads))}};
            }});
  suite.add(
      {.id = "id/two-chunks", .title = "A message longer than a chunk", .clause = cid, .share = 0},
      identifier, Generator{[](Draw& draw) {
        const std::string text((256 << 10) + draw.below(100), 'a');
        return Json{{"nquads", "_:x <urn:p> \"" + text + "\" .\n"}};
      }});
  suite.add({"id/relabelling", "Labels and order do not change the URI", one_to_one}, pair,
            Generator{draw_relabelled});
  suite.add({"id/blank-predicates", "Queries with blank predicates have one URI each",
             ruling("canonicalization extends to a query's blank predicates")},
            pair, Generator{draw_generalized_pair});
  suite.add({"id/syntaxes", "TriG and JSON-LD give the same URI", one_to_one},
            {{"underlay.identify_document"}, judge_document}, Generator{draw_document});
  suite.add({"id/parts", "Graphs, blank nodes and quads have URIs",
             ruling("quads are counted from 0, and a blank node resolves to its mentions")},
            {{"underlay.resolve"}, judge_part}, Generator{draw_part});
}

void define(Suite& suite) {
  add_identifier_cases(suite);
  add_refusals(suite);
  suite.add({"integral/histories", "Any history leaves the dataset of the paper's five steps",
             paper("Integral dataset")},
            {{"underlay.integrate"}, judge_history}, Generator{[](Draw& draw) {
              return Json{{"steps", draw_steps(draw, true)}};
            }});
  add_query_cases(suite);
  add_framing_cases(suite);
}

const SuiteRegistration kSuite("underlay", "The Underlay: messages, integration and queries",
                               define);

}  // namespace
}  // namespace assay::conformance::underlay_suite
