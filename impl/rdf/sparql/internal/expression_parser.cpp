// Expressions and aggregates.
#include <fmt/core.h>

#include <array>
#include <utility>

#include "assay/base/text.hpp"
#include "assay/rdf/sparql/internal/functions.hpp"
#include "assay/rdf/sparql/internal/parser.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Kind = Token::Kind;

constexpr std::array<std::pair<std::string_view, Aggregate::Kind>, 7> kAggregates = {{
    {"COUNT", Aggregate::Kind::count},
    {"SUM", Aggregate::Kind::sum},
    {"MIN", Aggregate::Kind::min},
    {"MAX", Aggregate::Kind::max},
    {"AVG", Aggregate::Kind::avg},
    {"SAMPLE", Aggregate::Kind::sample},
    {"GROUP_CONCAT", Aggregate::Kind::group_concat},
}};

Expression simplified(Expression list) {
  if (list.arguments.size() == 1) {
    return std::move(list.arguments[0]);
  }
  return list;
}

}  // namespace

Expression Parser::expression() {
  const Nested nested(*this);
  Expression any{.kind = Expression::Kind::any_of};
  do {
    any.arguments.push_back(conjunction());
  } while (accept("||"));
  return simplified(std::move(any));
}

Expression Parser::conjunction() {
  Expression all{.kind = Expression::Kind::all_of};
  all.arguments.push_back(relation());
  while (accept("&&")) {
    count_part();
    all.arguments.push_back(relation());
  }
  return simplified(std::move(all));
}

Expression Parser::relation() {
  Expression left = sum();
  for (const std::string_view name : {"=", "!=", "<", ">", "<=", ">="}) {
    if (accept(name)) {
      return operate(name, std::move(left), sum());
    }
  }
  if (!is("IN") && !is("NOT")) {
    return left;
  }
  const bool is_negated = accept("NOT");
  expect("IN");
  Expression in{.kind = Expression::Kind::in, .arguments = arguments()};
  in.arguments.insert(in.arguments.begin(), std::move(left));
  if (is_negated) {
    return operate("!", std::move(in));
  }
  return in;
}

Expression Parser::sum() {
  Expression left = product();
  // In "?a -1" the sign is part of the number, which is then added.
  while (is("+") || is("-") ||
         (is_number() && (token_.value.starts_with('+') || token_.value.starts_with('-')))) {
    count_part();
    const std::string name = is_number() ? "+" : take();
    left = operate(name, std::move(left), product());
  }
  return left;
}

Expression Parser::product() {
  Expression left = unary();
  while (is("*") || is("/")) {
    count_part();
    const std::string name = take();
    left = operate(name, std::move(left), unary());
  }
  return left;
}

Expression Parser::unary() {
  if (!is("!") && !is("+") && !is("-")) {
    return primary();
  }
  const std::string name = take();
  return operate(name, primary());
}

Expression Parser::primary() {
  if (is("(")) {
    return bracketed();
  }
  if (is(Kind::variable)) {
    return {.slot = {true, variable()}};
  }
  if (is_iri()) {
    const std::size_t offset = token_.offset;
    const std::string name = iri();
    return is("(") ? call(name, arguments(), offset) : Expression{.slot = iri_constant(name)};
  }
  if (is_constant()) {
    return {.slot = constant()};
  }
  if (!is(Kind::word)) {
    expected("an expression");
    return {};
  }
  return built_in();
}

bool Parser::is_constraint() const {
  const bool starts_clause =
      is("HAVING") || is("ORDER") || is("LIMIT") || is("OFFSET") || is("VALUES");
  return is("(") || is_iri() || (is(Kind::word) && !starts_clause);
}

Expression Parser::constraint() {
  if (is_iri()) {
    const std::size_t offset = token_.offset;
    const std::string name = iri();
    return call(name, arguments(), offset);
  }
  return is(Kind::word) ? built_in() : bracketed();
}

Expression Parser::bracketed() {
  expect("(");
  Expression inner = expression();
  expect(")");
  return inner;
}

std::vector<Expression> Parser::arguments() {
  expect("(");
  if (is("DISTINCT")) {
    if (!allows_extensions_) {
      refuse(Errc::unsupported, "custom aggregates are not supported", token_.offset);
    }
    take();
  }
  std::vector<Expression> list;
  if (!is(")")) {
    do {
      list.push_back(expression());
    } while (accept(","));
  }
  expect(")");
  return list;
}

Expression Parser::call(std::string_view name, std::vector<Expression> arguments,
                        std::size_t offset) {
  const Function* function = find_function(name);
  const bool is_extension = name.find(':') != std::string_view::npos;
  if (is_extension && allows_extensions_) {
    return {};
  }
  if (function == nullptr) {
    refuse(is_extension ? Errc::unsupported : Errc::bad_syntax,
           is_extension
               ? fmt::format("the extension function <{}> is not supported", printable(name))
               : fmt::format("{} is not a function of SPARQL 1.1", quote(name)),
           offset);
    return {};
  }
  if (arguments.size() < function->arguments_min || arguments.size() > function->arguments_max) {
    refuse(is_extension ? Errc::unsupported : Errc::bad_syntax,
           fmt::format("{} does not take {} arguments", name, arguments.size()), offset);
    return {};
  }
  // Reading a variable that nothing binds keeps a filter from being moved or tested early.
  return {.kind = Expression::Kind::call,
          .slot = function->varies ? Slot{true, new_variable()} : Slot{},
          .function = function,
          .arguments = std::move(arguments)};
}

Expression Parser::operate(std::string_view name, Expression operand) {
  Expression result{.kind = Expression::Kind::call, .function = find_function(name)};
  result.arguments.push_back(std::move(operand));
  return result;
}

Expression Parser::operate(std::string_view name, Expression left, Expression right) {
  Expression result = operate(name, std::move(left));
  result.arguments.push_back(std::move(right));
  return result;
}

Expression Parser::built_in() {
  const std::size_t offset = token_.offset;
  const std::string name = take();
  for (const auto& [word, kind] : kAggregates) {
    if (name == word) {
      return aggregate(kind, offset);
    }
  }
  if (name == "EXISTS") {
    return exists();
  }
  if (name == "NOT") {
    expect("EXISTS");
    return operate("!", exists());
  }
  if (name == "BOUND") {
    expect("(");
    const Slot tested{true, variable()};
    expect(")");
    return {.kind = Expression::Kind::bound, .slot = tested};
  }
  if (name == "COALESCE") {
    return {.kind = Expression::Kind::coalesce, .arguments = arguments()};
  }
  if (name != "IF") {
    return call(name, arguments(), offset);
  }
  Expression choice{.kind = Expression::Kind::choice, .arguments = arguments()};
  if (choice.arguments.size() != 3) {
    refuse(Errc::bad_syntax, "IF takes three arguments", offset);
  }
  return choice;
}

Expression Parser::exists() {
  std::vector<Aggregate>* const aggregates = std::exchange(aggregates_, nullptr);
  const std::size_t block = block_;
  auto pattern = std::make_shared<const Pattern>(group());
  aggregates_ = aggregates;
  block_ = block;
  return {.kind = Expression::Kind::exists, .pattern = std::move(pattern)};
}

Expression Parser::aggregate(Aggregate::Kind kind, std::size_t offset) {
  std::vector<Aggregate>* const aggregates = std::exchange(aggregates_, nullptr);
  if (aggregates == nullptr) {
    refuse(Errc::bad_syntax,
           "an aggregate may stand only in SELECT, HAVING and ORDER BY, and not within another",
           offset);
    return {};
  }
  expect("(");
  Aggregate parsed{.kind = kind, .is_distinct = accept("DISTINCT"), .result = new_variable()};
  if (kind != Aggregate::Kind::count || !accept("*")) {
    parsed.argument = expression();
  }
  if (kind == Aggregate::Kind::group_concat && accept(";")) {
    expect("SEPARATOR");
    expect("=");
    if (!is(Kind::string)) {
      expected("a string");
    }
    parsed.separator = take();
  }
  expect(")");
  aggregates_ = aggregates;
  aggregates->push_back(std::move(parsed));
  return {.slot = {true, aggregates->back().result}};
}

}  // namespace assay::rdf::sparql::internal
