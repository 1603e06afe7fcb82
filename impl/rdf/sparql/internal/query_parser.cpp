// The forms of a query and its solution modifiers (sections 18.2.4 and 18.2.5).
#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "assay/rdf/sparql/internal/parser.hpp"

namespace assay::rdf::sparql::internal {

using Kind = Token::Kind;

Result<ParsedQuery> Parser::parse() {
  if (begins_update()) {
    refuse(Errc::unsupported, fmt::format("SPARQL Update ({}) is not supported", token_.value),
           token_.offset);
    return fail(*unsupported_);
  }
  if (is("SELECT")) {
    Selection selection = select_clause();
    dataset_clauses();
    query_.root = finish_select(std::move(selection), where_clause());
  } else if (accept("ASK")) {
    query_.form = Form::ask;
    dataset_clauses();
    query_.root = finish_select({}, where_clause());
  } else if (accept("CONSTRUCT")) {
    construct_query();
  } else if (accept("DESCRIBE")) {
    describe_query();
  } else {
    expected("SELECT, ASK, CONSTRUCT or DESCRIBE");
  }
  if (!is(Kind::end)) {
    expected("the end of the query");
  }
  if (error_ || unsupported_) {
    return fail(error_ ? *error_ : *unsupported_);
  }
  return std::move(query_);
}

bool Parser::begins_update() {
  prologue();
  const auto words = {"INSERT", "DELETE", "WITH", "LOAD", "CLEAR",
                      "CREATE", "DROP",   "COPY", "MOVE", "ADD"};
  return std::any_of(words.begin(), words.end(), [this](const char* word) { return is(word); });
}

void Parser::prologue() {
  while (is("BASE") || is("PREFIX")) {
    std::optional<std::string> prefix;
    if (take() == "PREFIX") {
      if (!is(Kind::prefixed_name) || token_.value.find(':') + 1 != token_.value.size()) {
        expected("a prefix that ends with ':'");
        return;
      }
      prefix = take();
      prefix->pop_back();
    }
    if (!is(Kind::iri)) {
      expected("an IRI in angle brackets");
    }
    std::string target = iri();
    (prefix ? query_.prefixes[*prefix] : query_.base) = std::move(target);
  }
}

void Parser::dataset_clauses() {
  while (accept("FROM")) {
    std::vector<std::string>& list = accept("NAMED") ? query_.from_named : query_.from;
    list.push_back(iri());
  }
}

void Parser::construct_query() {
  query_.form = Form::construct;
  Pattern pattern;
  if (is("{")) {
    query_.construct_template = triples_template();
    labels_.clear();
    dataset_clauses();
    pattern = where_clause();
  } else {
    dataset_clauses();
    expect("WHERE");
    query_.construct_template = triples_template();
    join_triples(pattern, {.plain = query_.construct_template});
  }
  query_.root = finish_select({}, std::move(pattern));
}

void Parser::describe_query() {
  query_.form = Form::describe;
  const bool is_all = accept("*");
  if (!is_all) {
    do {
      query_.described.push_back(variable_or_iri());
    } while (is(Kind::variable) || is_iri());
  }
  dataset_clauses();
  query_.root = finish_select({}, is("WHERE") || is("{") ? where_clause() : Pattern{});
  if (is_all) {
    for (const Variable column : query_.root.columns) {
      query_.described.push_back({true, column});
    }
  }
}

Parser::Selection Parser::select_clause() {
  expect("SELECT");
  Selection selection;
  selection.is_distinct = accept("DISTINCT") || accept("REDUCED");
  selection.offset = token_.offset;
  selection.is_all = accept("*");
  if (selection.is_all) {
    return selection;
  }
  aggregates_ = &selection.aggregates;
  while (is(Kind::variable) || is("(")) {
    Projected item{.offset = token_.offset};
    if (accept("(")) {
      item.expression = expression();
      expect("AS");
      item.variable = variable();
      expect(")");
    } else {
      item.variable = variable();
    }
    count_part();
    selection.items.push_back(std::move(item));
  }
  aggregates_ = nullptr;
  if (selection.items.empty()) {
    expected("'*', a variable or (expression AS ?name)");
  }
  return selection;
}

Pattern Parser::where_clause() {
  accept("WHERE");
  return group();
}

Pattern Parser::finish_select(Selection selection, Pattern pattern) {
  std::vector<Variable> keys = group_clause(pattern);
  aggregates_ = &selection.aggregates;
  Expression having{.kind = Expression::Kind::all_of};
  if (accept("HAVING")) {
    do {
      having.arguments.push_back(constraint());
    } while (is_constraint());
  }
  Modifiers modifiers{.order = order_clause(), .is_distinct = selection.is_distinct};
  aggregates_ = nullptr;
  slice_clauses(modifiers);

  if (!keys.empty() || !selection.aggregates.empty()) {
    Variables key_set = keys;
    std::sort(key_set.begin(), key_set.end());
    check_grouping(selection, key_set);
    // In HAVING and ORDER BY, a variable that is not a key means a sample of it.
    Variables sampled = variables_of(having, false);
    for (const OrderKey& key : modifiers.order) {
      sampled = united(sampled, variables_of(key.expression, false));
    }
    for (const Projected& item : selection.items) {
      sampled = without(sampled, {item.variable});
    }
    for (const Variable each : common(without(sampled, key_set), pattern.possible)) {
      selection.aggregates.push_back({.kind = Aggregate::Kind::sample,
                                      .argument = Expression{.slot = {true, each}},
                                      .result = each});
    }
    pattern = make_group(std::move(pattern), std::move(keys), std::move(selection.aggregates));
  }
  filter(pattern, std::move(having));
  if (accept("VALUES")) {
    join_into(pattern, data_block());
  }
  std::vector<Variable> columns = project(selection, pattern);
  return make_select(std::move(pattern), std::move(columns), std::move(modifiers));
}

std::vector<Variable> Parser::group_clause(Pattern& pattern) {
  std::vector<Variable> keys;
  if (!accept("GROUP")) {
    return keys;
  }
  expect("BY");
  do {
    const std::size_t offset = token_.offset;
    const bool is_bracketed = accept("(");
    const bool is_plain = !is_bracketed && is(Kind::variable);
    Expression key = is_bracketed ? expression() : (is_plain ? primary() : constraint());
    const bool is_named = is_bracketed && accept("AS");
    if (!is_named && key.kind == Expression::Kind::term && key.slot.is_variable) {
      keys.push_back(key.slot.index);
    } else {
      keys.push_back(is_named ? variable() : new_variable());
      bind(pattern, keys.back(), std::move(key), offset);
    }
    if (is_bracketed) {
      expect(")");
    }
  } while (is(Kind::variable) || is_constraint());
  return keys;
}

std::vector<OrderKey> Parser::order_clause() {
  std::vector<OrderKey> order;
  if (!accept("ORDER")) {
    return order;
  }
  expect("BY");
  do {
    count_part();
    const bool is_descending = accept("DESC");
    if (is_descending || accept("ASC")) {
      order.push_back({bracketed(), is_descending});
    } else {
      order.push_back({is(Kind::variable) ? primary() : constraint()});
    }
  } while (is(Kind::variable) || is_constraint());
  return order;
}

void Parser::slice_clauses(Modifiers& modifiers) {
  const auto clause = [this](std::string_view word, std::uint64_t& count) {
    if (!accept(word)) {
      return false;
    }
    if (!is(Kind::integer) || token_.value.starts_with('+') || token_.value.starts_with('-')) {
      expected("a whole number with no sign");
    }
    const std::string digits = take();
    count = std::numeric_limits<std::uint64_t>::max();  // It stays if there are too many digits.
    std::from_chars(digits.data(), digits.data() + digits.size(), count);
    return true;
  };
  const bool has_limit = clause("LIMIT", modifiers.limit);
  if (clause("OFFSET", modifiers.offset) && !has_limit) {
    clause("LIMIT", modifiers.limit);
  }
}

// Section 11.4.
void Parser::check_grouping(const Selection& selection, Variables keys) {
  if (selection.is_all && selection.offset > 0) {
    refuse(Errc::bad_syntax, "SELECT * cannot be used with groups; list the keys and aggregates",
           selection.offset);
  }
  for (const Projected& item : selection.items) {
    const Variables used =
        item.expression ? variables_of(*item.expression, false) : Variables{item.variable};
    for (const Variable each : without(used, keys)) {
      if (!query_.names[each].empty()) {
        refuse(Errc::bad_syntax,
               fmt::format("?{0} is not a key of the groups; add it to GROUP BY, or use an "
                           "aggregate such as SAMPLE(?{0})",
                           query_.names[each]),
               item.offset);
      }
    }
    keys = united(keys, {item.variable});
  }
}

std::vector<Variable> Parser::project(Selection& selection, Pattern& pattern) {
  std::vector<Variable> columns;
  if (selection.is_all) {
    columns = pattern.possible;
    std::erase_if(columns, [this](Variable each) { return query_.names[each].empty(); });
  }
  for (Projected& item : selection.items) {
    if (item.expression) {
      bind(pattern, item.variable, std::move(*item.expression), item.offset);
    }
    if (std::find(columns.begin(), columns.end(), item.variable) == columns.end()) {
      columns.push_back(item.variable);
    }
  }
  return columns;
}

void Parser::bind(Pattern& pattern, Variable variable, Expression expression, std::size_t offset) {
  if (has(pattern.possible, variable)) {
    refuse(Errc::bad_syntax,
           fmt::format("?{} is already in use here; give AS a new name", query_.names[variable]),
           offset);
  }
  count_part();
  if (!error_) {
    pattern = make_extend(std::move(pattern), variable, std::move(expression));
  }
}

}  // namespace assay::rdf::sparql::internal
