#include "daemon/onto/graph_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "assay/base/internal/console.hpp"
#include "assay/ontospace/metagraph.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/syntax.hpp"

namespace assay::daemon::onto {
namespace {

namespace sparql = rdf::sparql;
using ontospace::VersionName;

// The first is the default. A graph is also a dataset, so the last two can hold one.
constexpr std::array<std::string_view, 5> kMediaTypes = {"application/n-triples", "text/turtle",
                                                         "application/ld+json",
                                                         "application/n-quads", "application/trig"};
constexpr std::string_view kMediaTypeList =
    "application/n-triples, text/turtle, application/ld+json, application/n-quads or "
    "application/trig";

std::vector<std::string> values_of(const Request& request, std::string_view parameter) {
  std::vector<std::string> values;
  for (auto& [name, value] : sparql::decode_form(request.query_string)) {
    if (name == parameter) {
      values.push_back(std::move(value));
    }
  }
  return values;
}

Result<std::string> convert(std::string ntriples, std::string_view media_type) {
  if (media_type == kMediaTypes.front()) {
    return ntriples;
  }
  ASSAY_ASSIGN(const rdf::Syntax syntax, rdf::parse_syntax(media_type));
  ASSAY_ASSIGN(const rdf::Dataset graph, rdf::read_ntriples(ntriples));
  return rdf::write_dataset(graph, syntax);
}

Response represent(const Request& request, Result<std::string> ntriples,
                   std::map<std::string, std::string> headers) {
  if (!ntriples) {
    tell(ntriples.error().describe());
    return refusal(500,
                   "this node's copy is damaged; restarting it with --rebuild fetches another");
  }
  const std::optional<std::size_t> choice =
      sparql::negotiate(request.header("accept"), kMediaTypes);
  if (!choice) {
    return refusal(406, fmt::format("accept {}", kMediaTypeList));
  }
  const std::string media_type(kMediaTypes.at(*choice));
  Result<std::string> body = convert(std::move(*ntriples), media_type);
  if (!body) {
    return refusal(406, body.error().message);
  }
  const std::string tag = '"' + to_hex(as_bytes(sha256(*body))) + '"';
  headers.insert({{"ETag", tag}, {"Vary", "Accept"}, {"Cache-Control", "no-cache"}});
  if (request.header("if-none-match").find(tag) != std::string::npos) {
    return {304, media_type, "", std::move(headers)};
  }
  return {200, media_type.starts_with("text/") ? media_type + "; charset=utf-8" : media_type,
          std::move(*body), std::move(headers)};
}

std::optional<rdf::Syntax> syntax_of_upload(const Request& request) {
  const std::string media_type = sparql::media_type_of(request.header("content-type"));
  if (media_type == "application/x-turtle") {
    return rdf::Syntax::turtle;
  }
  if (std::ranges::find(kMediaTypes, media_type) == kMediaTypes.end()) {
    return std::nullopt;
  }
  return *rdf::parse_syntax(media_type);
}

// A version is for good, so what JSON-LD would drop in silence is an error here.
Result<rdf::Dataset> read_upload(Bytes body, rdf::Syntax syntax, const std::string& base) {
  ASSAY_ASSIGN(const std::string text, decode_text(std::move(body)));
  std::optional<Error> dropped;
  rdf::ReadOptions options{.syntax = syntax, .base = base};
  options.jsonld.on_dropped = [&](const Error& notice) { dropped = dropped.value_or(notice); };
  ASSAY_ASSIGN(rdf::Dataset graph, rdf::read_dataset(text, options));
  if (dropped) {
    dropped->message += "; define or remove it, so that nothing is lost";
    return fail(*dropped);
  }
  return graph;
}

Response refuse_content(const Error& error) {
  const int status = error.code == Errc::limit_exceeded ? 413
                     : error.code == Errc::inconsistent ? 422
                                                        : 400;
  return refusal(status, error.line == 0 ? error.message
                                         : fmt::format("line {}, column {}: {}", error.line,
                                                       error.column, error.message));
}

Response unknown(const std::string& name) {
  return refusal(404, "this node has no graph " + quote(name));
}

}  // namespace

std::string location_of(const VersionName& version) {
  return fmt::format("{}?graph={}", kGraphStorePath, sparql::percent_encode(version.to_string()));
}

Result<std::string> graph_parameter(const Request& request) {
  const std::vector<std::string> names = values_of(request, "graph");
  if (names.size() != 1 || !values_of(request, "default").empty()) {
    return fail(Errc::invalid, "name one graph, as ?graph= and its percent-encoded IRI");
  }
  return names.front();
}

Response GraphStore::answer(const Request& request) {
  const bool reads = request.method == "GET" || request.method == "HEAD";
  const bool writes = request.method == "PUT" || request.method == "POST";
  const Result<std::string> name = graph_parameter(request);
  const bool is_version = name && name->starts_with(ontospace::kVersionNamePrefix);
  const bool has_view = !values_of(request, "view").empty();
  const bool is_read_only = is_version || has_view;
  if (!reads && (!writes || is_read_only)) {
    return refusal(405, "versions are never changed or deleted; PUT a new one to the graph's name",
                   {{"Allow", is_read_only ? "GET, HEAD" : "GET, HEAD, PUT, POST"}});
  }
  if (!name) {
    return refusal(400, name.error().message);
  }
  if (is_version) {
    return has_view ? refusal(400, "a view is of a graph's name, not of a version's")
                    : get_version(request, *name);
  }
  if (const Result<void> valid = ontospace::check_graph_name(*name); !valid) {
    return refusal(400, valid.error().message);
  }
  if (reads) {
    return get_graph(request, *name);
  }
  if (!upload_slots_.try_acquire()) {
    return refusal(503, "too many uploads await the chain", {{"Retry-After", "5"}});
  }
  const auto release = [](auto* slots) { slots->release(); };
  const std::unique_ptr<decltype(upload_slots_), decltype(release)> slot(&upload_slots_);
  return write(request, *name);
}

Response GraphStore::get_version(const Request& request, const std::string& name) const {
  const Result<VersionName> version = VersionName::parse(name);
  if (!version) {
    return refusal(400, version.error().message);
  }
  const ontospace::Archive& archive = service_.archive();
  const std::optional<ontospace::AppliedEvent> applied = archive.find(*version);
  const std::optional<Sha256Digest> digest = archive.digest_of(*version);
  if (!digest) {
    return unknown(name);
  }
  Result<std::string> text = archive.document(*digest);
  if (applied && !applied->is_void()) {
    return represent(request, std::move(text), {});
  }
  // The bytes of a void event need not be RDF, so they go out as they are.
  if (applied && text) {
    return {200, "application/octet-stream", std::move(*text), {{"Cache-Control", "no-store"}}};
  }
  return represent(request, std::move(text), {{"Cache-Control", "no-store"}});
}

Response GraphStore::get_graph(const Request& request, const std::string& name) const {
  const ontospace::Archive& archive = service_.archive();
  const std::vector<std::string> views = values_of(request, "view");
  if (!views.empty() && views != std::vector<std::string>{"metagraph"}) {
    return refusal(400, "the only view is view=metagraph");
  }
  const std::optional<chain::GraphEvent> latest = archive.latest(name);
  if (!latest) {
    return unknown(name);
  }
  if (!views.empty()) {
    return represent(request, ontospace::write_metagraph(archive.history(name)), {});
  }
  return represent(request, archive.document(latest->graph.content_digest),
                   {{"Content-Location", location_of(ontospace::version_of(latest->graph))}});
}

Response GraphStore::write(const Request& request, const std::string& name) {
  if (const std::optional<Response> refused = access_.refuse_write(request)) {
    return *refused;
  }
  if (!service_.can_publish()) {
    return refusal(403, "this node only follows the chain; start it with --key to publish");
  }
  const std::optional<rdf::Syntax> syntax = syntax_of_upload(request);
  if (!syntax) {
    return refusal(415, fmt::format("send a Content-Type of {}", kMediaTypeList));
  }
  Result<std::string> body = request.read_body(body_max_bytes());
  if (!body) {
    return refuse_content(body.error());
  }
  Result<rdf::Dataset> graph = read_upload(std::move(*body), *syntax, name);
  return graph ? publish(name, std::move(*graph), request.method == "POST")
               : refuse_content(graph.error());
}

// A pending upload counts, so that merges on one node lose none of one another's triples.
Result<void> GraphStore::add_newest_version(const std::string& name, rdf::Dataset& graph) const {
  const ontospace::Archive& archive = service_.archive();
  std::optional<Sha256Digest> newest;
  // In this order, because an upload is applied before it stops being pending.
  for (const auto& [ticket, pending] : archive.pending()) {
    newest = pending.name == name ? pending.content_digest : newest;
  }
  if (const std::optional<chain::GraphEvent> latest = archive.latest(name); latest && !newest) {
    newest = latest->graph.content_digest;
  }
  if (newest) {
    ASSAY_ASSIGN(const std::string text, archive.document(*newest));
    ASSAY_ASSIGN(const rdf::Dataset earlier, rdf::read_ntriples(text));
    graph.merge(earlier);
  }
  return {};
}

Response GraphStore::publish(const std::string& name, rdf::Dataset graph, bool is_merge) {
  std::unique_lock turn(turn_mutex_);
  if (const Result<void> merged = is_merge ? add_newest_version(name, graph) : Result<void>();
      !merged) {
    return represent({}, fail(merged.error()), {});
  }
  const Result<ontospace::Document> document =
      ontospace::make_document(graph, service_.weave(), service_.deployment().graph_max_bytes);
  if (!document) {
    return refuse_content(document.error());
  }
  graph = {};
  const Result<Service::Upload> upload = service_.publish(name, *document, std::move(turn));
  if (!upload) {
    return refusal(upload.error().code == Errc::limit_exceeded ? 409 : 503, upload.error().message);
  }
  Response response{.status = 202,
                    .body = upload->version.to_string() + "\n",
                    .headers = {{"Location", location_of(upload->version)}}};
  if (upload->event) {
    const bool is_first = service_.archive().history(name).front() == *upload->event;
    response.status = is_first ? 201 : 204;
    response.body = is_first ? response.body : "";
  }
  return response;
}

}  // namespace assay::daemon::onto
