#pragma once

#include <absl/functional/function_ref.h>

#include <map>
#include <span>
#include <utility>
#include <vector>

#include "assay/rdf/sparql/internal/algebra.hpp"
#include "assay/rdf/sparql/internal/context.hpp"
#include "assay/rdf/sparql/internal/graph_view.hpp"
#include "assay/rdf/sparql/internal/row_set.hpp"

namespace assay::rdf::sparql::internal {

// Evaluates the algebra depth first, in one row of bindings that each operator extends and then
// restores. Only groups, sub-selects and ORDER BY hold solutions. Throughout, a function returns
// false to end the search: either its sink has had enough, or the context has stopped.
class Evaluator {
 public:
  using RowSink = absl::FunctionRef<bool(Cells)>;

  Evaluator(const ParsedQuery& query, const GraphView& graphs, Context& context);

  // Gives the rows of a Pattern::Kind::select, with zero for what is unbound.
  void select(const Pattern& pattern, TermId graph, RowSink sink);
  TermId constant(Slot slot) const { return constants_[slot.index].id; }

 private:
  using Row = std::vector<TermId>;  // By variable.
  using Sink = absl::FunctionRef<bool()>;
  using TermSink = absl::FunctionRef<bool(TermId)>;

  struct Scope {
    Row& row;
    TermId graph = 0;
    // Within EXISTS: the bindings that stand as constants (section 18.6).
    const Row* fixed = nullptr;

    bool is_fixed(Variable variable) const { return fixed != nullptr && (*fixed)[variable] != 0; }
  };
  struct Table {
    std::vector<Variable> columns;
    std::size_t row_count = 0;
    std::vector<TermId> cells;
    // For each column, once it is searched: its terms and their rows, ascending.
    std::vector<std::vector<std::pair<TermId, std::size_t>>> indexes;
  };
  // Tests its conditions, then matches its part, which the last step lacks.
  struct Step {
    std::vector<const Expression*> conditions;
    const Pattern* part = nullptr;
  };

  // patterns.cpp
  // Calls `sink` with the row extended by each solution that is compatible with it.
  bool solve(const Pattern& pattern, const Scope& scope, Sink sink);
  bool solve_operator(const Pattern& pattern, const Scope& scope, Sink sink);
  bool solve_without(const Variables& variables, const Scope& scope,
                     absl::FunctionRef<bool(Sink)> search, Sink sink);
  static bool bind(std::span<const Variable> variables, Cells terms, Row& row, Sink sink);
  static bool bind(Slot slot, TermId term, Row& row, Sink sink);
  TermId term_or_any(Slot slot, const Row& row) const;
  IdQuad quad_of(const Triple& triple, const Row& row, TermId graph) const;
  bool solve_triple(const Triple& triple, const Scope& scope, Sink sink);
  bool solve_steps(std::span<const Step> steps, const Scope& scope, Sink sink);
  bool solve_left_join(const Pattern& pattern, const Scope& scope, Sink sink);
  bool is_subtracted(const Pattern& minus, const Scope& scope);
  bool solve_extend(const Pattern& pattern, const Scope& scope, Sink sink);
  bool solve_graph(const Pattern& pattern, const Scope& scope, Sink sink);
  std::optional<RowSet> likely_graphs(const Pattern& inner, const Row& row);
  bool solve_table(Table& table, Row& row, Sink sink);

  // planner.cpp
  const std::vector<Step>& plan(const Pattern& join, const Scope& scope);
  std::vector<const Pattern*> order_parts(const Pattern& join, Variables known, TermId graph);
  double fan_out(const Pattern& pattern, const Variables& known, TermId graph);
  double triple_fan_out(const Triple& triple, const Variables& known, TermId graph);

  // paths.cpp
  bool solve_path(const Pattern& pattern, const Scope& scope, Sink sink);
  bool walk(const Path& path, TermId from, bool is_forward, TermId graph, TermSink sink);
  bool walk_sequence(std::span<const Path> steps, TermId from, bool is_forward, TermId graph,
                     TermSink sink);
  bool walk_closure(const Path& path, TermId from, bool is_forward, TermId graph, TermSink sink);
  void collect_starts(const Path& path, bool is_forward, TermId graph, RowSet& starts);
  bool is_node(TermId term, TermId graph) const;

  // modifiers.cpp
  Table& table_of(const Pattern& pattern, TermId graph);
  void group(const Pattern& pattern, TermId graph, Table& table);
  void select_in_order(const Pattern& pattern, const Scope& scope, RowSink sink);

  // expressions.cpp
  Value evaluate(const Expression& expression, const Scope& scope);
  TermId evaluate_to_term(const Expression& expression, const Scope& scope);
  bool holds(const Expression& condition, const Scope& scope);
  Value evaluate_call(const Expression& call, const Scope& scope);
  Value evaluate_connective(const Expression& list, const Scope& scope);
  Value evaluate_in(const Expression& in, const Scope& scope);
  bool exists(const Pattern& pattern, const Scope& scope);

  const GraphView& graphs_;
  Context& context_;
  const std::vector<std::string>& names_;
  std::vector<Value> constants_;
  std::map<std::pair<const Pattern*, TermId>, Table> tables_;  // By active graph.
  // By which of the join's first 64 variables are bound beforehand.
  std::map<std::pair<const Pattern*, std::uint64_t>, std::vector<Step>> plans_;
};

}  // namespace assay::rdf::sparql::internal
