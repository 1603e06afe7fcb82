// The functional forms (section 17.4.1), and calls.
#include <array>

#include "assay/rdf/sparql/internal/evaluator.hpp"
#include "assay/rdf/sparql/internal/functions.hpp"

namespace assay::rdf::sparql::internal {

using Kind = Expression::Kind;

Value Evaluator::evaluate(const Expression& expression, const Scope& scope) {
  if (!context_.spend()) {
    return {};
  }
  const Slot slot = expression.slot;
  switch (expression.kind) {
    case Kind::term:
      return slot.is_variable ? context_.value_of(scope.row[slot.index]) : constants_[slot.index];
    case Kind::call:
      return evaluate_call(expression, scope);
    case Kind::any_of:
    case Kind::all_of:
      return evaluate_connective(expression, scope);
    case Kind::in:
      return evaluate_in(expression, scope);
    case Kind::bound:
      return Value::of_boolean(scope.row[slot.index] != 0);
    case Kind::exists:
      return Value::of_boolean(exists(*expression.pattern, scope));
    case Kind::choice: {
      const std::optional<bool> truth = effective_truth(evaluate(expression.arguments[0], scope));
      return truth ? evaluate(expression.arguments[*truth ? 1 : 2], scope) : Value{};
    }
    case Kind::coalesce:
      break;
  }
  for (const Expression& argument : expression.arguments) {
    if (Value value = evaluate(argument, scope); !value.is_error()) {
      return value;
    }
  }
  return {};
}

TermId Evaluator::evaluate_to_term(const Expression& expression, const Scope& scope) {
  if (expression.kind == Kind::term && expression.slot.is_variable) {
    return scope.row[expression.slot.index];
  }
  return context_.id_of(evaluate(expression, scope));
}

bool Evaluator::holds(const Expression& condition, const Scope& scope) {
  return effective_truth(evaluate(condition, scope)).value_or(false);
}

Value Evaluator::evaluate_call(const Expression& call, const Scope& scope) {
  const auto run = [&](Arguments values) {
    std::size_t bytes = 0;
    for (const Value& value : values) {
      if (value.is_error()) {
        return Value{};
      }
      bytes += value.text.size();
    }
    return context_.spend_on_text(bytes) ? call.function->run(values, context_) : Value{};
  };
  const std::vector<Expression>& arguments = call.arguments;
  if (arguments.size() == 1) {
    return run(std::array{evaluate(arguments[0], scope)});
  }
  if (arguments.size() == 2) {
    return run(std::array{evaluate(arguments[0], scope), evaluate(arguments[1], scope)});
  }
  std::vector<Value> values;
  values.reserve(arguments.size());
  std::size_t owned_bytes = 0;
  for (const Expression& argument : arguments) {
    values.push_back(evaluate(argument, scope));
    owned_bytes += values.back().storage ? values.back().storage->size() : 0;
    context_.allows_text(owned_bytes);
  }
  return run(values);
}

// An error matters only if no operand decides the result (section 17.2).
Value Evaluator::evaluate_connective(const Expression& list, const Scope& scope) {
  const bool deciding = list.kind == Kind::any_of;
  bool has_error = false;
  for (const Expression& operand : list.arguments) {
    const std::optional<bool> truth = effective_truth(evaluate(operand, scope));
    if (truth == deciding) {
      return Value::of_boolean(deciding);
    }
    has_error = has_error || !truth;
  }
  return has_error ? Value{} : Value::of_boolean(!deciding);
}

Value Evaluator::evaluate_in(const Expression& in, const Scope& scope) {
  const Value sought = evaluate(in.arguments[0], scope);
  bool has_error = false;
  for (const Expression& member : std::span(in.arguments).subspan(1)) {
    const std::optional<bool> is_equal = are_equal(sought, evaluate(member, scope));
    if (is_equal.value_or(false)) {
      return Value::of_boolean(true);
    }
    has_error = has_error || !is_equal;
  }
  return has_error ? Value{} : Value::of_boolean(false);
}

bool Evaluator::exists(const Pattern& pattern, const Scope& scope) {
  const Row fixed = scope.row;
  return !solve(pattern, {scope.row, scope.graph, &fixed}, [] { return false; });
}

}  // namespace assay::rdf::sparql::internal
