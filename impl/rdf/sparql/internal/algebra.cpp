#include "assay/rdf/sparql/internal/algebra.hpp"

#include <iterator>
#include <utility>

namespace assay::rdf::sparql::internal {
namespace {

using Kind = Pattern::Kind;

Variables as_set(std::vector<Variable> list) {
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
  return list;
}

void collect(const Expression& expression, bool includes_patterns, std::vector<Variable>& found) {
  if (expression.slot.is_variable) {
    found.push_back(expression.slot.index);
  }
  for (const Expression& argument : expression.arguments) {
    collect(argument, includes_patterns, found);
  }
  if (expression.pattern && includes_patterns) {
    const Variables& inner = expression.pattern->mentioned;
    found.insert(found.end(), inner.begin(), inner.end());
  }
}

void bind_always(Pattern& pattern, Slot slot) {
  if (slot.is_variable) {
    for (Variables* set : {&pattern.certain, &pattern.possible, &pattern.mentioned}) {
      *set = united(*set, {slot.index});
    }
  }
}

// An operator whose solutions are, so far, those of `inner`.
Pattern around(Kind kind, Pattern inner) {
  Pattern pattern{.kind = kind,
                  .certain = inner.certain,
                  .possible = inner.possible,
                  .mentioned = inner.mentioned};
  pattern.parts.push_back(std::move(inner));
  return pattern;
}

// Notes that `pattern` looks at whether and how `variables` are bound.
void note_reading(Pattern& pattern, const Variables& variables) {
  pattern.mentioned = united(pattern.mentioned, variables);
  pattern.hidden = united(pattern.hidden, without(variables, pattern.certain));
}

void add_condition(Pattern& pattern, Expression expression) {
  Variables variables = variables_of(expression);
  note_reading(pattern, variables);
  pattern.conditions.push_back({std::move(expression), std::move(variables)});
}

// Whether its parts and conditions can be mixed with those of another join.
bool is_open_join(const Pattern& pattern) {
  return pattern.kind == Kind::join && pattern.hidden.empty();
}

// The operator under `pattern` whose left side alone decides a condition on `variables`, if any.
Pattern* deciding_side(Pattern& pattern, const Variables& variables) {
  if (pattern.kind == Kind::join && pattern.parts.size() == 1) {
    return deciding_side(pattern.parts[0], variables);
  }
  const bool keeps_left = pattern.kind == Kind::left_join || pattern.kind == Kind::minus ||
                          pattern.kind == Kind::extend;
  if (keeps_left && !variables.empty() && without(variables, pattern.parts[0].certain).empty()) {
    return pattern.parts.data();
  }
  return nullptr;
}

}  // namespace

Variables united(const Variables& left, const Variables& right) {
  Variables result;
  std::set_union(left.begin(), left.end(), right.begin(), right.end(), std::back_inserter(result));
  return result;
}

Variables without(const Variables& left, const Variables& right) {
  Variables result = left;
  std::erase_if(result, [&](Variable variable) { return has(right, variable); });
  return result;
}

Variables common(const Variables& left, const Variables& right) {
  return without(left, without(left, right));
}

Variables variables_of(const Expression& expression, bool includes_patterns) {
  std::vector<Variable> found;
  collect(expression, includes_patterns, found);
  return as_set(std::move(found));
}

Pattern make_triple(const Triple& triple) {
  Pattern pattern{.kind = Kind::triple, .triple = triple};
  for (const Slot slot : {triple.subject, triple.predicate, triple.object}) {
    bind_always(pattern, slot);
  }
  return pattern;
}

Pattern make_path(Slot subject, Path path, Slot object) {
  Pattern pattern = make_triple({.subject = subject, .object = object});
  pattern.kind = Kind::path;
  pattern.path = std::move(path);
  return pattern;
}

void join_into(Pattern& left, Pattern right) {
  if (!is_open_join(left)) {
    left = around(Kind::join, std::move(left));
  }
  left.certain = united(left.certain, right.certain);
  left.possible = united(left.possible, right.possible);
  left.mentioned = united(left.mentioned, right.mentioned);
  if (is_open_join(right)) {
    std::move(right.parts.begin(), right.parts.end(), std::back_inserter(left.parts));
    std::move(right.conditions.begin(), right.conditions.end(),
              std::back_inserter(left.conditions));
  } else {
    left.parts.push_back(std::move(right));
  }
}

// Each conjunct goes as far in as it can, so that it is tested early.
void filter(Pattern& pattern, Expression condition) {
  if (condition.kind == Expression::Kind::all_of) {
    for (Expression& conjunct : condition.arguments) {
      filter(pattern, std::move(conjunct));
    }
    return;
  }
  const Variables variables = variables_of(condition);
  Pattern* target = &pattern;
  while (Pattern* side = deciding_side(*target, variables)) {
    target = side;
  }
  if (target->kind != Kind::join) {
    *target = around(Kind::join, std::move(*target));
  }
  add_condition(*target, std::move(condition));
}

Pattern make_left_join(Pattern left, Pattern right, std::vector<Expression> conditions) {
  Pattern pattern = around(Kind::left_join, std::move(left));
  note_reading(pattern, right.mentioned);
  pattern.possible = united(pattern.possible, right.possible);
  pattern.parts.push_back(std::move(right));
  for (Expression& condition : conditions) {
    add_condition(pattern, std::move(condition));
  }
  return pattern;
}

Pattern make_minus(Pattern left, Pattern right) {
  Pattern pattern = around(Kind::minus, std::move(left));
  note_reading(pattern, right.mentioned);
  pattern.columns = common(pattern.possible, right.possible);
  pattern.parts.push_back(std::move(right));
  return pattern;
}

Pattern make_union(std::vector<Pattern> parts) {
  Pattern pattern{.kind = Kind::either, .certain = parts[0].certain};
  for (const Pattern& part : parts) {
    pattern.certain = common(pattern.certain, part.certain);
    pattern.possible = united(pattern.possible, part.possible);
    pattern.mentioned = united(pattern.mentioned, part.mentioned);
  }
  pattern.parts = std::move(parts);
  return pattern;
}

Pattern make_extend(Pattern inner, Variable variable, Expression expression) {
  Pattern pattern = around(Kind::extend, std::move(inner));
  add_condition(pattern, std::move(expression));
  pattern.slot = {true, variable};
  pattern.possible = united(pattern.possible, {variable});
  pattern.mentioned = united(pattern.mentioned, {variable});
  return pattern;
}

Pattern make_graph(Slot name, Pattern inner) {
  Pattern pattern = around(Kind::graph, std::move(inner));
  pattern.slot = name;
  bind_always(pattern, name);
  return pattern;
}

Pattern make_values(std::vector<Variable> columns, std::vector<std::optional<Slot>> cells,
                    std::size_t row_count) {
  std::vector<Variable> undefined;
  for (std::size_t index = 0; index < cells.size(); ++index) {
    if (!cells[index]) {
      undefined.push_back(columns[index % columns.size()]);
    }
  }
  const Variables all = as_set(columns);
  return {.kind = Kind::values,
          .columns = std::move(columns),
          .cells = std::move(cells),
          .row_count = row_count,
          .certain = without(all, as_set(std::move(undefined))),
          .possible = all,
          .mentioned = all};
}

Pattern make_group(Pattern inner, std::vector<Variable> keys, std::vector<Aggregate> aggregates) {
  Pattern pattern = around(Kind::group, std::move(inner));
  pattern.columns = as_set(std::move(keys));
  pattern.certain = common(pattern.certain, pattern.columns);
  pattern.possible = pattern.columns;
  for (const Aggregate& aggregate : aggregates) {
    pattern.possible = united(pattern.possible, {aggregate.result});
  }
  pattern.mentioned = pattern.possible;
  pattern.aggregates = std::move(aggregates);
  return pattern;
}

Pattern make_select(Pattern inner, std::vector<Variable> columns, Modifiers modifiers) {
  Pattern pattern = around(Kind::select, std::move(inner));
  pattern.possible = as_set(columns);
  pattern.mentioned = pattern.possible;
  pattern.certain = common(pattern.certain, pattern.possible);
  pattern.columns = std::move(columns);
  pattern.modifiers = std::move(modifiers);
  return pattern;
}

}  // namespace assay::rdf::sparql::internal
