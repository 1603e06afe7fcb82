// IntegralDataset's queries.

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "assay/base/internal/system_failure.hpp"
#include "assay/underlay/integral_dataset.hpp"
#include "assay/underlay/internal/implications.hpp"
#include "assay/underlay/internal/spelling.hpp"

namespace assay::underlay {
namespace {

using internal::is_variable;

// Two bindings can give one graph only if some triple could match two of the patterns.
bool may_repeat_graphs(const Query& query) {
  const auto agree = [](const std::string& left, const std::string& right) {
    return is_variable(left) || is_variable(right) || left == right;
  };
  for (auto first = query.patterns.begin(); first != query.patterns.end(); ++first) {
    for (auto second = first + 1; second != query.patterns.end(); ++second) {
      if (std::ranges::equal(*first, *second, agree)) {
        return true;
      }
    }
  }
  return false;
}

enum class Rows { one_a_graph, every_binding };

// One query over one view.
class Evaluation {
 public:
  Evaluation(const rdf::QuadView& view, const Query& query, Rows rows, const QueryLimits& limits)
      : view_(view),
        query_(query),
        rows_(rows),
        limits_(limits),
        terms_(view),
        checks_graphs_(rows == Rows::one_a_graph && may_repeat_graphs(query)),
        solutions_(query.variables) {}

  Result<Solutions> run(const NodeFacts& node);

 private:
  std::size_t column_of(const std::string& variable) const {
    return std::ranges::find(query_.variables, variable) - query_.variables.begin();
  }
  Result<rdf::JoinQuery> translate();
  bool is_new_graph(std::span<const rdf::StoredQuad> quads);
  std::uint32_t message_of(rdf::TermId graph);
  rdf::Verdict take(const rdf::Match& match);

  const rdf::QuadView& view_;
  const Query& query_;
  Rows rows_;
  QueryLimits limits_;
  internal::QueryTerms terms_;
  bool checks_graphs_;
  Solutions solutions_;
  std::unordered_set<std::u32string> graphs_;
  std::unordered_map<rdf::TermId, std::uint32_t> messages_;  // By graph, as cite() numbers them.
  bool has_stray_graph_ = false;
  // Kept from row to row, to allocate once.
  std::vector<std::array<rdf::TermId, 3>> triples_;
  std::vector<std::string_view> values_;
  std::vector<Solutions::Citation> citations_;
};

Result<rdf::JoinQuery> Evaluation::translate() {
  const std::vector<std::string> used = variables_of(query_.patterns);
  const auto is_used = [&](const std::string& name) { return std::ranges::count(used, name) > 0; };
  if (!std::ranges::is_permutation(used, query_.variables) ||
      !std::ranges::all_of(query_.index, is_used)) {
    return fail(Errc::invalid, "a query's variables and index must be those of its patterns");
  }
  const auto slot = [&](const std::string& term) {
    return is_variable(term) ? rdf::Slot::variable(column_of(term))
                             : rdf::Slot::term(terms_.id(term));
  };
  rdf::JoinQuery join{.variable_count = query_.variables.size()};
  for (const auto& [subject, predicate, object] : query_.patterns) {
    join.patterns.push_back({slot(subject), slot(predicate), slot(object)});
  }
  if (rows_ == Rows::one_a_graph) {
    for (const std::string& variable : query_.index) {
      join.distinct_variables.push_back(column_of(variable));
    }
  }
  return join;
}

bool Evaluation::is_new_graph(std::span<const rdf::StoredQuad> quads) {
  triples_.clear();
  for (const rdf::StoredQuad& quad : quads) {
    triples_.push_back({quad.subject, quad.predicate, quad.object});
  }
  std::ranges::sort(triples_);
  triples_.erase(std::unique(triples_.begin(), triples_.end()), triples_.end());
  std::u32string key(3 * triples_.size(), 0);
  for (std::size_t index = 0; index < key.size(); ++index) {
    key[index] = static_cast<char32_t>(triples_[index / 3][index % 3]);
  }
  return graphs_.insert(std::move(key)).second;
}

std::uint32_t Evaluation::message_of(rdf::TermId graph) {
  const auto [entry, is_new] = messages_.try_emplace(graph);
  if (is_new) {
    const std::optional<Uri> uri = internal::uri_of(view_.spelling(graph));
    has_stray_graph_ = has_stray_graph_ || !uri;
    entry->second = solutions_.cite(uri.value_or(Uri()).message);
  }
  return entry->second;
}

rdf::Verdict Evaluation::take(const rdf::Match& match) {
  if (checks_graphs_ && !is_new_graph(match.quads)) {
    return rdf::Verdict::reject;
  }
  if (solutions_.size() == limits_.results_max) {
    solutions_.cut_short(Outcome::result_limit);
    return rdf::Verdict::stop;
  }
  values_.clear();
  for (const rdf::TermId value : match.values) {
    values_.push_back(terms_.spelling(value));
  }
  citations_.clear();
  for (const rdf::StoredQuad& quad : match.quads) {
    if (quad.graph != rdf::kAnyTerm) {
      citations_.push_back({message_of(quad.graph), quad.position});
    }
  }
  solutions_.add_cited(values_, citations_);
  return rdf::Verdict::keep;
}

Result<Solutions> Evaluation::run(const NodeFacts& node) {
  ASSAY_ASSIGN(rdf::JoinQuery join, translate());
  std::optional<internal::Implications> implications;
  if (std::ranges::any_of(query_.patterns, internal::may_be_implied)) {
    join.implied = &implications.emplace(view_, terms_, node);
  }
  rdf::WorkLimit work{.steps_max = limits_.work_max};
  const Result<void> joined =
      rdf::Join(view_, std::move(join)).run(work, [this](const auto& match) {
        return take(match);
      });
  ASSAY_TRY(view_.status());
  if (has_stray_graph_) {
    return damaged("the integral dataset", "it has a graph of no message");
  }
  if (work.steps > work.steps_max) {
    solutions_.cut_short(Outcome::work_limit);
  } else {
    ASSAY_TRY(joined);
  }
  solutions_.sort();
  return std::move(solutions_);
}

}  // namespace

Result<Solutions> IntegralDataset::solve(const Query& query, const NodeFacts& node,
                                         const QueryLimits& limits) const {
  ASSAY_ASSIGN(const rdf::QuadView view, quads_.read());
  return Evaluation(view, query, Rows::one_a_graph, limits).run(node);
}

Result<Solutions> IntegralDataset::match(const Query& query, const NodeFacts& node,
                                         const QueryLimits& limits) const {
  ASSAY_ASSIGN(const rdf::QuadView view, quads_.read());
  return Evaluation(view, query, Rows::every_binding, limits).run(node);
}

}  // namespace assay::underlay
