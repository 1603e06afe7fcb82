// The suite `underlay`: queries, their provenance, and forged answers.

#include <algorithm>

#include "conformance/suites/rdf/compare.hpp"
#include "conformance/suites/underlay/inputs.hpp"

namespace assay::conformance::underlay_suite {
namespace {

using oracle::Entailments;
using oracle::GroundGraph;
using oracle::IndexValues;
using oracle::UnderlayQuery;
using Satisfying = std::map<GroundGraph, std::set<IndexValues>>;

const Term kSatisfies = Term::iri(kUl + "satisfies");
const Term kDerivedFrom = Term::iri(kProv + "wasDerivedFrom");
const Term kAttributedTo = Term::iri(kProv + "wasAttributedTo");
const Term kOutcome = Term::iri("urn:assay:underlay:outcome");

Clause completeness() {
  return ruling("within its limits a node gives every result, as a full instance of the query");
}

Clause provenance() {
  return ruling("a result is attributed to its node, and cites one quad for each stored triple");
}

struct ResultGraph {
  std::string query;
  GroundGraph triples;
  std::set<std::string> sources;
  std::set<std::string> authors;
};

struct Answer {
  std::vector<ResultGraph> results;
  bool says_partial = false;
};

std::optional<Answer> ask(Trial& trial, const Json& args) {
  const auto reply = trial.ask("underlay.query", args);
  const auto quads = reply ? rdf_suite::read_answer(trial, reply->at("answer")) : std::nullopt;
  if (!quads) {
    return std::nullopt;
  }
  Answer answer;
  std::map<Term, ResultGraph> graphs;
  for (const auto& [subject, predicate, object, graph] : *quads) {
    if (graph != Term()) {
      graphs[graph].triples.insert({subject, predicate, object});
    } else if (predicate == kSatisfies) {
      graphs[subject].query = object.value;
    } else if (predicate == kDerivedFrom || predicate == kAttributedTo) {
      (predicate == kDerivedFrom ? graphs[subject].sources : graphs[subject].authors)
          .insert(object.value);
    }
    answer.says_partial |= predicate == kOutcome && object.value != "complete";
  }
  for (const auto& [name, graph] : graphs) {
    answer.results.push_back(graph);
  }
  return answer;
}

std::string show(const GroundGraph& graph) {
  return oracle::write_nquads({graph.begin(), graph.end()});
}

void check_provenance(Trial& trial, const ResultGraph& result, const Entailments& facts,
                      const std::string& node) {
  std::size_t used = 0;
  bool is_each_cited = true;
  for (const Quad& triple : result.triples) {
    const oracle::Support& support = facts.at(triple);
    const auto citations = std::ranges::count_if(
        support.quad_uris, [&](const std::string& uri) { return result.sources.contains(uri); });
    used += citations;
    is_each_cited = is_each_cited && (citations > 0 || support.quad_uris.empty());
  }
  if (!is_each_cited || used != result.sources.size()) {
    trial.fail({is_each_cited ? "a result cites a quad that it does not use"
                              : "a stored triple has no source",
                show(result.triples), result.sources, "", provenance()});
  }
  if (!result.authors.contains("ul:/node/" + node)) {
    trial.fail({"a result is not attributed to its node", node, result.authors, "", provenance()});
  }
}

// Kuhn's search for a result's own index values, which may displace another result's.
bool find_own_values(const GroundGraph& graph, const Satisfying& all,  // NOLINT(misc-no-recursion)
                     std::map<IndexValues, GroundGraph>& owners, std::set<IndexValues>& tried) {
  for (const IndexValues& values : all.at(graph)) {
    if (tried.insert(values).second &&
        (!owners.contains(values) ||
         find_own_values(GroundGraph(owners[values]), all, owners, tried))) {
      owners[values] = graph;
      return true;
    }
  }
  return false;
}

// Returns the satisfying graphs that nothing in `given` stands for.
std::vector<GroundGraph> check_index(Trial& trial, const UnderlayQuery& query,
                                     const Satisfying& all, const std::set<GroundGraph>& given) {
  std::map<IndexValues, GroundGraph> owners;
  std::set<IndexValues> covered;
  for (const GroundGraph& graph : query.index.empty() ? std::set<GroundGraph>() : given) {
    covered.insert(all.at(graph).begin(), all.at(graph).end());
    if (std::set<IndexValues> tried; !find_own_values(graph, all, owners, tried)) {
      trial.fail(
          {"two results agree on every index variable", {}, show(graph), "", paper("ul:index")});
      break;
    }
  }
  std::vector<GroundGraph> missing;
  for (const auto& [graph, values] : all) {
    if (!given.contains(graph) && !std::ranges::includes(covered, values)) {
      missing.push_back(graph);
    }
  }
  return missing;
}

void check_query(Trial& trial, const Json& input, const UnderlayQuery& query,
                 const Entailments& facts, const Answer& answer) {
  const Satisfying all = oracle::satisfying_graphs(query, facts);
  std::set<GroundGraph> given;
  for (const ResultGraph& result : answer.results) {
    if (!all.contains(result.triples)) {
      trial.fail({"a result is no instance that the dataset entails",
                  {},
                  show(result.triples),
                  "",
                  paper("Queries")});
      return;
    }
    if (!given.insert(result.triples).second) {
      trial.fail({"a result comes twice", {}, show(result.triples), "", paper("ul:satisfies")});
    }
    check_provenance(trial, result, facts, input.at("node"));
  }
  const std::vector<GroundGraph> missing = check_index(trial, query, all, given);
  const std::size_t limit = input.value("results_max", SIZE_MAX);
  if (given.size() > limit) {
    trial.fail({"there are more results than the limit", limit, given.size()});
  } else if (!missing.empty() && given.size() < limit) {
    trial.fail({"a result is missing", show(missing.front()), {}, "", completeness()});
  } else if (answer.says_partial == missing.empty()) {
    trial.fail({missing.empty() ? "a whole answer is called partial"
                                : "a partial answer passes as whole"});
  }
}

void judge_answer(const Json& input, Trial& trial) {
  const Entailments facts = entailed_by(input);
  const Quads question = parse(input.at("query"));
  // Where the oracle cannot name a query, a lone one can still be judged.
  const std::optional<NormalizedMessage> named = oracle::normalize(question);
  const std::vector<UnderlayQuery> queries = oracle::queries_in(named ? named->quads : question);
  if (!named && queries.size() != 1) {
    trial.discard();
    return;
  }
  const std::optional<Answer> answer = ask(trial, input);
  if (!answer) {
    return;
  }
  std::map<std::string, Answer> parts;
  for (const ResultGraph& result : answer->results) {
    parts[named ? result.query : ""].results.push_back(result);
  }
  for (const UnderlayQuery& query : queries) {
    const std::string uri = named ? named->uri + "#_:" + query.label : "";
    check_query(trial, input, query, facts, {parts[uri].results, answer->says_partial});
    parts.erase(uri);
  }
  if (!parts.empty()) {
    trial.fail({"a result satisfies no query that was asked",
                {},
                parts.begin()->first,
                "",
                paper("Queries")});
  }
}

void judge_monotonicity(const Json& input, Trial& trial) {
  Json args = input;
  args.erase("more");
  const std::optional<Answer> before = ask(trial, args);
  args["steps"].push_back({{"integrate", Json::array({input.at("more")})}});
  const std::optional<Answer> after = before ? ask(trial, args) : std::nullopt;
  if (!before || !after) {
    return;
  }
  for (const ResultGraph& result : before->results) {
    if (std::ranges::count(after->results, result.triples, &ResultGraph::triples) == 0) {
      trial.fail({"integrating a message loses a result", show(result.triples)});
      return;
    }
  }
}

// A true answer's results. Unless `obeys_index`, it has every satisfying graph.
std::vector<ResultGraph> true_results(const std::string& query_uri, const Satisfying& all,
                                      const Entailments& facts, bool obeys_index) {
  std::vector<ResultGraph> results;
  std::set<IndexValues> taken;
  for (const auto& [graph, values] : all) {
    if (obeys_index && !values.begin()->empty() && !taken.insert(*values.begin()).second) {
      continue;
    }
    ResultGraph& result = results.emplace_back(ResultGraph{query_uri, graph});
    for (const Quad& triple : graph) {
      if (const oracle::Support& support = facts.at(triple); !support.is_implied) {
        result.sources.insert(*support.quad_uris.rbegin());
      }
    }
  }
  return results;
}

std::string write_answer(const std::string& query_uri, const std::vector<ResultGraph>& results) {
  Quads quads = {{Term::iri(query_uri), kOutcome, Term::literal("complete")}};
  for (const ResultGraph& result : results) {
    const Term name = Term::blank("r" + std::to_string(quads.size()));
    quads.push_back({name, kSatisfies, Term::iri(result.query)});
    for (const Quad& triple : result.triples) {
      quads.push_back({triple.subject, triple.predicate, triple.object, name});
    }
    for (const std::string& source : result.sources) {
      quads.push_back({name, kDerivedFrom, Term::iri(source)});
    }
  }
  return oracle::write_nquads(quads);
}

// Spoils one result, and says how. `other_query` is one that nothing satisfies.
std::string forge(Draw& draw, std::vector<ResultGraph>& results, const std::string& other_query) {
  ResultGraph& result = results[draw.below(results.size())];
  const std::size_t way = draw.below(result.sources.empty() ? 3 : 5);
  if (way == 0) {
    Quad triple = result.triples.extract(result.triples.begin()).value();
    triple.object = Term::literal("forged");
    result.triples.insert(triple);
    return "a changed triple";
  }
  if (way == 1) {
    results.push_back(ResultGraph(result));
    return "a result twice";
  }
  if (way == 2) {
    result.query = other_query;
    return "true triples that are no instance of the query";
  }
  const std::string source = *result.sources.begin();
  if (way == 3) {
    result.sources.erase(source);
    return "a triple with no source";
  }
  result.sources.insert(source + "999");
  return "a source that does not exist";
}

Json draw_answer(Draw& draw) {
  const QueryKind kind{
      .implied = draw.chance(30), .indexed = draw.chance(50), .disintegrates = false};
  const Json question = draw_question(draw, kind);
  const std::string typing = "_:q <" + kRdf + "type> <" + kUl + "Query> .\n";
  const auto other = oracle::normalize(parse("_:s <urn:unused> _:o _:q .\n" + typing)).value();
  const auto asked =
      oracle::normalize(parse(question.at("query")))
          .value_or(oracle::normalize(parse("_:s <urn:p> _:o _:q .\n" + typing)).value());
  const UnderlayQuery query = oracle::queries_in(asked.quads).front();
  const std::string uri = asked.uri + "#_:" + query.label;
  const Entailments facts = entailed_by(question);
  const Satisfying all = oracle::satisfying_graphs(query, facts);
  std::set<IndexValues> index_values;
  for (const auto& [graph, values] : all) {
    index_values.insert(values.begin(), values.end());
  }
  const bool breaks_index =
      !query.index.empty() && all.size() > index_values.size() && draw.chance(50);
  std::vector<ResultGraph> results = true_results(uri, all, facts, !breaks_index);
  std::string forgery = breaks_index ? "two results with the same index values" : "";
  if (!breaks_index && !results.empty() && draw.chance(65)) {
    forgery =
        forge(draw, results, other.uri + "#_:" + oracle::queries_in(other.quads).front().label);
  }
  Json messages = Json::array({asked.nquads, other.nquads});
  for (const NormalizedMessage& message : integrated_after(question.at("steps"))) {
    messages.push_back(message.nquads);
  }
  return {{"answer", write_answer(uri, results)}, {"messages", messages}, {"forgery", forgery}};
}

void judge_verdict(const Json& input, Trial& trial) {
  const std::string forgery = input.at("forgery");
  const Json args = {{"answer", input.at("answer")}, {"messages", input.at("messages")}};
  if (const auto reply = trial.ask("underlay.verify", args)) {
    trial.expect_equal(forgery.empty(), reply->at("valid"),
                       forgery.empty() ? "refuses a true answer" : "accepts " + forgery);
  }
}

}  // namespace

void add_query_cases(Suite& suite) {
  const Law answer{.operations = {"underlay.query"}, .judge = judge_answer};
  const auto questions = [](QueryKind kind) {
    return Generator{[kind](Draw& draw) { return draw_question(draw, kind); }};
  };
  suite.add(
      {"query/stored", "Results are sound and complete, and cite their quads", completeness()},
      answer, questions({}));
  suite.add({"query/implied", "Types, members and peers can be queried", completeness()}, answer,
            questions({.implied = true}));
  suite.add({"query/index", "No two results agree on every index variable", completeness()}, answer,
            questions({.indexed = true}));
  suite.add({.id = "query/several",
             .title = "Each query of a message has its own results",
             .clause = completeness(),
             .share = 0.5},
            answer, questions({.several = true}));
  suite.add({.id = "query/limit",
             .title = "An answer that a limit cuts short says so",
             .clause = ruling("an answer states whether it is whole"),
             .share = 0.5},
            answer, Generator{[](Draw& draw) {
              Json args = draw_question(draw, {});
              args["results_max"] = draw.between(1, 3);
              return args;
            }});
  suite.add({.id = "query/monotonic",
             .title = "Integrating more never loses a result",
             .clause = paper("Queries"),
             .share = 0.5},
            {{"underlay.query"}, judge_monotonicity}, Generator{[](Draw& draw) {
              Json args = draw_question(draw, {.implied = true});
              args["more"] = draw_message(draw, integrated_after(args["steps"])).nquads;
              return args;
            }});
  suite.add({"verify/forgeries", "True answers verify, and forged ones do not", provenance()},
            {{"underlay.verify"}, judge_verdict}, Generator{draw_answer});
}

}  // namespace assay::conformance::underlay_suite
