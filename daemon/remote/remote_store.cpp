#include "daemon/remote/remote_store.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/rdf/sparql/results.hpp"

namespace assay::daemon::remote {
namespace {

namespace sparql = rdf::sparql;
using Iris = std::vector<std::string>;

// Given no graph at all, a store would choose its own.
constexpr std::string_view kEmptyGraph = "urn:x-assay:empty";

bool is_success(const HttpReply& reply) {
  return reply.status / 100 == 2;
}

std::string describe(const HttpReply& reply) {
  if (reply.status == 401 || reply.status == 403) {
    return fmt::format(
        "the external store answered {}; check the credentials in the file or in ${}", reply.status,
        kCredentialsVariable);
  }
  constexpr std::size_t kShownMaxBytes = 300;
  return fmt::format(
      "the external store answered {}: {}", reply.status,
      printable(reply.body.substr(0, std::min(reply.body.find('\n'), kShownMaxBytes))));
}

void append_graphs(std::string& form, std::string_view parameter, const Iris& iris) {
  for (const std::string& iri : iris.empty() ? Iris{std::string(kEmptyGraph)} : iris) {
    form += fmt::format("&{}={}", parameter, sparql::percent_encode(iri));
  }
}

// Stores differ on whether the protocol's graphs replace FROM or add to it, and some fetch what
// they lack, so every graph that is asked for must be one of ours.
Result<void> check_graphs(std::initializer_list<const Iris*> lists, const Iris& named) {
  for (const Iris* list : lists) {
    for (const std::string& iri : *list) {
      if (std::ranges::find(named, iri) == named.end()) {
        return fail(Errc::invalid, "this node has no graph " + quote(iri));
      }
    }
  }
  return {};
}

sparql::Response bad_gateway(std::string_view why) {
  return {.status = 502, .body = printable(why) + "\n"};
}

bool gives_graph(sparql::Form form) {
  return form == sparql::Form::construct || form == sparql::Form::describe;
}

// Every store writes Turtle and JSON, from which we make the other forms of a graph or a boolean.
std::string type_to_ask_for(sparql::Form form, const sparql::Format& wanted) {
  const auto formats = formats_of(form);
  std::string_view name = wanted.name;
  if (form != sparql::Form::select) {
    name = gives_graph(form) ? "turtle" : "json";
  }
  return std::string(std::ranges::find(formats, name, &sparql::Format::name)->media_type);
}

// Virtuoso answers ASK with a table of its own making, which has the row 1 if the answer is yes.
Result<bool> read_boolean(const std::string& text) {
  using nlohmann::json;
  try {
    const json answer = json::parse(text);
    if (answer.contains("boolean")) {
      return answer.at("boolean").get<bool>();
    }
    const std::string column = "__ASK_RETVAL";
    if (answer.at("head").at("vars").at(0) == column) {
      const json& rows = answer.at("results").at("bindings");
      return !rows.empty() && rows.at(0).at(column).at("value") == "1";
    }
  } catch (const json::exception& error) {
    return fail(Errc::bad_syntax, error.what());
  }
  return fail(Errc::bad_syntax, "it has no boolean");
}

Result<std::string> convert(std::string body, sparql::Form form, const sparql::Format& wanted) {
  if (form == sparql::Form::select) {
    return body;
  }
  sparql::Answer answer{.form = form};
  if (form == sparql::Form::ask) {
    ASSAY_ASSIGN(answer.is_true, read_boolean(body));
  } else {
    ASSAY_ASSIGN(answer.dataset, rdf::read_turtle(body, "", &answer.prefixes));
  }
  return write_answer(answer, wanted.name);
}

sparql::Response relay(Result<HttpReply> reply, sparql::Form form, const sparql::Format& wanted) {
  if (!reply) {
    return bad_gateway(reply.error().message);
  }
  // Virtuoso marks an answer that it has cut short, but calls it a success.
  if (reply->headers.contains("x-sparql-maxrows") || reply->headers["x-sql-state"] == "S1TAT") {
    return bad_gateway("the external store cut its answer short; add a LIMIT, or raise its limits");
  }
  if (!is_success(*reply)) {
    const bool is_the_querys_fault = reply->status == 400 || reply->status == 406;
    return {.status = is_the_querys_fault ? reply->status : 502, .body = describe(*reply) + "\n"};
  }
  // Whatever else it sent, such as a page, must not be served as the node's own.
  const std::string type = sparql::media_type_of(reply->headers["content-type"]);
  if (type != type_to_ask_for(form, wanted)) {
    return bad_gateway(
        fmt::format("the external store answered with {}; ask for another format", quote(type)));
  }
  Result<std::string> body = convert(std::move(reply->body), form, wanted);
  if (!body) {
    return bad_gateway("the external store's answer cannot be read: " + body.error().describe());
  }
  return {200,
          fmt::format("{}{}", wanted.media_type,
                      wanted.media_type.starts_with("text/") ? "; charset=utf-8" : ""),
          std::move(*body)};
}

}  // namespace

Result<RemoteStore> RemoteStore::open(const std::string& sparql_url,
                                      const std::string& graph_store_url,
                                      const std::string& credentials_file) {
  RemoteStore store;
  ASSAY_ASSIGN(store.sparql_url_, Url::parse(sparql_url));
  ASSAY_ASSIGN(store.graph_store_url_, Url::parse(graph_store_url));
  ASSAY_ASSIGN(store.credentials_, Credentials::read(credentials_file));
  return store;
}

Result<void> RemoteStore::put_graph(const std::string& iri, std::string ntriples) const {
  // N-Triples is Turtle, which more stores know by name. Some take an empty body for a missing one.
  ASSAY_ASSIGN(const HttpReply reply,
               send({.method = "PUT",
                     .url = graph_store_url_.with("graph=" + sparql::percent_encode(iri)),
                     .headers = {{"Content-Type", "text/turtle"}},
                     .body = std::move(ntriples) + "\n"},
                    credentials_));
  if (!is_success(reply)) {
    return fail(Errc::io, fmt::format("cannot store {}: {}", quote(iri), describe(reply)));
  }
  return {};
}

sparql::Response RemoteStore::query(const sparql::Request& request, const Iris& merged,
                                    const Iris& named) const {
  const auto operation = sparql::read_operation(request);
  if (!operation) {
    return operation.error();
  }
  const Result<sparql::Outline> outline = sparql::outline_of(operation->query);
  if (!outline) {
    return sparql::refusal_for(outline.error());
  }
  const auto format = sparql::choose_format(outline->form, request.accept);
  if (!format) {
    return format.error();
  }
  const Iris* default_graphs = &operation->default_graph_iris;
  const Iris* named_graphs = &operation->named_graph_iris;
  const Result<void> are_ours =
      check_graphs({default_graphs, named_graphs, &outline->from, &outline->from_named}, named);
  if (!are_ours) {
    return sparql::refusal_for(are_ours.error());
  }
  if (default_graphs->empty() && named_graphs->empty()) {
    const bool has_from = !outline->from.empty() || !outline->from_named.empty();
    default_graphs = has_from ? &outline->from : &merged;
    named_graphs = has_from ? &outline->from_named : &named;
  }
  std::string form = "query=" + sparql::percent_encode(operation->query);
  append_graphs(form, "default-graph-uri", *default_graphs);
  append_graphs(form, "named-graph-uri", *named_graphs);
  return relay(send({.method = "POST",
                     .url = sparql_url_,
                     .headers = {{"Content-Type", "application/x-www-form-urlencoded"},
                                 {"Accept", type_to_ask_for(outline->form, *format)}},
                     .body = std::move(form)},
                    credentials_),
               outline->form, *format);
}

}  // namespace assay::daemon::remote
