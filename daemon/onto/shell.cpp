#include "daemon/onto/shell.hpp"

#include <nlohmann/json.hpp>

#include "assay/ontospace/metagraph.hpp"
#include "page_files.hpp"

namespace assay::daemon::onto {
namespace {

using nlohmann::json;
using ontospace::VersionName;

Response json_response(std::string text) {
  return {200, "application/json", std::move(text), {{"Cache-Control", "no-store"}}};
}

Response json_response(const json& value) {
  return json_response(value.dump(2, ' ', false, json::error_handler_t::replace) + "\n");
}

json describe(const chain::GraphEvent& event) {
  return {{"version", ontospace::version_of(event.graph).to_string()},
          {"updated", ontospace::to_date_time(event.graph.version_time_ms)},
          {"contentDigest", to_hex(as_bytes(event.graph.content_digest))},
          {"eventIndex", event.index},
          {"block", event.block},
          {"sourceNode", chain::to_0x(event.source)}};
}

Response page_file(const std::string& path) {
  if (path == "/" || path == "/ontonode/") {
    const std::string policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
    return {200, "text/html; charset=utf-8", kPageHtml, {{"Content-Security-Policy", policy}}};
  }
  if (path == "/ontonode/page.css") {
    return {200, "text/css; charset=utf-8", kPageCss};
  }
  if (path == "/ontonode/page.js") {
    return {200, "text/javascript; charset=utf-8", kPageJs};
  }
  return refusal(404,
                 "no such path; graphs are at /ontonode/rdf-graph-store?graph=IRI, and "
                 "queries go to /ontonode/sparql");
}

}  // namespace

std::size_t Shell::body_max_bytes() const {
  // A form spends up to three bytes on each of the query's.
  return std::max(graph_store_.body_max_bytes(), 4 * rdf::sparql::Limits().query_max_bytes);
}

Response Shell::answer(const Request& request) {
  if (const std::optional<Response> refused = access_.refuse_any(request)) {
    return *refused;
  }
  if (request.path == kGraphStorePath) {
    return graph_store_.answer(request);
  }
  if (request.path == "/ontonode/sparql") {
    return query(request);
  }
  const bool reads = request.method == "GET" || request.method == "HEAD";
  const Response read_only = refusal(405, "this can only be read", {{"Allow", "GET, HEAD"}});
  if (request.path == "/ontonode/audit") {
    return reads ? audit(request) : read_only;
  }
  if (request.path == "/ontonode/status") {
    return reads ? status() : read_only;
  }
  if (request.path == "/ontonode/graphs") {
    return reads ? list(request) : read_only;
  }
  const Response file = page_file(request.path);
  return reads || file.status != 200 ? file : read_only;
}

Response Shell::query(const Request& request) {
  Result<std::string> body = request.read_body(body_max_bytes());
  if (!body) {
    return refusal(body.error().code == Errc::limit_exceeded ? 413 : 400, body.error().message);
  }
  rdf::sparql::Response answer =
      service_.query({request.method, request.query_string, request.header("content-type"),
                      request.header("accept"), std::move(*body)});
  Response response{answer.status,
                    answer.content_type,
                    std::move(answer.body),
                    {{"Vary", "Accept"}, {"Cache-Control", "no-cache"}}};
  if (response.status == 405) {
    response.headers["Allow"] = "GET, HEAD, POST";
  }
  return response;
}

Response Shell::audit(const Request& request) {
  const Result<std::string> name = graph_parameter(request);
  const Result<VersionName> version = name ? VersionName::parse(*name) : fail(name.error());
  if (!version) {
    return refusal(400, version.error().message);
  }
  const std::optional<ontospace::AppliedEvent> applied = service_.archive().find(*version);
  if (!applied) {
    return service_.archive().digest_of(*version)
               ? refusal(409, "the version is not final yet, and so not anchored")
               : refusal(404, "this node has no version " + *name);
  }
  if (!service_.deployment().parent) {
    return refusal(409, "the version is not anchored, because this node has no parent chain");
  }
  const Result<std::optional<chain::AuditProof>> proof = service_.prove(applied->event.index);
  if (!proof) {
    return refusal(proof.error().code == Errc::invalid ? 500 : 503, proof.error().message);
  }
  return *proof ? json_response(chain::to_json(**proof))
                : refusal(409, "the version is not anchored yet; ask again after the next batch");
}

Response Shell::status() {
  const ontospace::SyncStatus sync = service_.status();
  const chain::Deployment& deployment = service_.deployment();
  const json parameters = {{"weave", deployment.weave},
                           {"literals", "exact"},
                           {"X", deployment.sidechain.finality_depth},
                           {"N", deployment.batch_exponent},
                           {"maxGraphBytes", deployment.graph_max_bytes}};
  return json_response(json{{"nodeId", chain::to_0x(service_.ledger().account())},
                            {"ledger", service_.has_chain() ? "ethereum" : "embedded"},
                            {"sidechainId", to_hex(as_bytes(service_.ledger().sidechain_id()))},
                            {"progress", service_.archive().cursor().progress},
                            {"eventCount", sync.event_count},
                            {"pendingUploads", service_.archive().pending().size()},
                            {"stalledAt", sync.stalled_at ? json(*sync.stalled_at) : json()},
                            {"diverged", sync.diverged},
                            {"problem", sync.problem.empty() ? json() : json(sync.problem)},
                            {"writesNeedToken", access_.writes_need_token()},
                            {"parameters", parameters}});
}

Response Shell::list(const Request& request) const {
  json entries = json::array();
  if (request.query_string.empty()) {
    for (const auto& [latest, version_count] : service_.archive().graphs()) {
      entries.push_back(json{{"name", latest.graph.name},
                             {"versionCount", version_count},
                             {"latest", describe(latest)}});
    }
    return json_response(json{{"graphs", entries}});
  }
  const Result<std::string> name = graph_parameter(request);
  if (!name) {
    return refusal(400, name.error().message);
  }
  for (const chain::GraphEvent& event : service_.archive().history(*name)) {
    entries.push_back(describe(event));
  }
  return entries.empty() ? refusal(404, "this node has no graph " + quote(*name))
                         : json_response(json{{"name", *name}, {"versions", entries}});
}

}  // namespace assay::daemon::onto
