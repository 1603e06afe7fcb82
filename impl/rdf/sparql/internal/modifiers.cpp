// What holds its solutions: inline data, groups, order and sub-selects (sections 18.5 and 15).
#include <array>
#include <numeric>

#include "assay/rdf/sparql/internal/evaluator.hpp"

namespace assay::rdf::sparql::internal {
namespace {

// One aggregate of one group (section 18.5.1).
class Accumulator {
 public:
  void add(const Aggregate& aggregate, const Value& value, Context& context) {
    const bool is_first = count_++ == 0;
    switch (aggregate.kind) {
      case Aggregate::Kind::sum:
      case Aggregate::Kind::avg:
        has_error_ = has_error_ || value.type != Type::number;
        if (!has_error_) {
          kept_ = context.settle(calculate('+', kept_.number, value.number));
        }
        return;
      case Aggregate::Kind::group_concat:
        has_error_ = has_error_ || value.is_error() || value.type == Type::blank;
        if (!has_error_ && context.hold(aggregate.separator.size() + value.text.size())) {
          text_.append(is_first ? "" : aggregate.separator).append(value.lexical_form());
        }
        return;
      default:
        if (is_first || is_better(aggregate.kind, value)) {
          kept_ = value;
          context.hold(value.storage ? value.storage->size() : 0);
        }
    }
  }

  void add_to_count() { ++count_; }

  Value result(Aggregate::Kind kind, Context& context) {
    if (has_error_) {
      return {};
    }
    switch (kind) {
      case Aggregate::Kind::count:
        return Value::of_number(Number::of(count_));
      case Aggregate::Kind::sum:
      case Aggregate::Kind::avg:
        if (kind == Aggregate::Kind::sum || count_ == 0) {
          return Value::of_number(kept_.number);
        }
        return context.settle(calculate('/', kept_.number, Number::of(count_)));
      case Aggregate::Kind::group_concat:
        return Value::of_string(std::move(text_));
      default:
        return kept_;
    }
  }

 private:
  bool is_better(Aggregate::Kind kind, const Value& value) const {
    if (kind == Aggregate::Kind::sample) {
      return kept_.is_error();
    }
    return kind == Aggregate::Kind::min ? sorts_before(value, kept_) : sorts_before(kept_, value);
  }

  Value kept_;
  std::string text_;
  std::size_t count_ = 0;
  bool has_error_ = false;
};

// Takes solutions that are already reduced to a key and an argument for each aggregate.
class Grouping {
 public:
  Grouping(const Pattern& pattern, Context& context)
      : aggregates_(pattern.aggregates), context_(context), keys_(pattern.columns.size()) {
    // With no GROUP BY there is one group, even of no solutions.
    if (pattern.columns.empty()) {
      group_of({});
    }
  }

  std::size_t group_of(Cells key) {
    const auto [group, is_new] = keys_.insert(key);
    if (is_new) {
      accumulators_.resize(accumulators_.size() + aggregates_.size());
      context_.hold(keys_.row_bytes() + aggregates_.size() * sizeof(Accumulator));
    }
    return group;
  }

  Accumulator& accumulator(std::size_t group, std::size_t aggregate) {
    return accumulators_[group * aggregates_.size() + aggregate];
  }

  bool is_first_time(std::size_t group, std::size_t aggregate, TermId argument) {
    const std::array<TermId, 2> entry = {group * aggregates_.size() + aggregate, argument};
    return seen_.insert(entry).second && context_.hold(seen_.row_bytes());
  }

  // Each key, followed by its aggregates.
  std::size_t write_rows(std::vector<TermId>& cells) {
    for (std::size_t group = 0; group < keys_.size(); ++group) {
      cells.insert(cells.end(), keys_[group].begin(), keys_[group].end());
      for (std::size_t index = 0; index < aggregates_.size(); ++index) {
        cells.push_back(
            context_.id_of(accumulator(group, index).result(aggregates_[index].kind, context_)));
      }
    }
    return keys_.size();
  }

 private:
  const std::vector<Aggregate>& aggregates_;
  Context& context_;
  RowSet keys_;
  RowSet seen_{2};
  std::vector<Accumulator> accumulators_;
};

Cells pick(const std::vector<Variable>& columns, Cells row, std::vector<TermId>& out) {
  out.resize(columns.size());
  for (std::size_t index = 0; index < columns.size(); ++index) {
    out[index] = row[columns[index]];
  }
  return out;
}

// Replaces each term by its place in the order. Equal values, such as 1 and 1.0, share a place.
void rank(std::vector<TermId>& terms, Context& context) {
  RowSet distinct(1);
  for (TermId& term : terms) {
    term = distinct.insert(term).first;
  }
  if (!context.hold(distinct.size() * sizeof(Value))) {
    return;
  }
  std::vector<Value> values;
  values.reserve(distinct.size());
  for (std::size_t index = 0; index < distinct.size(); ++index) {
    values.push_back(context.value_of(distinct[index][0]));
  }
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t left, std::size_t right) {
    return sorts_before(values[left], values[right]);
  });
  std::vector<TermId> places(values.size());
  for (std::size_t index = 1; index < order.size(); ++index) {
    const bool ties = compare(values[order[index - 1]], values[order[index]]) ==
                      std::partial_ordering::equivalent;
    places[order[index]] = places[order[index - 1]] + (ties ? 0 : 1);
  }
  for (TermId& term : terms) {
    term = places[term];
  }
}

}  // namespace

void Evaluator::group(const Pattern& pattern, TermId graph, Table& table) {
  Row row(names_.size());
  const Scope scope{row, graph};
  Grouping grouping(pattern, context_);
  Variables visible = pattern.parts[0].possible;
  std::erase_if(visible, [this](Variable variable) { return names_[variable].empty(); });
  RowSet solutions(visible.size());  // For COUNT(DISTINCT *).
  std::vector<TermId> scratch;

  const auto accumulate = [&](std::size_t group, std::size_t index) {
    const Aggregate& aggregate = pattern.aggregates[index];
    const bool counts = aggregate.kind == Aggregate::Kind::count;
    TermId term = 1;
    if (aggregate.argument && (counts || aggregate.is_distinct)) {
      term = evaluate_to_term(*aggregate.argument, scope);
    } else if (aggregate.is_distinct && context_.hold(solutions.row_bytes())) {
      term += solutions.insert(pick(visible, row, scratch)).first;
    }
    if (aggregate.is_distinct && !grouping.is_first_time(group, index, term)) {
      return;
    }
    Accumulator& accumulator = grouping.accumulator(group, index);
    if (!counts) {
      accumulator.add(
          aggregate,
          aggregate.is_distinct ? context_.value_of(term) : evaluate(*aggregate.argument, scope),
          context_);
    } else if (term != 0) {
      accumulator.add_to_count();
    }
  };
  solve(pattern.parts[0], scope, [&] {
    context_.begin_solution();
    const std::size_t group =
        pattern.columns.empty() ? 0 : grouping.group_of(pick(pattern.columns, row, scratch));
    for (std::size_t index = 0; index < pattern.aggregates.size(); ++index) {
      accumulate(group, index);
    }
    return context_.spend(pattern.aggregates.size());
  });
  for (const Aggregate& aggregate : pattern.aggregates) {
    table.columns.push_back(aggregate.result);
  }
  table.row_count = grouping.write_rows(table.cells);
}

void Evaluator::select_in_order(const Pattern& pattern, const Scope& scope, RowSink sink) {
  const std::vector<OrderKey>& order = pattern.modifiers.order;
  const std::size_t width = pattern.columns.size();
  std::vector<TermId> cells;
  std::vector<std::vector<TermId>> keys(order.size());
  solve(pattern.parts[0], scope, [&] {
    for (const Variable column : pattern.columns) {
      cells.push_back(scope.row[column]);
    }
    for (std::size_t key = 0; key < order.size(); ++key) {
      keys[key].push_back(evaluate_to_term(order[key].expression, scope));
    }
    return context_.hold((width + order.size() + 1) * sizeof(TermId));
  });
  for (std::vector<TermId>& column : keys) {
    if (!context_.spend(column.size())) {
      return;
    }
    rank(column, context_);
  }
  std::vector<std::size_t> rows(keys[0].size());
  std::iota(rows.begin(), rows.end(), 0);
  const auto comes_after = [&](std::size_t left, std::size_t right) {
    for (std::size_t key = 0; key < order.size(); ++key) {
      if (keys[key][left] != keys[key][right]) {
        return (keys[key][left] > keys[key][right]) != order[key].is_descending;
      }
    }
    return left > right;
  };
  // A heap sorts only as many rows as LIMIT takes.
  std::make_heap(rows.begin(), rows.end(), comes_after);
  while (!rows.empty() && context_.spend() && sink(Cells(cells).subspan(rows[0] * width, width))) {
    std::pop_heap(rows.begin(), rows.end(), comes_after);
    rows.pop_back();
  }
}

void Evaluator::select(const Pattern& pattern, TermId graph, RowSink sink) {
  const Modifiers& modifiers = pattern.modifiers;
  if (modifiers.limit == 0) {
    return;
  }
  RowSet seen(pattern.columns.size());
  std::uint64_t count = 0;
  const auto offer = [&](Cells cells) {
    if (modifiers.is_distinct) {
      if (!seen.insert(cells).second) {
        return true;
      }
      context_.hold(seen.row_bytes());
    }
    return ++count <= modifiers.offset ||
           (sink(cells) && count - modifiers.offset < modifiers.limit);
  };
  Row row(names_.size());
  if (!modifiers.order.empty()) {
    select_in_order(pattern, {row, graph}, offer);
    return;
  }
  std::vector<TermId> scratch;
  solve(pattern.parts[0], {row, graph}, [&] { return offer(pick(pattern.columns, row, scratch)); });
}

Evaluator::Table& Evaluator::table_of(const Pattern& pattern, TermId graph) {
  const bool is_inline = pattern.kind == Pattern::Kind::values;
  const auto [entry, is_new] = tables_.try_emplace({&pattern, is_inline ? 0 : graph});
  Table& table = entry->second;
  if (!is_new) {
    return table;
  }
  table.columns = pattern.columns;
  if (is_inline) {
    table.row_count = pattern.row_count;
    for (const std::optional<Slot>& cell : pattern.cells) {
      table.cells.push_back(cell ? constant(*cell) : 0);
    }
  } else if (pattern.kind == Pattern::Kind::group) {
    group(pattern, graph, table);
  } else {
    select(pattern, graph, [&](Cells cells) {
      table.cells.insert(table.cells.end(), cells.begin(), cells.end());
      ++table.row_count;
      return context_.hold(cells.size_bytes());
    });
  }
  table.indexes.resize(table.columns.size());
  context_.hold(sizeof(Table));
  return table;
}

bool Evaluator::solve_table(Table& table, Row& row, Sink sink) {
  using Entry = std::pair<TermId, std::size_t>;
  const std::size_t width = table.columns.size();
  const auto offer = [&](std::size_t number) {
    return context_.spend() &&
           bind(table.columns, Cells(table.cells).subspan(number * width, width), row, sink);
  };
  // The rows that agree with a bound column: those with its term, and those with none.
  std::optional<std::array<std::span<const Entry>, 2>> fewest;
  for (std::size_t column = 0; column < width; ++column) {
    std::vector<Entry>& index = table.indexes[column];
    const TermId term = row[table.columns[column]];
    if (term == 0) {
      continue;
    }
    if (index.empty() && context_.hold(table.row_count * sizeof(Entry))) {
      for (std::size_t number = 0; number < table.row_count; ++number) {
        index.emplace_back(table.cells[number * width + column], number);
      }
      std::sort(index.begin(), index.end());
    }
    const auto rows_with = [&](TermId sought) {
      return std::span<const Entry>(
          std::lower_bound(index.begin(), index.end(), Entry(sought, 0)),
          std::lower_bound(index.begin(), index.end(), Entry(sought + 1, 0)));
    };
    const std::array agreeing = {rows_with(term), rows_with(0)};
    if (!fewest ||
        agreeing[0].size() + agreeing[1].size() < (*fewest)[0].size() + (*fewest)[1].size()) {
      fewest = agreeing;
    }
  }
  bool goes_on = true;
  for (std::size_t number = 0; !fewest && goes_on && number < table.row_count; ++number) {
    goes_on = offer(number);
  }
  for (const std::span<const Entry> entries :
       fewest.value_or(std::array<std::span<const Entry>, 2>{})) {
    goes_on = goes_on && std::all_of(entries.begin(), entries.end(),
                                     [&](const Entry& entry) { return offer(entry.second); });
  }
  return goes_on;
}

}  // namespace assay::rdf::sparql::internal
