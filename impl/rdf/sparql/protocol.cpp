#include "assay/rdf/sparql/protocol.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "assay/base/text.hpp"
#include "assay/rdf/internal/grammar.hpp"

namespace assay::rdf::sparql {
namespace {

using rdf::internal::is_digit;
using rdf::internal::is_letter;

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    if (end > start) {
      parts.push_back(text.substr(start, end - start));
    }
    start = end + 1;
  }
  return parts;
}

// In lower case, with no spaces or quotes.
std::string folded(std::string_view text) {
  std::string out;
  for (const char byte : text) {
    if (byte != ' ' && byte != '\t' && byte != '"') {
      out += is_letter(byte) ? static_cast<char>(byte | 0x20) : byte;
    }
  }
  return out;
}

std::string parameter_of(std::string_view header, std::string_view name) {
  const std::string text = folded(header);
  const std::string key = fmt::format(";{}=", name);
  const std::size_t found = text.find(key);
  if (found == std::string::npos) {
    return "";
  }
  const std::size_t start = found + key.size();
  return text.substr(start, text.find(';', start) - start);
}

std::string percent_decode(std::string_view text) {
  std::string out;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const std::optional<char32_t> escaped =
        text[index] == '%' && index + 2 < text.size()
            ? rdf::internal::parse_hex(text.substr(index + 1, 2))
            : std::nullopt;
    if (escaped) {
      out += static_cast<char>(*escaped);
      index += 2;
    } else {
      out += text[index] == '+' ? ' ' : text[index];
    }
  }
  return out;
}

// The most specific range that covers the type decides.
double quality_of(std::string_view accept, std::string_view type) {
  const std::string family = fmt::format("{}/*", type.substr(0, type.find('/')));
  for (const std::string_view wanted : {type, std::string_view(family), std::string_view("*/*")}) {
    for (const std::string_view range : split(accept, ',')) {
      if (media_type_of(range) == wanted) {
        const std::string weight = parameter_of(range, "q");
        double quality = 1;
        std::from_chars(weight.data(), weight.data() + weight.size(), quality);
        return quality;
      }
    }
  }
  return 0;
}

Response refusal(int status, std::string_view reason) {
  return {.status = status, .body = fmt::format("{}\n", reason)};
}

Response update_refusal() {
  return refusal(403, "SPARQL Update is not allowed here: this endpoint only answers queries");
}

// Adds the parameters that a POST has in its body (section 2.1 of the protocol).
std::optional<Response> read_body(const Request& request,
                                  std::vector<std::pair<std::string, std::string>>& parameters) {
  const std::string type = media_type_of(request.content_type);
  const std::string charset = parameter_of(request.content_type, "charset");
  if (type == "application/sparql-update") {
    return update_refusal();
  }
  if (!charset.empty() && charset != "utf-8") {
    return refusal(415, "a query must be in UTF-8");
  }
  if (type == "application/sparql-query") {
    parameters.emplace_back("query", request.body);
  } else if (type == "application/x-www-form-urlencoded") {
    const auto posted = decode_form(request.body);
    parameters.insert(parameters.end(), posted.begin(), posted.end());
  } else {
    return refusal(415,
                   "post a query as application/sparql-query or application/x-www-form-urlencoded");
  }
  return std::nullopt;
}

std::vector<Format> offers_for(Form form) {
  std::vector<Format> offers(formats_of(form).begin(), formats_of(form).end());
  // For clients that know only the general types.
  if (offers[0].name == "json") {
    offers.push_back({"json", "application/json"});
    offers.push_back({"xml", "application/xml"});
  }
  return offers;
}

}  // namespace

tl::expected<Operation, Response> read_operation(const Request& request, const Limits& limits) {
  const auto refuse = [](Response response) { return tl::unexpected(std::move(response)); };
  if (request.method != "GET" && request.method != "HEAD" && request.method != "POST") {
    return refuse(refusal(405, "send a query with GET or POST"));
  }
  // Percent-encoding triples a byte.
  if ((request.query_string.size() + request.body.size()) / 4 > limits.query_max_bytes) {
    return refuse(refusal(413, fmt::format("the query is longer than the limit of {} bytes",
                                           limits.query_max_bytes)));
  }
  auto parameters = decode_form(request.query_string);
  if (request.method == "POST") {
    if (std::optional<Response> refused = read_body(request, parameters)) {
      return refuse(std::move(*refused));
    }
  }
  Operation operation;
  std::size_t query_count = 0;
  for (auto& [name, value] : parameters) {
    if (name == "update") {
      return refuse(update_refusal());
    }
    if (name == "query") {
      operation.query = value.starts_with("\xEF\xBB\xBF") ? value.substr(3) : value;
      ++query_count;
    } else if (name == "default-graph-uri" && !value.empty()) {
      operation.default_graph_iris.push_back(std::move(value));
    } else if (name == "named-graph-uri" && !value.empty()) {
      operation.named_graph_iris.push_back(std::move(value));
    }
  }
  if (query_count != 1) {
    return refuse(refusal(400, "give exactly one query, as in ?query=ASK%7B%7D"));
  }
  if (is_update(operation.query)) {
    return refuse(update_refusal());
  }
  return operation;
}

std::optional<Response> screen(const Request& request, const Limits& limits) {
  const tl::expected<Operation, Response> operation = read_operation(request, limits);
  return operation ? std::nullopt : std::optional(operation.error());
}

Response refusal_for(const Error& error) {
  const std::string place =
      error.line == 0 ? "" : fmt::format("line {}, column {}: ", error.line, error.column);
  switch (error.code) {
    case Errc::bad_syntax:
    case Errc::invalid:
      return refusal(400, place + error.message);
    case Errc::limit_exceeded:
      return refusal(422, place + error.message);
    case Errc::unsupported:
      return refusal(501, place + error.message);
    default:
      return refusal(500, error.message);
  }
}

tl::expected<Format, Response> choose_format(Form form, std::string_view accept) {
  const std::vector<Format> offers = offers_for(form);
  std::vector<std::string_view> types;
  std::string listed;
  for (const Format& offer : offers) {
    types.push_back(offer.media_type);
    listed.append(listed.empty() ? "" : ", ").append(offer.media_type);
  }
  if (const std::optional<std::size_t> chosen = negotiate(accept, types)) {
    return offers[*chosen];
  }
  return tl::unexpected(refusal(406, "this query's answer comes only as " + listed));
}

Response respond(const Request& request, const Source& source, const Options& options,
                 std::string_view base) {
  const tl::expected<Operation, Response> operation = read_operation(request, options.limits);
  if (!operation) {
    return operation.error();
  }
  const Result<Query> query = Query::parse(operation->query, base, options.limits);
  if (!query) {
    return refusal_for(query.error());
  }
  const tl::expected<Format, Response> format = choose_format(query->form(), request.accept);
  if (!format) {
    return format.error();
  }
  Options asked = options;
  if (!operation->default_graph_iris.empty() || !operation->named_graph_iris.empty()) {
    asked.default_graph_iris = operation->default_graph_iris;
    asked.named_graph_iris = operation->named_graph_iris;
  }
  const Result<Answer> answer = query->evaluate(source, asked);
  if (!answer) {
    return refusal_for(answer.error());
  }
  Result<std::string> body = write_answer(*answer, format->name);
  if (!body) {
    return refusal(406, body.error().message);
  }
  const std::string_view type = format->media_type;
  return {
      .content_type = fmt::format("{}{}", type, type.starts_with("text/") ? "; charset=utf-8" : ""),
      .body = std::move(*body)};
}

std::optional<std::size_t> negotiate(std::string_view accept,
                                     std::span<const std::string_view> offered) {
  std::optional<std::size_t> best;
  double best_quality = 0;
  for (std::size_t index = 0; index < offered.size(); ++index) {
    const double quality = folded(accept).empty() ? 1 : quality_of(accept, offered[index]);
    if (quality > best_quality) {
      best = index;
      best_quality = quality;
    }
  }
  return best;
}

std::string media_type_of(std::string_view content_type) {
  return folded(content_type.substr(0, content_type.find(';')));
}

std::vector<std::pair<std::string, std::string>> decode_form(std::string_view text) {
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const std::string_view pair : split(text, '&')) {
    const std::size_t equals = pair.find('=');
    pairs.emplace_back(
        percent_decode(pair.substr(0, equals)),
        equals == std::string_view::npos ? "" : percent_decode(pair.substr(equals + 1)));
  }
  return pairs;
}

std::string percent_encode(std::string_view text) {
  std::string out;
  for (const char byte : text) {
    if (is_letter(byte) || is_digit(byte) || byte == '-' || byte == '.' || byte == '_' ||
        byte == '~') {
      out += byte;
    } else {
      out += fmt::format("%{:02X}", static_cast<unsigned char>(byte));
    }
  }
  return out;
}

}  // namespace assay::rdf::sparql
