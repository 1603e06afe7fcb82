#include "conformance/suites/graphstore/visit.hpp"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "conformance/oracles/rdf_reader.hpp"

namespace assay::conformance::graphstore {
namespace {

// Stores may rewrite typed literals and tags, so these are ones that have a single form.
std::string draw_object(Draw& draw) {
  return draw.pick({"<http://example.org/a>", "\"text\"", "_:x", "\"chat\"@fr", "\"\"",
                    "\"7\"^^<http://www.w3.org/2001/XMLSchema#integer>",
                    "\"a\"^^<urn:example:type>", R"("two\nlines, a \" and a \\")",
                    "\"caf\xC3\xA9 \xE6\x97\xA5\"", "\"100% &amp; a+b=c\"",
                    "<http://example.org/a%20b?c=d#e>", "_:y"});
}

Json draw_graph(Draw& draw) {
  return draw.list(1, 6, [&] {
    const std::string object = draw_object(draw);
    const bool may_be_blank = !object.starts_with("_:");
    const std::string subject = may_be_blank && draw.chance(40)
                                    ? draw.pick({"_:x", "_:y"})
                                    : draw.pick({"<http://example.org/a>", "<urn:example:b>"});
    const std::string predicate = draw.pick({"<http://example.org/p>", "<http://example.org/q>"});
    return fmt::format("{} {} {} .", subject, predicate, object);
  });
}

Json arguments_of(const Request& request) {
  Json args = {{"method", request.method},
               {"query", request.query},
               {"headers", request.headers},
               {"body", request.body}};
  if (!request.route.empty()) {
    args["route"] = request.route;
  }
  return args;
}

}  // namespace

std::string Answer::header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? "" : found->second;
}

std::string Answer::media_type() const {
  const std::string type = header("content-type");
  return absl::AsciiStrToLower(type.substr(0, type.find_first_of("; ")));
}

std::string percent_encoded(const std::string& text) {
  std::string out;
  for (const unsigned char byte : text) {
    out += absl::ascii_isalnum(byte) || byte == '.' || byte == '-'
               ? std::string(1, static_cast<char>(byte))
               : fmt::format("%{:02X}", byte);
  }
  return out;
}

// Not from the seed: a store remembers earlier runs.
std::string Visit::new_stem() {
  std::random_device device;
  return fmt::format("http://assay.invalid/graphstore/{:08x}{:08x}{:08x}", device(), device(),
                     device());
}

std::string Visit::query_for(const std::string& iri) {
  return "graph=" + percent_encoded(iri);
}

std::string Visit::graph(const std::string& suffix) const {
  return query_for(iri(suffix));
}

Answer Visit::send(const Request& request) {
  const bool writes = request.method == "PUT" || request.method == "POST";
  if (writes && request.query.starts_with(graph())) {
    written_.insert(request.query);
  }
  const std::optional<Json> reply = trial_.ask(operation_, arguments_of(request));
  if (!reply) {
    written_.clear();
    throw Over{};
  }
  Answer answer{reply->at("status"), reply->at("headers"), reply->at("body")};
  const bool is_barred = answer.status == 403 && writes && request.route.empty();
  if (answer.status == 401 || is_barred) {
    skip("the server does not let us write; put credentials in $ASSAY_STORE_CREDENTIALS");
  }
  if (answer.status == 429 || answer.status == 503) {
    skip("the server is busy");
  }
  if (answer.status == 202) {
    skip("the server has not yet acted on a request");
  }
  return answer;
}

Answer Visit::write(const std::string& method, const std::string& query,
                    const std::string& turtle) {
  return send({method, query, {{"Content-Type", "text/turtle"}}, turtle});
}

Answer Visit::store(const std::string& query, const std::string& turtle) {
  Answer answer = write("PUT", query, turtle);
  if (answer.status / 100 != 2) {
    skip(fmt::format("the server answers {} to a PUT of Turtle", answer.status));
  }
  return answer;
}

void Visit::require(bool holds, Finding finding) {
  if (!holds) {
    trial_.fail(std::move(finding));
    throw Over{};
  }
}

void Visit::require_status(const Answer& answer, std::initializer_list<int> allowed,
                           const std::string& what, const Clause& clause) {
  constexpr std::size_t kShownMaxBytes = 300;
  require(std::ranges::find(allowed, answer.status) != allowed.end(),
          {.cause = fmt::format("answers {} to {}", answer.status, what),
           .expected = fmt::format("{}", fmt::join(allowed, " or ")),
           .actual = std::to_string(answer.status),
           .detail = answer.body.substr(0, kShownMaxBytes),
           .clause = clause});
}

oracle::Quads Visit::triples_of(const Answer& answer, const Clause& clause) {
  const std::string type = answer.media_type();
  // The protocol asks for no syntax in particular.
  if (answer.status == 406 || type == "application/rdf+xml" || type == "application/ld+json") {
    skip("the server does not write Turtle");
  }
  require_status(answer, {200}, "a GET of a graph that it has", clause);
  Result<oracle::Quads> triples = read_rdf(oracle::Syntax::turtle, answer.body, {.base = stem_});
  require(triples.has_value(), {.cause = "answers a GET with what is not Turtle",
                                .actual = answer.body,
                                .detail = triples ? "" : triples.error().describe(),
                                .clause = clause});
  return *triples;
}

void Visit::require_graph(const std::string& query, const oracle::Quads& expected,
                          std::string cause, const Clause& clause) {
  const oracle::Quads actual = triples_of(get(query), clause);
  require(isomorphic(expected, actual), {.cause = std::move(cause),
                                         .expected = write_sorted_nquads(expected),
                                         .actual = write_sorted_nquads(actual),
                                         .clause = clause});
}

void Visit::skip(std::string reason) {
  trial_.skip(std::move(reason));
  throw Over{};
}

Law Visit::law(const std::string& operation, Script script) {
  const auto judge = [operation, script](const Json& input, Trial& trial) {
    Visit visit(trial, operation);
    try {
      script(input, visit);
    } catch (const Over&) {  // NOLINT(bugprone-empty-catch): the trial has its verdict.
    }
    for (const std::string& query : visit.written_) {
      trial.request(operation, arguments_of({"DELETE", query}));
    }
  };
  return {
      .operations = {operation},
      .judge = judge,
      .size =
          [](const Json& input) { return input.at("first").size() + input.at("second").size(); },
      .size_unit = "triples"};
}

Generator two_graphs() {
  return {[](Draw& draw) {
    return Json{{"first", draw_graph(draw)}, {"second", draw_graph(draw)}};
  }};
}

std::string text_of(const Json& lines) {
  std::string text;
  for (const Json& line : lines) {
    text += line.get<std::string>() + "\n";
  }
  return text;
}

oracle::Quads graph_of(const Json& lines) {
  return oracle::read_nquads(text_of(lines)).value();
}

}  // namespace assay::conformance::graphstore
