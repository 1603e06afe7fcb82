#include "assay/underlay/subquery.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "assay/base/check.hpp"
#include "assay/underlay/internal/instances.hpp"
#include "assay/underlay/vocabulary.hpp"

namespace assay::underlay {
namespace {

using internal::Values;
using Columns = std::vector<std::size_t>;

Columns columns_of(const Solutions& rows, std::span<const std::string> variables) {
  Columns columns;
  for (const std::string& variable : variables) {
    columns.push_back(std::ranges::find(rows.variables(), variable) - rows.variables().begin());
    ASSAY_CHECK(columns.back() < rows.variables().size());
  }
  return columns;
}

Values pick(const Solutions& rows, std::size_t row, const Columns& columns) {
  Values values;
  for (const std::size_t column : columns) {
    values.push_back(rows.value(row, column));
  }
  return values;
}

}  // namespace

Query subquery(const Query& query, std::span<const std::size_t> patterns) {
  Query part;
  for (const std::size_t number : patterns) {
    part.patterns.push_back(query.patterns.at(number));
  }
  part.variables = variables_of(part.patterns);
  return part;
}

Result<Message> pose(const Query& query, std::span<const std::array<std::string, 2>> about) {
  rdf::Dataset dataset;
  const rdf::Term graph = dataset.fresh_blank();
  const auto term = [&](std::string_view spelling) {
    const rdf::TermView view(spelling);
    return view.is_blank() ? dataset.blank(view.label()) : dataset.intern(view);
  };
  dataset.add({graph, term(terms::kType), term(terms::kQuery)});
  for (const auto& [subject, predicate, object] : query.patterns) {
    dataset.add({term(subject), term(predicate), term(object), graph});
  }
  for (const std::string& variable : query.index) {
    dataset.add({graph, term(terms::kIndex), term(variable)});
  }
  for (const auto& [predicate, object] : about) {
    dataset.add({graph, term(predicate), term(object)});
  }
  return Message::from_dataset(std::move(dataset));
}

Result<Solutions> solutions_in(const Query& query, const QueryAnswer& answer) {
  internal::Instances instances(query);
  Solutions rows(query.variables);
  rows.cut_short(answer.outcome.value_or(Outcome::complete));
  for (const ResultGraph& result : answer.results) {
    const std::size_t before = rows.size();
    ASSAY_TRY(instances.bindings_of(result.triples, [&](const Values& values) {
      rows.add(values, result.sources);
      return rows.size() <= kJoinRowsMax;
    }));
    if (rows.size() == before) {
      return fail(Errc::invalid,
                  fmt::format("the result {} is not a ground instance of its query", result.label));
    }
    if (rows.size() > kJoinRowsMax) {
      rows.cut_short(Outcome::work_limit);
      break;
    }
  }
  return rows;
}

Solutions unite(const Solutions& left, const Solutions& right) {
  Solutions united(left.variables());
  std::set<Values> seen;
  for (const Solutions* rows : {&left, &right}) {
    united.cut_short(rows->outcome());
    const Columns columns = columns_of(*rows, left.variables());
    for (std::size_t row = 0; row < rows->size(); ++row) {
      if (const auto [values, is_new] = seen.insert(pick(*rows, row, columns)); is_new) {
        united.add(*values, rows->sources(row));
      }
    }
  }
  return united;
}

Solutions join(const Solutions& left, const Solutions& right, const QueryLimits& limits) {
  std::vector<std::string> shared;
  std::vector<std::string> added;
  for (const std::string& variable : right.variables()) {
    (std::ranges::count(left.variables(), variable) > 0 ? shared : added).push_back(variable);
  }
  std::map<Values, std::vector<std::size_t>> right_rows;
  const Columns right_key = columns_of(right, shared);
  for (std::size_t row = 0; row < right.size(); ++row) {
    right_rows[pick(right, row, right_key)].push_back(row);
  }
  const Columns left_key = columns_of(left, shared);
  const Columns right_rest = columns_of(right, added);
  added.insert(added.begin(), left.variables().begin(), left.variables().end());
  Solutions joined(added);
  joined.cut_short(left.outcome());
  joined.cut_short(right.outcome());
  for (std::size_t row = 0; row < left.size(); ++row) {
    for (const std::size_t partner : right_rows[pick(left, row, left_key)]) {
      if (joined.size() >= std::min<std::uint64_t>(limits.work_max, kJoinRowsMax)) {
        joined.cut_short(Outcome::work_limit);
        return joined;
      }
      Values values = left.values(row);
      std::ranges::copy(pick(right, partner, right_rest), std::back_inserter(values));
      std::vector<Uri> sources = left.sources(row);
      std::ranges::copy(right.sources(partner), std::back_inserter(sources));
      joined.add(values, sources);
    }
  }
  return joined;
}

Solutions conclude(const Query& query, const Solutions& rows, const QueryLimits& limits) {
  Solutions result(query.variables);
  result.cut_short(rows.outcome());
  const Columns columns = rows.size() == 0 ? Columns() : columns_of(rows, query.variables);
  const internal::Instances instances(query);
  std::set<Values> index_values;
  std::set<std::vector<internal::TripleView>> graphs;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Values values = pick(rows, row, columns);
    Values key = instances.index_of(values);
    if ((!key.empty() && index_values.contains(key)) ||
        !graphs.insert(instances.graph_of(values)).second) {
      continue;
    }
    if (result.size() == limits.results_max) {
      result.cut_short(Outcome::result_limit);
      break;
    }
    index_values.insert(std::move(key));
    result.add(values, rows.sources(row));
  }
  result.sort();
  return result;
}

}  // namespace assay::underlay
