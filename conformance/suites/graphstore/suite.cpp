// The SPARQL 1.1 Graph Store HTTP Protocol, with graphs named in the query. The default graph is
// not ours to write, so nothing here does.
#include "conformance/suites/graphstore/visit.hpp"

namespace assay::conformance::graphstore {
namespace {

Clause section(const std::string& number, const std::string& anchor) {
  return {"SPARQL 1.1 Graph Store HTTP Protocol, section " + number,
          "https://www.w3.org/TR/sparql11-http-rdf-update/#" + anchor};
}

const Clause kNames = section("4.2", "indirect-graph-identification");
const Clause kStatus = section("5.1", "status-codes");
const Clause kGet = section("5.2", "http-get");
const Clause kPut = section("5.3", "http-put");
const Clause kDelete = section("5.4", "http-delete");
const Clause kPost = section("5.5", "http-post");
const Clause kHead = section("5.6", "http-head");

void put_creates(const Json& input, Visit& visit) {
  const Answer answer = visit.write("PUT", visit.graph(), text_of(input.at("first")));
  // The protocol obliges no server to read Turtle, or to create a graph of any name.
  if (answer.status == 415 || answer.status == 405) {
    visit.skip("the server does not take a PUT of Turtle");
  }
  visit.require_status(answer, {201}, "a PUT that creates a graph", kPut);
}

void get_returns_what_was_put(const Json& input, Visit& visit) {
  visit.store(visit.graph(), text_of(input.at("first")));
  visit.require_graph(visit.graph(), graph_of(input.at("first")),
                      "returns other triples than were put", kGet);
}

void put_replaces(const Json& input, Visit& visit) {
  visit.store(visit.graph(), text_of(input.at("first")));
  const Answer answer = visit.write("PUT", visit.graph(), text_of(input.at("second")));
  visit.require_status(answer, {200, 204}, "a PUT that replaces a graph", kPut);
  visit.require_graph(visit.graph(), graph_of(input.at("second")),
                      "a second PUT does not replace the graph", kPut);
}

void post_merges(const Json& input, Visit& visit) {
  oracle::Quads merged = relabel(graph_of(input.at("first")), {{"x", "old-x"}, {"y", "old-y"}});
  const oracle::Quads added = graph_of(input.at("second"));
  merged.insert(merged.end(), added.begin(), added.end());
  visit.store(visit.graph(), text_of(input.at("first")));
  visit.require_status(visit.write("POST", visit.graph(), text_of(input.at("second"))),
                       {200, 201, 204}, "a POST to a graph that it has", kPost);
  visit.require_graph(visit.graph(), merged, "a POST does not give the RDF merge", kPost);
}

// The names differ only in what a second decoding, or none, would change.
void names_are_decoded_once(const Json& input, Visit& visit) {
  const std::string first = visit.graph("/a%41?b=c&d+e");
  const std::string second = visit.graph("/aA?b=c&d+e");
  visit.store(first, text_of(input.at("first")));
  visit.store(second, text_of(input.at("second")));
  visit.require_graph(first, graph_of(input.at("first")), "a PUT changes a graph of another name",
                      kNames);
  std::string respelled = second;
  respelled.replace(respelled.find("assay"), 1, "%61");
  visit.require_graph(respelled, graph_of(input.at("second")),
                      "takes two encodings of one name for two names", kNames);
}

void relative_name_is_refused(const Json& /*input*/, Visit& visit) {
  visit.require_status(visit.get("graph=assay-relative-name"), {400}, "a relative graph name",
                       kNames);
}

void unknown_graph_is_not_found(const Json& /*input*/, Visit& visit) {
  visit.require_status(visit.get(visit.graph()), {404}, "a GET of a graph that it lacks", kStatus);
}

void unknown_syntax_is_not_acceptable(const Json& input, Visit& visit) {
  visit.store(visit.graph(), text_of(input.at("first")));
  visit.require_status(visit.send({"GET", visit.graph(), {{"Accept", "application/x-assay-none"}}}),
                       {406}, "a GET that accepts no syntax it has", kGet);
}

void head_is_like_get(const Json& input, Visit& visit) {
  const auto compare = [&] {
    const Answer got = visit.get(visit.graph());
    const Answer head = visit.send({"HEAD", visit.graph(), {{"Accept", "text/turtle"}}});
    visit.require(
        head.status == got.status && (got.status != 200 || head.media_type() == got.media_type()),
        {.cause = "answers HEAD otherwise than GET",
         .expected = std::to_string(got.status) + " " + got.media_type(),
         .actual = std::to_string(head.status) + " " + head.media_type()});
  };
  compare();
  visit.store(visit.graph(), text_of(input.at("first")));
  compare();
}

void bad_syntax_is_refused(const Json& input, Visit& visit) {
  visit.store(visit.graph(), text_of(input.at("first")));
  for (const std::string method : {"PUT", "POST"}) {
    visit.require_status(
        visit.write(method, visit.graph(), text_of(input.at("second")) + "<urn:s> <urn:p> ] .\n"),
        {400}, "a " + method + " of bad Turtle", kStatus);
  }
}

void unknown_type_is_refused(const Json& input, Visit& visit) {
  visit.store(visit.graph(), text_of(input.at("first")));
  for (const std::string method : {"PUT", "POST"}) {
    visit.require_status(
        visit.send({method, visit.graph(), {{"Content-Type", "application/x-assay-none"}}, "?!"}),
        {415}, "a " + method + " of an unknown media type", kStatus);
  }
}

// A server may refuse to delete, so long as it says so.
void delete_does_what_it_says(const Json& input, Visit& visit) {
  visit.store(visit.graph(), text_of(input.at("first")));
  const Answer answer = visit.send({"DELETE", visit.graph()});
  visit.require_status(answer, {200, 204, 403, 405}, "a DELETE of a graph that it has", kDelete);
  if (answer.status >= 400) {
    visit.require_graph(visit.graph(), graph_of(input.at("first")),
                        "changes a graph that it refused to delete", kDelete);
    return;
  }
  // What it answers for a graph that it lacks is another case's matter.
  const Answer after = visit.get(visit.graph());
  visit.require(after.status != 200 || visit.triples_of(after, kGet).empty(),
                {.cause = "keeps a graph that it said it deleted", .actual = after.body});
}

void delete_of_unknown_graph(const Json& /*input*/, Visit& visit) {
  visit.require_status(visit.send({"DELETE", visit.graph()}), {404, 403, 405},
                       "a DELETE of a graph that it lacks", kDelete);
}

void define(Suite& suite) {
  // Each input takes several durable writes.
  const auto add = [&suite](CaseInfo info, Visit::Script script, double share = 0) {
    info.share = share;
    suite.add(std::move(info), Visit::law("graphstore.request", script), two_graphs());
  };
  add({"put/creates", "PUT of a new graph is 201", kPut}, put_creates);
  add({"put/replaces", "PUT replaces a graph, with 200 or 204", kPut}, put_replaces, 0.05);
  add({"get/round-trip", "GET returns the graph that was put", kGet}, get_returns_what_was_put,
      0.15);
  add({"get/unknown", "GET of an unknown graph is 404", kStatus}, unknown_graph_is_not_found);
  add({"get/not-acceptable", "GET of an unknown syntax is 406", kGet, Level::should},
      unknown_syntax_is_not_acceptable);
  add({"head/like-get", "HEAD answers as GET does", kHead}, head_is_like_get);
  add({"post/merges", "POST merges, and keeps blank nodes apart", kPost}, post_merges, 0.15);
  add({"delete/honest", "DELETE removes the graph, or refuses and leaves it", kDelete,
       Level::should},
      delete_does_what_it_says);
  add({"delete/unknown", "DELETE of an unknown graph is 404, if it is allowed", kDelete},
      delete_of_unknown_graph);
  add({"name/decoded-once", "A graph's name is percent-decoded exactly once", kNames},
      names_are_decoded_once, 0.02);
  add({"name/relative", "A relative graph name is 400", kNames}, relative_name_is_refused);
  add({"body/bad-syntax", "A body that does not parse is 400", kStatus}, bad_syntax_is_refused);
  add({"body/unknown-type", "A body of an unknown type is 415", kStatus}, unknown_type_is_refused);
  add_ontonode_cases(suite);
}

const SuiteRegistration kSuite("graphstore", "The Graph Store HTTP Protocol", define);

}  // namespace
}  // namespace assay::conformance::graphstore
