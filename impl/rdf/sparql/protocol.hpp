#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "assay/rdf/sparql/results.hpp"

// The query operation of the SPARQL 1.1 Protocol, with no I/O.
namespace assay::rdf::sparql {

struct Request {
  std::string method;
  std::string query_string;  // What follows "?" in the URL, still percent-encoded.
  std::string content_type;
  std::string accept;
  std::string body;
};

// A refusal's body is one line of plain text that says why.
struct Response {
  int status = 200;
  std::string content_type = "text/plain; charset=utf-8";
  std::string body;
};

// The refusal that `request` gets whatever the data: 400 for a malformed request, 403 for an
// update, 405 (to which the caller adds "Allow: GET, HEAD, POST"), 413 or 415. The query itself is
// not parsed, so this also suits a request that is to be passed on to another store.
std::optional<Response> screen(const Request& request, const Limits& limits = {});

struct Operation {
  std::string query;
  std::vector<std::string> default_graph_iris;
  std::vector<std::string> named_graph_iris;
};

// What `request` asks for, or screen()'s refusal.
tl::expected<Operation, Response> read_operation(const Request& request, const Limits& limits = {});

// Refuses as screen() does, and with 400 for bad syntax, 406, 422 for a query that passes a limit,
// 500 if the source fails, and 501 for an unsupported feature. `base` is for relative IRIs.
Response respond(const Request& request, const Source& source, const Options& options = {},
                 std::string_view base = "");

// The steps of respond(), for a server that has the query answered elsewhere.
Response refusal_for(const Error& error);
tl::expected<Format, Response> choose_format(Form form, std::string_view accept);

// The index of the media type that an Accept header likes best, the earlier of equals. An empty
// header accepts anything (RFC 9110, section 12.5.1).
std::optional<std::size_t> negotiate(std::string_view accept,
                                     std::span<const std::string_view> offered);

// A Content-Type in lower case and without parameters.
std::string media_type_of(std::string_view content_type);

// The pairs of application/x-www-form-urlencoded text, in order.
std::vector<std::pair<std::string, std::string>> decode_form(std::string_view text);
// Escapes all but the unreserved characters of RFC 3986.
std::string percent_encode(std::string_view text);

}  // namespace assay::rdf::sparql
