#include "assay/underlay/message.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>

#include "assay/base/text.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "assay/rdf/canonical_form.hpp"
#include "assay/rdf/store/join.hpp"
#include "assay/underlay/vocabulary.hpp"

namespace assay::underlay {
namespace {

using rdf::Quad;
using rdf::Term;

constexpr std::string_view kLabelPrefix = "_:c14n";

std::uint32_t number_of_label(std::string_view label) {
  std::uint32_t number = 0;
  std::from_chars(label.data() + kLabelPrefix.size(), label.data() + label.size(), number);
  return number;
}

Failure broken_rule(std::string_view what, std::string_view rule, std::string_view advice) {
  return fail(Errc::invalid, fmt::format("{}; {}: {}", what, rule, advice));
}

// The graphs typed ul:Query, each with its index.
using QueryGraphs = std::map<Term, std::set<Term>>;

QueryGraphs find_query_graphs(const rdf::Dataset& dataset) {
  const std::optional<Term> type = dataset.terms().find(terms::kType);
  const std::optional<Term> query = dataset.terms().find(terms::kQuery);
  const std::optional<Term> index = dataset.terms().find(terms::kIndex);
  QueryGraphs graphs;
  if (!type || !query) {
    return graphs;
  }
  for (const Quad& quad : dataset.quads()) {
    if (quad == Quad{quad.subject, *type, *query} && dataset.view(quad.subject).is_blank()) {
      graphs[quad.subject];
    }
  }
  for (const Quad& quad : dataset.quads()) {
    if (quad.predicate == index && quad.graph == rdf::kDefaultGraph &&
        graphs.contains(quad.subject)) {
      graphs[quad.subject].insert(quad.object);
    }
  }
  return graphs;
}

Result<void> check_quad(const rdf::Dataset& dataset, const Quad& quad, const QueryGraphs& queries) {
  if (quad.graph != rdf::kDefaultGraph && !dataset.view(quad.graph).is_blank()) {
    return broken_rule(
        fmt::format("a graph is named {}", quote(dataset.text(quad.graph))),
        "the Underlay's rule is \"Only blank graph names are valid\" (Messages)",
        "name it with a blank node, and say in the default graph what it stands for");
  }
  const rdf::TermView subject = dataset.view(quad.subject);
  const rdf::TermView predicate = dataset.view(quad.predicate);
  if (predicate.is_blank() && !queries.contains(quad.graph)) {
    return broken_rule(
        fmt::format("the blank node {} is a predicate outside a query", quote(predicate.text())),
        "in the Underlay only queries may be generalized RDF graphs (ul:Dataset)",
        "use an IRI, or type its graph ul:Query in the default graph");
  }
  if (!(subject.is_iri() || subject.is_blank()) || !(predicate.is_iri() || predicate.is_blank()) ||
      quad.object == rdf::kDefaultGraph) {
    return broken_rule("a subject or predicate is neither an IRI nor a blank node",
                       "the Underlay's messages are RDF datasets (Messages)", "use an IRI");
  }
  return {};
}

Result<void> check_queries(const rdf::Dataset& dataset, const QueryGraphs& queries) {
  std::set<std::pair<Term, Term>> mentions;  // Of a term in a query graph.
  std::set<Term> with_patterns;
  for (const Quad& quad : queries.empty() ? std::span<const Quad>() : dataset.quads()) {
    if (queries.contains(quad.graph)) {
      with_patterns.insert(quad.graph);
      mentions.insert(
          {{quad.graph, quad.subject}, {quad.graph, quad.predicate}, {quad.graph, quad.object}});
    }
  }
  for (const auto& [graph, index] : queries) {
    if (!with_patterns.contains(graph)) {
      return broken_rule(
          fmt::format("{} is typed ul:Query but names no graph", quote(dataset.text(graph))),
          "the Underlay's queries \"are always named graphs\" (Queries)",
          "put the patterns in a graph of that name, which JSON-LD writes as @graph");
    }
    for (const Term variable : index) {
      if (!dataset.view(variable).is_blank() || !mentions.contains({graph, variable})) {
        return broken_rule(
            fmt::format("the index {} is no variable of its query", quote(dataset.text(variable))),
            "ul:index relates a query \"to the blank nodes over which it is indexed\" (ul:index)",
            "name a blank node that the query's graph uses");
      }
    }
  }
  return {};
}

// In order of their graphs' numbers.
Result<std::vector<Query>> read_queries(const Message& message, const QueryGraphs& graphs) {
  const auto text = [&](Term term) { return std::string(message.spelling(term)); };
  std::map<std::uint32_t, Query> by_number;
  for (const Quad& quad : graphs.empty() ? std::span<const Quad>() : message.quads()) {
    if (graphs.contains(quad.graph)) {
      by_number[number_of_label(message.spelling(quad.graph))].patterns.push_back(
          {text(quad.subject), text(quad.predicate), text(quad.object)});
    }
  }
  std::vector<Query> queries;
  for (const auto& [graph, index] : graphs) {
    std::vector<std::string>& labels = by_number[number_of_label(message.spelling(graph))].index;
    std::ranges::transform(index, std::back_inserter(labels), text);
    std::ranges::sort(labels);
  }
  for (auto& [number, query] : by_number) {
    if (query.patterns.size() > rdf::kJoinPatternsMax) {
      return fail(Errc::limit_exceeded,
                  fmt::format("a query has {} triples, and may have at most {}; split it",
                              query.patterns.size(), rdf::kJoinPatternsMax));
    }
    query.uri = {message.cid(), Uri::Kind::blank_node, number};
    query.variables = variables_of(query.patterns);
    queries.push_back(std::move(query));
  }
  return queries;
}

std::vector<std::uint32_t> find_named_graphs(const Message& message) {
  std::vector<bool> is_seen(message.spellings().size());
  std::vector<std::uint32_t> numbers;
  for (const Quad& quad : message.quads()) {
    if (quad.graph != rdf::kDefaultGraph && !is_seen[index_of(quad.graph)]) {
      is_seen[index_of(quad.graph)] = true;
      numbers.push_back(number_of_label(message.spelling(quad.graph)));
    }
  }
  std::ranges::sort(numbers);
  return numbers;
}

bool is_part_of(const Message& message, std::size_t line, const Uri& uri, std::string_view label,
                bool names_graph) {
  const Quad& quad = message.quads()[line];
  switch (uri.kind) {
    case Uri::Kind::message:
      return true;
    case Uri::Kind::default_graph:
      return quad.graph == rdf::kDefaultGraph;
    case Uri::Kind::quad:
      return line == uri.number;
    case Uri::Kind::blank_node:
      break;
  }
  const auto is_it = [&](Term term) { return message.spelling(term) == label; };
  return names_graph ? is_it(quad.graph)
                     : is_it(quad.subject) || is_it(quad.predicate) || is_it(quad.object);
}

}  // namespace

struct Message::Contents {
  rdf::Dataset input;
  rdf::CanonicalForm form;
  Uri uri;
  std::string fragment_start;  // "<ul:/ipfs/CID#"
  std::vector<std::uint32_t> named_graphs;
  std::vector<Query> queries;
};

Result<Message> Message::from_dataset(rdf::Dataset dataset, const rdf::CanonicalOptions& options) {
  const QueryGraphs query_graphs = find_query_graphs(dataset);
  for (const Quad& quad : dataset.quads()) {
    ASSAY_TRY(check_quad(dataset, quad, query_graphs));
  }
  ASSAY_TRY(check_queries(dataset, query_graphs));

  const auto contents = std::make_shared<Contents>(Contents{.input = std::move(dataset)});
  Message message(contents);
  ASSAY_ASSIGN(contents->form,
               rdf::generalized_canonical_form(contents->input, {.work_max = options.work_max}));
  ASSAY_ASSIGN(contents->uri.message, ipfs::unixfs_cid(message.nquads()));
  contents->fragment_start = "<" + contents->uri.to_string() + "#";
  contents->named_graphs = find_named_graphs(message);
  ASSAY_ASSIGN(contents->queries, read_queries(message, query_graphs));
  return message;
}

const Uri& Message::uri() const {
  return contents_->uri;
}

std::string_view Message::nquads() const {
  return {contents_->form.text.data(), contents_->form.text.size()};
}

std::span<const Quad> Message::quads() const {
  return contents_->form.quads;
}

std::span<const std::string_view> Message::spellings() const {
  return contents_->form.spellings;
}

std::string Message::ground_spelling(Term term) const {
  const std::string_view own = spelling(term);
  if (!own.empty() && !rdf::TermView(own).is_blank()) {
    return std::string(own);
  }
  std::string ground;
  ground.reserve(contents_->fragment_start.size() + own.size() + 1);
  ground.append(contents_->fragment_start).append(own).push_back('>');
  return ground;
}

std::optional<std::uint32_t> Message::blank_number(Term term) const {
  const std::string_view label = spelling(term);
  return label.starts_with(kLabelPrefix) ? std::optional(number_of_label(label)) : std::nullopt;
}

std::string_view Message::input_label(std::size_t number) const {
  return contents_->input.text(contents_->form.labels.nodes.at(number));
}

std::size_t Message::blank_node_count() const {
  return contents_->form.labels.nodes.size();
}

const std::vector<std::uint32_t>& Message::named_graphs() const {
  return contents_->named_graphs;
}

const std::vector<Query>& Message::queries() const {
  return contents_->queries;
}

rdf::Dataset Message::to_dataset() const {
  rdf::Dataset dataset;
  const auto copy = [&](Term term) { return dataset.intern(rdf::TermView(spelling(term))); };
  for (const Quad& quad : quads()) {
    dataset.add({copy(quad.subject), copy(quad.predicate), copy(quad.object), copy(quad.graph)});
  }
  return dataset;
}

Result<std::string> resolve(const Message& message, const Uri& uri) {
  const bool is_quad = uri.kind == Uri::Kind::quad;
  const std::size_t count = is_quad ? message.quads().size() : message.blank_node_count();
  if (uri.message != message.cid()) {
    return fail(Errc::not_found, fmt::format("{} is of another message", uri.to_string()));
  }
  if ((is_quad || uri.kind == Uri::Kind::blank_node) && uri.number >= count) {
    return fail(Errc::not_found,
                fmt::format("{} names nothing; the message's {} count from 0, and it has {}",
                            uri.to_string(), is_quad ? "quads" : "blank nodes", count));
  }
  const std::string label = fmt::format("{}{}", kLabelPrefix, uri.number);
  const bool names_graph = std::ranges::binary_search(message.named_graphs(), uri.number);
  std::string lines;
  std::string_view rest = message.nquads();
  for (std::size_t line = 0; !rest.empty(); ++line) {
    const std::size_t length = rest.find('\n') + 1;
    if (is_part_of(message, line, uri, label, names_graph)) {
      lines.append(rest.substr(0, length));
    }
    rest.remove_prefix(length);
  }
  return lines;
}

}  // namespace assay::underlay
