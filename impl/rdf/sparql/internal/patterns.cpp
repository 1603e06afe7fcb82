// The operators of section 18.5 that need not hold their solutions.
#include <array>

#include "assay/rdf/sparql/internal/evaluator.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Kind = Pattern::Kind;

// The triples that every solution of `pattern` matches in the active graph.
void collect_required(const Pattern& pattern, std::vector<const Triple*>& triples) {
  if (pattern.kind == Kind::triple) {
    triples.push_back(&pattern.triple);
  } else if (pattern.kind == Kind::join) {
    for (const Pattern& part : pattern.parts) {
      collect_required(part, triples);
    }
  } else if (pattern.kind == Kind::left_join || pattern.kind == Kind::minus ||
             pattern.kind == Kind::extend) {
    collect_required(pattern.parts[0], triples);
  }
}

}  // namespace

Evaluator::Evaluator(const ParsedQuery& query, const GraphView& graphs, Context& context)
    : graphs_(graphs), context_(context), names_(query.names), constants_(1) {
  for (const std::string_view spelling : query.constants.spellings().subspan(1)) {
    constants_.push_back(context.make(spelling));
  }
}

bool Evaluator::solve(const Pattern& pattern, const Scope& scope, Sink sink) {
  if (!context_.spend()) {
    return false;
  }
  if (pattern.hidden.empty()) {
    return solve_operator(pattern, scope, sink);
  }
  const auto search = [&](Sink found) { return solve_operator(pattern, scope, found); };
  return solve_without(pattern.hidden, scope, search, sink);
}

// Searches with `variables` unbound, and keeps the solutions that agree with what they were.
bool Evaluator::solve_without(const Variables& variables, const Scope& scope,
                              absl::FunctionRef<bool(Sink)> search, Sink sink) {
  std::vector<Variable> cleared;
  std::vector<TermId> terms;
  for (const Variable variable : variables) {
    if (scope.row[variable] != 0 && !scope.is_fixed(variable)) {
      cleared.push_back(variable);
      terms.push_back(std::exchange(scope.row[variable], 0));
    }
  }
  if (cleared.empty()) {
    return search(sink);
  }
  const bool goes_on = search([&] { return bind(cleared, terms, scope.row, sink); });
  for (std::size_t index = 0; index < cleared.size(); ++index) {
    scope.row[cleared[index]] = terms[index];
  }
  return goes_on;
}

bool Evaluator::solve_operator(const Pattern& pattern, const Scope& scope, Sink sink) {
  switch (pattern.kind) {
    case Kind::triple:
      return solve_triple(pattern.triple, scope, sink);
    case Kind::path:
      return solve_path(pattern, scope, sink);
    case Kind::join:
      if (pattern.parts.size() == 1 && pattern.conditions.empty()) {
        return solve(pattern.parts[0], scope, sink);
      }
      return solve_steps(plan(pattern, scope), scope, sink);
    case Kind::left_join:
      return solve_left_join(pattern, scope, sink);
    case Kind::minus:
      return solve(pattern.parts[0], scope,
                   [&] { return is_subtracted(pattern, scope) || sink(); });
    case Kind::either:
      for (const Pattern& part : pattern.parts) {
        if (!solve(part, scope, sink)) {
          return false;
        }
      }
      return true;
    case Kind::extend:
      return solve_extend(pattern, scope, sink);
    case Kind::graph:
      return solve_graph(pattern, scope, sink);
    default:
      return solve_table(table_of(pattern, scope.graph), scope.row, sink);
  }
}

// Calls `sink` with the variables bound, unless one is bound to something else. Zero binds nothing.
bool Evaluator::bind(std::span<const Variable> variables, Cells terms, Row& row, Sink sink) {
  // A frame for each 64 variables lets one word note which were bound here.
  constexpr std::size_t kWordBits = 64;
  const std::size_t count = std::min(variables.size(), kWordBits);
  std::uint64_t bound_here = 0;
  bool agrees = true;
  for (std::size_t index = 0; index < count && agrees; ++index) {
    TermId& cell = row[variables[index]];
    if (cell == 0) {
      cell = terms[index];
      bound_here |= std::uint64_t{1} << index;
    }
    agrees = cell == terms[index] || terms[index] == 0;
  }
  const bool goes_on =
      !agrees ||
      (count == variables.size() ? sink()
                                 : bind(variables.subspan(count), terms.subspan(count), row, sink));
  for (; bound_here != 0; bound_here &= bound_here - 1) {
    row[variables[__builtin_ctzll(bound_here)]] = 0;
  }
  return goes_on;
}

bool Evaluator::bind(Slot slot, TermId term, Row& row, Sink sink) {
  return slot.is_variable ? bind({&slot.index, 1}, {&term, 1}, row, sink) : sink();
}

TermId Evaluator::term_or_any(Slot slot, const Row& row) const {
  if (!slot.is_variable) {
    return constant(slot);
  }
  return row[slot.index] == 0 ? kAny : row[slot.index];
}

IdQuad Evaluator::quad_of(const Triple& triple, const Row& row, TermId graph) const {
  return {term_or_any(triple.subject, row), term_or_any(triple.predicate, row),
          term_or_any(triple.object, row), graph};
}

bool Evaluator::solve_triple(const Triple& triple, const Scope& scope, Sink sink) {
  const IdQuad pattern = quad_of(triple, scope.row, scope.graph);
  std::array<Variable, 3> variables{};
  std::array<TermId IdQuad::*, 3> positions{};
  std::size_t count = 0;
  for (const auto& [slot, position] : {std::pair(triple.subject, &IdQuad::subject),
                                       std::pair(triple.predicate, &IdQuad::predicate),
                                       std::pair(triple.object, &IdQuad::object)}) {
    if (pattern.*position == kAny) {
      variables[count] = slot.index;
      positions[count++] = position;
    }
  }
  return graphs_.scan(pattern, [&](const IdQuad& quad) {
    std::array<TermId, 3> terms{};
    for (std::size_t index = 0; index < count; ++index) {
      terms[index] = quad.*positions[index];
    }
    return bind({variables.data(), count}, terms, scope.row, sink);
  });
}

bool Evaluator::solve_steps(std::span<const Step> steps, const Scope& scope, Sink sink) {
  const Step& step = steps.front();
  for (const Expression* condition : step.conditions) {
    if (!holds(*condition, scope)) {
      return true;
    }
  }
  if (step.part == nullptr) {
    return sink();
  }
  if (steps[1].part == nullptr && steps[1].conditions.empty()) {
    return solve(*step.part, scope, sink);
  }
  return solve(*step.part, scope, [&] { return solve_steps(steps.subspan(1), scope, sink); });
}

bool Evaluator::solve_left_join(const Pattern& pattern, const Scope& scope, Sink sink) {
  return solve(pattern.parts[0], scope, [&] {
    bool is_matched = false;
    const bool goes_on = solve(pattern.parts[1], scope, [&] {
      for (const Condition& condition : pattern.conditions) {
        if (!holds(condition.expression, scope)) {
          return true;
        }
      }
      is_matched = true;
      return sink();
    });
    return goes_on && (is_matched || sink());
  });
}

// Whether the right side has a solution that agrees with the row and shares a variable with it.
bool Evaluator::is_subtracted(const Pattern& minus, const Scope& scope) {
  const Pattern& right = minus.parts[1];
  Variables shared;
  for (const Variable variable : minus.columns) {
    if (scope.row[variable] != 0 && has(right.certain, variable)) {
      return !solve(right, scope, [] { return false; });
    }
    if (scope.row[variable] != 0) {
      shared.push_back(variable);
    }
  }
  const auto search = [&](Sink agreeing) {
    return solve(right, scope, [&] {
      const auto is_unbound = [&](Variable variable) { return scope.row[variable] == 0; };
      return std::all_of(shared.begin(), shared.end(), is_unbound) || agreeing();
    });
  };
  return !shared.empty() && !solve_without(shared, scope, search, [] { return false; });
}

bool Evaluator::solve_extend(const Pattern& pattern, const Scope& scope, Sink sink) {
  return solve(pattern.parts[0], scope, [&] {
    if (pattern.parts[0].kind != Kind::extend) {
      context_.begin_solution();
    }
    return bind(pattern.slot, evaluate_to_term(pattern.conditions[0].expression, scope), scope.row,
                sink);
  });
}

// Some of the named graphs, outside which `inner` has no solution, if that is quicker to find out
// than it is to try them all.
std::optional<RowSet> Evaluator::likely_graphs(const Pattern& inner, const Row& row) {
  constexpr std::size_t kFewGraphs = 4;
  if (graphs_.named().size() <= kFewGraphs) {
    return std::nullopt;
  }
  std::vector<const Triple*> required;
  collect_required(inner, required);
  for (const Triple* triple : required) {
    const IdQuad pattern = quad_of(*triple, row, kAny);
    if (graphs_.estimate(pattern) < graphs_.named().size()) {
      RowSet graphs(1);
      graphs_.scan(pattern, [&](const IdQuad& quad) {
        graphs.insert(quad.graph);
        return true;
      });
      return graphs;
    }
  }
  return std::nullopt;
}

bool Evaluator::solve_graph(const Pattern& pattern, const Scope& scope, Sink sink) {
  const auto solve_in = [&](TermId graph) {
    return bind(pattern.slot, graph, scope.row, [&] {
      return solve(pattern.parts[0], {scope.row, graph, scope.fixed}, sink);
    });
  };
  if (const TermId named = term_or_any(pattern.slot, scope.row); named != kAny) {
    return !graphs_.is_named(named) || solve_in(named);
  }
  const std::optional<RowSet> likely = likely_graphs(pattern.parts[0], scope.row);
  const std::size_t count = likely ? likely->size() : graphs_.named().size();
  for (std::size_t index = 0; index < count; ++index) {
    if (!solve_in(likely ? (*likely)[index][0] : graphs_.named()[index])) {
      return false;
    }
  }
  return true;
}

}  // namespace assay::rdf::sparql::internal
