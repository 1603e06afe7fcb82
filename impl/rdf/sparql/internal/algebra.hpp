#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "assay/rdf/sparql/query.hpp"

// A query as the algebra of SPARQL 1.1, section 18. Section numbers in this folder are of that
// text.
namespace assay::rdf::sparql::internal {

using Variable = std::uint32_t;

// Ascending, with no repeats.
using Variables = std::vector<Variable>;
Variables united(const Variables& left, const Variables& right);
Variables common(const Variables& left, const Variables& right);
Variables without(const Variables& left, const Variables& right);
inline bool has(const Variables& variables, Variable variable) {
  return std::binary_search(variables.begin(), variables.end(), variable);
}

// A variable, or a term of ParsedQuery::constants.
struct Slot {
  bool is_variable = false;
  std::uint32_t index = 0;

  bool operator==(const Slot&) const = default;
};

struct Triple {
  Slot subject;
  Slot predicate;
  Slot object;
};

struct Function;
struct Pattern;

struct Expression {
  // A call is an error if an argument is; the others decide for themselves (section 17.4.1).
  enum class Kind { term, call, any_of, all_of, choice, coalesce, bound, in, exists };

  Kind kind = Kind::term;
  Slot slot;
  const Function* function = nullptr;
  std::vector<Expression> arguments;
  std::shared_ptr<const Pattern> pattern;
};

Variables variables_of(const Expression& expression, bool includes_patterns = true);

struct Condition {
  Expression expression;
  Variables variables;
};

struct Path {
  // `other_than` is a forward step by any predicate but those of `parts`.
  enum class Kind { link, inverse, sequence, either, any_count, some, optional, other_than };

  Kind kind = Kind::link;
  Slot predicate;
  std::vector<Path> parts;
};

struct Aggregate {
  enum class Kind { count, sum, min, max, avg, sample, group_concat };

  Kind kind = Kind::count;
  bool is_distinct = false;
  std::optional<Expression> argument;  // None for "*".
  std::string separator = " ";
  Variable result = 0;
};

struct OrderKey {
  Expression expression;
  bool is_descending = false;
};

struct Modifiers {
  std::vector<OrderKey> order;
  bool is_distinct = false;
  std::uint64_t offset = 0;
  std::uint64_t limit = std::numeric_limits<std::uint64_t>::max();
};

// Made by the functions below, which keep the sets of variables true.
struct Pattern {
  enum class Kind {
    join,       // Of `parts`, where `conditions` hold. With no parts it has one solution.
    triple,     // `triple`
    path,       // `path` from the subject of `triple` to its object.
    left_join,  // parts[0] with parts[1], where `conditions` hold.
    minus,      // parts[0] less parts[1], which share `columns`.
    either,     // The union of `parts`.
    extend,     // parts[0], with `slot` bound to conditions[0].
    graph,      // parts[0] in the graph `slot`.
    values,     // `cells` under `columns`.
    group,      // parts[0] by `columns`, with `aggregates`.
    select,     // parts[0] projected on `columns`, under `modifiers`.
  };

  Kind kind = Kind::join;
  std::vector<Pattern> parts;
  std::vector<Condition> conditions;
  Triple triple;
  Path path;
  Slot slot;
  std::vector<Variable> columns;
  std::vector<std::optional<Slot>> cells;
  std::size_t row_count = 0;
  std::vector<Aggregate> aggregates;
  Modifiers modifiers;

  Variables certain;    // Bound in every solution.
  Variables possible;   // In scope (section 18.2.1).
  Variables mentioned;  // Those, and the ones that it only reads.
  // Patterns are matched under the bindings found so far, but the algebra is defined bottom-up.
  // These are the variables for which that would make a difference.
  Variables hidden;
};

Pattern make_triple(const Triple& triple);
Pattern make_path(Slot subject, Path path, Slot object);
void join_into(Pattern& left, Pattern right);
void filter(Pattern& pattern, Expression condition);
Pattern make_left_join(Pattern left, Pattern right, std::vector<Expression> conditions);
Pattern make_minus(Pattern left, Pattern right);
Pattern make_union(std::vector<Pattern> parts);
Pattern make_extend(Pattern inner, Variable variable, Expression expression);
Pattern make_graph(Slot name, Pattern inner);
Pattern make_values(std::vector<Variable> columns, std::vector<std::optional<Slot>> cells,
                    std::size_t row_count);
Pattern make_group(Pattern inner, std::vector<Variable> keys, std::vector<Aggregate> aggregates);
Pattern make_select(Pattern inner, std::vector<Variable> columns, Modifiers modifiers);

struct ParsedQuery {
  Form form = Form::select;
  std::string base;
  Prefixes prefixes;
  std::vector<std::string> from;
  std::vector<std::string> from_named;
  TermTable constants;
  // By variable. Empty for one that stands for a blank node or for an intermediate result.
  std::vector<std::string> names;
  Pattern root;  // A select, whatever the form.
  std::vector<Triple> construct_template;
  std::vector<Slot> described;
};

}  // namespace assay::rdf::sparql::internal
