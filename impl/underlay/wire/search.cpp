#include "assay/underlay/wire/search.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/underlay/subquery.hpp"
#include "assay/underlay/vocabulary.hpp"

namespace assay::underlay {
namespace {

// Of the triples that all nodes together bring in one round.
constexpr std::size_t kRoundTriplesMax = 100'000;
// Of the rows that all queries together carry from one round to the next.
constexpr std::uint64_t kRowsMax = 100'000;

// Hands one question's limits out to its queries, in turn.
class Allowance {
 public:
  Allowance(const QueryLimits& limits, std::size_t queries)
      : left_{limits.results_max, limits.work_max / std::max<std::size_t>(queries, 1)} {}

  const QueryLimits& limits() const { return left_; }
  void spend(const Solutions& rows) {
    left_.results_max -= std::min(left_.results_max, rows.size());
  }

 private:
  QueryLimits left_;
};

bool is_variable(std::string_view term) {
  return rdf::TermView(term).is_blank();
}

std::optional<std::size_t> column_of(const Solutions& rows, const std::string& term) {
  const auto found = std::ranges::find(rows.variables(), term);
  if (found == rows.variables().end()) {
    return std::nullopt;
  }
  return found - rows.variables().begin();
}

Triple fill_in(Triple pattern, const Solutions& rows, std::size_t row) {
  for (std::string& term : pattern) {
    if (const std::optional<std::size_t> column = column_of(rows, term)) {
      term = rows.value(row, *column);
    }
  }
  return pattern;
}

// Names each variable after its first place, so that equal patterns are spelled alike.
Triple renamed(const Triple& pattern) {
  Triple result = pattern;
  for (std::string& term : result) {
    if (is_variable(term)) {
      term = fmt::format("_:v{}", std::ranges::find(pattern, term) - pattern.begin());
    }
  }
  return result;
}

// No node knows the others' counts, so the order goes by shape. A pattern that joins the rows so
// far comes first, then one with a known subject, then one with a known object that is no class.
int promise_of(const Triple& pattern, const Solutions& rows) {
  const auto is_bound = [&](const std::string& term) { return column_of(rows, term).has_value(); };
  const auto is_known = [&](const std::string& term) {
    return !is_variable(term) || is_bound(term);
  };
  const auto& [subject, predicate, object] = pattern;
  const int for_object = predicate == terms::kType ? 2 : 4;
  return (std::ranges::any_of(pattern, is_bound) ? 16 : 0) + (is_known(subject) ? 8 : 0) +
         (is_known(object) ? for_object : 0) + (is_known(predicate) ? 1 : 0);
}

// What to ask so as to extend `rows` by `pattern`.
std::set<Triple> instances_of(const Triple& pattern, const Solutions& rows, std::size_t count_max) {
  std::set<Triple> instances;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Triple instance = fill_in(pattern, rows, row);
    if (!rdf::TermView(instance[0]).is_literal() && !rdf::TermView(instance[1]).is_literal()) {
      instances.insert(renamed(instance));
    }
    if (instances.size() > count_max) {
      return {renamed(pattern)};
    }
  }
  return instances;
}

bool is_instance(const Triple& triple, const Triple& pattern) {
  for (std::size_t place = 0; place < pattern.size(); ++place) {
    const std::string& term = pattern[place];
    const auto first_place = std::ranges::find(pattern, term) - pattern.begin();
    if (triple[place] != (is_variable(term) ? triple[first_place] : term)) {
      return false;
    }
  }
  return true;
}

}  // namespace

Result<std::vector<Solutions>> solve_all(const IntegralDataset& dataset, const Message& question,
                                         const NodeFacts& node, const QueryLimits& limits) {
  Allowance allowance(limits, question.queries().size());
  std::vector<Solutions> solutions;
  for (const Query& query : question.queries()) {
    ASSAY_ASSIGN(solutions.emplace_back(), dataset.solve(query, node, allowance.limits()));
    allowance.spend(solutions.back());
  }
  return solutions;
}

Search::Search(Message question, const QueryLimits& limits)
    : question_(std::move(question)), limits_(limits) {
  for (const Query& query : question_.queries()) {
    Progress& progress = queries_.emplace_back();
    progress.rows.add({}, {});
    progress.patterns_left = query.patterns;
  }
  plan_round();
}

void Search::plan_round() {
  const std::size_t share = std::max<std::size_t>(1, kSubqueriesMax / queries_.size());
  for (auto& [rows, patterns_left, pattern] : queries_) {
    pattern.reset();
    // Once a query has no rows, its other patterns only add their columns.
    while (!pattern && !patterns_left.empty()) {
      const auto best = std::ranges::max_element(
          patterns_left, {}, [&rows = rows](const Triple& each) { return promise_of(each, rows); });
      std::set<Triple> instances = instances_of(*best, rows, share);
      if (instances.empty()) {
        rows = join(rows, rows_of(*best));
      } else {
        pattern = *best;
        subqueries_.merge(instances);
      }
      patterns_left.erase(best);
    }
  }
}

Result<Message> Search::subquestion(const Route& route) const {
  std::string text = route.to_nquads();
  std::size_t number = 0;
  for (const Triple& pattern : subqueries_) {
    const std::string graph = fmt::format("_:q{}", number++);
    for (const std::string& term : pattern) {
      text += (is_variable(term) ? graph + term.substr(2) : term) + ' ';
    }
    text += fmt::format("{0} .\n{0} {1} {2} .\n", graph, terms::kType, terms::kQuery);
  }
  return read_message(text, {.read = {.syntax = rdf::Syntax::nquads}});
}

Result<void> Search::add_own(const IntegralDataset& dataset, const NodeFacts& node,
                             const Message& subquestion) {
  // These cross no wire, and later patterns may thin them out.
  const QueryLimits limits = {kRoundTriplesMax / 2, limits_.work_max};
  ASSAY_ASSIGN(const std::vector<Solutions> own, solve_all(dataset, subquestion, node, limits));
  for (std::size_t index = 0; index < own.size(); ++index) {
    const Triple& pattern = subquestion.queries()[index].patterns.front();
    for (std::size_t row = 0; row < own[index].size(); ++row) {
      found_.try_emplace(fill_in(pattern, own[index], row), own[index].sources(row));
    }
    cut_short(own[index].outcome());
  }
  return {};
}

void Search::add_answer(const Message& subquestion, const Message& answer) {
  std::set<Uri> unanswered;
  for (const Query& query : subquestion.queries()) {
    unanswered.insert(query.uri);
  }
  for (const QueryAnswer& each : read_answer(answer).value_or(std::vector<QueryAnswer>())) {
    if (unanswered.erase(each.query) == 0) {
      continue;
    }
    cut_short(each.outcome.value_or(Outcome::peers_missing));
    for (const ResultGraph& result : each.results) {
      if (found_.size() >= kRoundTriplesMax) {
        cut_short(Outcome::result_limit);
      } else if (result.triples.size() != 1 ||
                 std::ranges::any_of(result.triples[0], is_variable)) {
        cut_short(Outcome::peers_missing);
      } else {
        found_.try_emplace(result.triples[0], result.sources);
      }
    }
  }
  if (!unanswered.empty()) {
    cut_short(Outcome::peers_missing);
  }
}

void Search::cut_short(Outcome reason) {
  outcome_ = outcome_ == Outcome::complete ? reason : outcome_;
}

Solutions Search::rows_of(const Triple& pattern) const {
  std::vector<std::string> variables;
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < pattern.size(); ++place) {
    if (is_variable(pattern[place]) && std::ranges::count(variables, pattern[place]) == 0) {
      variables.push_back(pattern[place]);
      places.push_back(place);
    }
  }
  Solutions rows(variables);
  std::vector<std::string_view> values(places.size());
  // Triples sort by subject, so those of a given one lie together.
  const bool has_subject = !is_variable(pattern[0]);
  for (auto next = found_.lower_bound({has_subject ? pattern[0] : ""});
       next != found_.end() && (!has_subject || next->first[0] == pattern[0]); ++next) {
    const Triple& triple = next->first;
    if (is_instance(triple, pattern)) {
      std::ranges::transform(places, values.begin(),
                             [&](std::size_t place) { return std::string_view(triple[place]); });
      rows.add(values, next->second);
    }
  }
  return rows;
}

void Search::end_round() {
  const Allowance allowance({.work_max = std::min(limits_.work_max, kRowsMax)}, queries_.size());
  for (Progress& query : queries_) {
    if (query.pattern) {
      query.rows = join(query.rows, rows_of(*query.pattern), allowance.limits());
      query.rows.cut_short(outcome_);
    }
  }
  subqueries_.clear();
  found_.clear();
  outcome_ = Outcome::complete;
  plan_round();
}

std::vector<Solutions> Search::solutions() const {
  Allowance allowance(limits_, queries_.size());
  std::vector<Solutions> solutions;
  for (std::size_t index = 0; index < queries_.size(); ++index) {
    solutions.push_back(
        conclude(question_.queries()[index], queries_[index].rows, allowance.limits()));
    allowance.spend(solutions.back());
  }
  return solutions;
}

}  // namespace assay::underlay
