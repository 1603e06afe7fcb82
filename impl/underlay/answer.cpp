#include "assay/underlay/answer.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

#include "assay/base/check.hpp"
#include "assay/base/text.hpp"
#include "assay/underlay/internal/instances.hpp"
#include "assay/underlay/internal/spelling.hpp"
#include "assay/underlay/vocabulary.hpp"

namespace assay::underlay {
namespace {

using internal::spell;

void add_results(rdf::Dataset& dataset, const Query& query, const Solutions& solutions,
                 const std::optional<ipfs::PeerId>& node) {
  ASSAY_CHECK(solutions.variables() == query.variables);
  const auto term = [&](std::string_view spelling) { return dataset.terms().intern(spelling); };
  const rdf::Term question = term(spell(query.uri));
  const rdf::Term author = node ? term(spell(*node)) : rdf::Term();
  const internal::Instances instances(query);
  dataset.add({question, term(terms::kOutcome), dataset.literal(name_of(solutions.outcome()))});
  for (std::size_t row = 0; row < solutions.size(); ++row) {
    const rdf::Term graph = dataset.fresh_blank();
    for (const auto& [subject, predicate, object] : instances.graph_of(solutions.values(row))) {
      dataset.add({term(subject), term(predicate), term(object), graph});
    }
    dataset.add({graph, term(terms::kSatisfies), question});
    if (node) {
      dataset.add({graph, term(terms::kWasAttributedTo), author});
    }
    for (const Uri& source : solutions.sources(row)) {
      dataset.add({graph, term(terms::kWasDerivedFrom), term(spell(source))});
    }
  }
}

// The paper's examples write the URI as a string.
Result<Uri> parse_reference(rdf::TermView term) {
  return Uri::parse(term.is_literal() ? term.lexical_form()
                                      : std::string(term.is_iri() ? term.iri() : term.text()));
}

Result<Uri> parse_query_uri(rdf::TermView term) {
  const Result<Uri> uri = parse_reference(term);
  if (!uri || uri->kind != Uri::Kind::blank_node) {
    return fail(Errc::invalid, fmt::format("the answer is to {}, which is not the URI of a query",
                                           quote(term.text())));
  }
  return uri;
}

Result<Outcome> parse_outcome(rdf::TermView term) {
  for (const Outcome outcome :
       {Outcome::complete, Outcome::result_limit, Outcome::work_limit, Outcome::peers_missing}) {
    if (term.text() == fmt::format("\"{}\"", name_of(outcome))) {
      return outcome;
    }
  }
  return fail(Errc::invalid,
              fmt::format("the answer has an unknown outcome, {}", quote(term.text())));
}

// Every blank node's graph and sources, whether or not it is a result.
std::map<rdf::Term, ResultGraph> read_graphs(const Message& answer) {
  const auto text = [&](rdf::Term term) { return std::string(answer.spelling(term)); };
  std::map<rdf::Term, ResultGraph> graphs;
  for (const rdf::Quad& quad : answer.quads()) {
    if (quad.graph != rdf::kDefaultGraph) {
      graphs[quad.graph].triples.push_back(
          {text(quad.subject), text(quad.predicate), text(quad.object)});
    } else if (answer.spelling(quad.predicate) == terms::kWasDerivedFrom) {
      const Result<Uri> source = parse_reference(rdf::TermView(answer.spelling(quad.object)));
      if (source && source->kind == Uri::Kind::quad) {
        graphs[quad.subject].sources.push_back(*source);
      } else {
        graphs[quad.subject].other_sources.push_back(text(quad.object));
      }
    }
  }
  return graphs;
}

}  // namespace

Result<Message> write_answer(std::span<const Query> queries, std::span<const Solutions> solutions,
                             const std::optional<ipfs::PeerId>& node) {
  ASSAY_CHECK(queries.size() == solutions.size());
  rdf::Dataset dataset;
  for (std::size_t index = 0; index < queries.size(); ++index) {
    add_results(dataset, queries[index], solutions[index], node);
  }
  return Message::from_dataset(std::move(dataset));
}

Result<std::vector<QueryAnswer>> read_answer(const Message& answer) {
  const auto view = [&](rdf::Term term) { return rdf::TermView(answer.spelling(term)); };
  std::map<Uri, QueryAnswer> by_query;
  std::optional<std::map<rdf::Term, ResultGraph>> graphs;
  for (const rdf::Quad& quad : answer.quads()) {
    const std::string_view predicate =
        quad.graph == rdf::kDefaultGraph ? answer.spelling(quad.predicate) : "";
    if (predicate == terms::kOutcome) {
      ASSAY_ASSIGN(const Uri query, parse_query_uri(view(quad.subject)));
      ASSAY_ASSIGN(const Outcome outcome, parse_outcome(view(quad.object)));
      std::optional<Outcome>& stated = by_query[query].outcome;
      stated = std::max(stated.value_or(outcome), outcome);  // Any doubt outweighs "complete".
    } else if (predicate == terms::kSatisfies && view(quad.subject).is_blank()) {
      ASSAY_ASSIGN(const Uri query, parse_query_uri(view(quad.object)));
      if (!graphs) {
        graphs = read_graphs(answer);
      }
      by_query[query].results.emplace_back((*graphs)[quad.subject]).label =
          answer.spelling(quad.subject);
    }
  }
  std::vector<QueryAnswer> answers;
  for (auto& [query, part] : by_query) {
    answers.emplace_back(std::move(part)).query = query;
  }
  return answers;
}

}  // namespace assay::underlay
