// Our own rules for an Ontonode's HTTP interface. No other store is held to them.
#include <fmt/core.h>

#include "assay/base/hash.hpp"
#include "conformance/suites/graphstore/visit.hpp"

namespace assay::conformance::graphstore {
namespace {

Clause ruling(std::string text) {
  return {std::move(text), "", true};
}

const Clause kVersions =
    ruling("an Ontonode keeps each upload as a version, under a name of its own");
const Clause kAppendOnly = ruling("an Ontonode never changes or deletes a version");
const Clause kDocument = ruling("a version's ETag is the SHA-256 of its N-Triples");
const Clause kRefusal = ruling("an upload that an Ontonode refuses changes nothing");
const Clause kMetagraph = ruling("an Ontonode's metagraph lists every version of a graph");
const Clause kNoDefault = ruling("an Ontonode's Graph Store has no default graph");
const Clause kQueries =
    ruling("an Ontonode answers queries on the latest versions, and no updates");

// The IRI of the version that a header's URL names.
std::string version_in(const Answer& answer, const std::string& header, Visit& visit) {
  const std::string url = answer.header(header);
  const std::size_t start = url.find("?graph=did:ihash:");
  visit.require(start != std::string::npos, {.cause = "names no version in " + header,
                                             .expected = "...?graph=did:ihash:...",
                                             .actual = url,
                                             .clause = kVersions});
  return url.substr(url.find('=', start) + 1);
}

std::string publish(const Json& lines, Visit& visit) {
  return version_in(visit.store(visit.graph(), text_of(lines)), "location", visit);
}

void keeps_versions(const Json& input, Visit& visit) {
  const std::string first = publish(input.at("first"), visit);
  const std::string second = publish(input.at("second"), visit);
  visit.require(first != second, {.cause = "gives two uploads one name", .actual = first});
  visit.require_graph(Visit::query_for(first), graph_of(input.at("first")),
                      "an old version has other triples than were put", kVersions);
  const std::string latest = version_in(visit.get(visit.graph()), "content-location", visit);
  visit.require(latest == second, {.cause = "a graph's name does not lead to its latest version",
                                   .expected = second,
                                   .actual = latest});
}

void is_append_only(const Json& input, Visit& visit) {
  const std::string version = Visit::query_for(publish(input.at("first"), visit));
  const std::initializer_list<std::pair<std::string, std::string>> changes = {
      {"PUT", version},   {"POST", version},         {"DELETE", version},
      {"PATCH", version}, {"DELETE", visit.graph()}, {"PATCH", visit.graph()}};
  for (const auto& [method, query] : changes) {
    const Answer answer = method == "DELETE"
                              ? visit.send({method, query})
                              : visit.write(method, query, text_of(input.at("second")));
    visit.require_status(
        answer, {405}, method + (query == version ? " on a version" : " on a graph"), kAppendOnly);
    visit.require(answer.header("allow").find("GET") != std::string::npos,
                  {.cause = "answers 405 with no Allow",
                   .clause = Clause{"RFC 9110 section 15.5.6",
                                    "https://www.rfc-editor.org/rfc/rfc9110#section-15.5.6"}});
  }
  visit.require_graph(version, graph_of(input.at("first")), "changes a version", kAppendOnly);
}

void tags_the_document(const Json& input, Visit& visit) {
  const Answer answer = visit.send({"GET", Visit::query_for(publish(input.at("first"), visit))});
  visit.require_status(answer, {200}, "a GET of a version", kDocument);
  const std::string tag = '"' + to_hex(as_bytes(sha256(answer.body))) + '"';
  visit.require(answer.media_type() == "application/n-triples" && answer.header("etag") == tag,
                {.cause = "a version's ETag or type is not that of its document",
                 .expected = "application/n-triples " + tag,
                 .actual = answer.media_type() + " " + answer.header("etag")});
}

void refusal_changes_nothing(const Json& input, Visit& visit) {
  const std::string version = publish(input.at("first"), visit);
  const std::string start = text_of(input.at("second"));
  for (const std::string method : {"PUT", "POST"}) {
    visit.require_status(
        visit.write(method, visit.graph(), start + "_:c <urn:p> _:d . _:d <urn:p> _:c ."), {422},
        "a vicious circle of blank nodes", kRefusal);
    visit.require_status(visit.write(method, visit.graph(), start + "]"), {400}, "bad Turtle",
                         kRefusal);
  }
  const std::string latest = version_in(visit.get(visit.graph()), "content-location", visit);
  visit.require(
      latest == version,
      {.cause = "a refused upload makes a version", .expected = version, .actual = latest});
}

void lists_versions(const Json& input, Visit& visit) {
  const std::array versions = {publish(input.at("first"), visit),
                               publish(input.at("second"), visit)};
  const Answer answer = visit.get(visit.graph() + "&view=metagraph");
  const std::string listing = write_nquads(visit.triples_of(answer, kMetagraph));
  for (const std::string& version : versions) {
    visit.require(
        listing.find('<' + version + '>') != std::string::npos,
        {.cause = "the metagraph lacks a version", .expected = version, .actual = listing});
  }
}

void has_no_default_graph(const Json& /*input*/, Visit& visit) {
  visit.require_status(visit.get("default"), {400}, "?default", kNoDefault);
  visit.require_status(visit.get(""), {400}, "a request that names no graph", kNoDefault);
}

void queries_the_latest(const Json& /*input*/, Visit& visit) {
  const auto triple = [&](int number) {
    return fmt::format("<{}> <urn:example:is> \"{}\" .", visit.iri(), number);
  };
  const auto post = [&](const std::string& type, const std::string& text) {
    return visit.send(
        {.method = "POST",
         .headers = {{"Content-Type", type}, {"Accept", "application/sparql-results+json"}},
         .body = text,
         .route = "sparql"});
  };
  const auto require_ask = [&](const std::string& pattern, bool expected, std::string cause) {
    const Answer answer = post("application/sparql-query", "ASK { " + pattern + " }");
    visit.require_status(answer, {200}, "a query", kQueries);
    const Result<Json> results = parse_json(answer.body);
    visit.require(results && results->contains("boolean") && results->at("boolean") == expected,
                  {.cause = std::move(cause), .expected = expected, .actual = answer.body});
  };
  const std::string old = publish(Json::array({triple(1)}), visit);
  publish(Json::array({triple(2)}), visit);
  require_ask(triple(2), true, "the default graph lacks the latest version");
  require_ask(triple(1), false, "the default graph has an old version");
  require_ask(fmt::format("GRAPH <{}> {{ {} }}", old, triple(1)), true,
              "an old version is not a named graph");
  const std::string update =
      fmt::format("INSERT DATA {{ GRAPH <{}> {{ {} }} }}", visit.iri(), triple(3));
  visit.require_status(post("application/sparql-update", update), {403}, "an update", kQueries);
}

}  // namespace

void add_ontonode_cases(Suite& suite) {
  const auto add = [&suite](CaseInfo info, Visit::Script script, double share = 0) {
    info.id = "ontonode/" + info.id;
    info.share = share;
    suite.add(std::move(info), Visit::law("graphstore.ontonode", script), two_graphs());
  };
  add({"versions", "Every upload stays readable as a version", kVersions}, keeps_versions, 0.05);
  add({"append-only", "Changing a version, and deleting, are 405", kAppendOnly}, is_append_only);
  add({"etag", "A version comes as its document, with its digest", kDocument}, tags_the_document);
  add({"refusal", "A refused upload makes no version", kRefusal}, refusal_changes_nothing);
  add({"metagraph", "The metagraph lists every version", kMetagraph}, lists_versions);
  add({"no-default", "A request must name a graph", kNoDefault}, has_no_default_graph);
  add({"sparql", "Queries see the latest versions, and updates are 403", kQueries},
      queries_the_latest);
}

}  // namespace assay::conformance::graphstore
