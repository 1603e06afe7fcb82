// Property paths (section 18.4).
#include "assay/rdf/sparql/internal/evaluator.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Kind = Path::Kind;

bool may_be_empty(const Path& path) {
  switch (path.kind) {
    case Kind::link:
    case Kind::other_than:
      return false;
    case Kind::any_count:
    case Kind::optional:
      return true;
    case Kind::sequence:
      return std::all_of(path.parts.begin(), path.parts.end(), may_be_empty);
    default:
      return std::any_of(path.parts.begin(), path.parts.end(), may_be_empty);
  }
}

}  // namespace

bool Evaluator::solve_path(const Pattern& pattern, const Scope& scope, Sink sink) {
  const bool is_forward = term_or_any(pattern.triple.subject, scope.row) != kAny ||
                          term_or_any(pattern.triple.object, scope.row) == kAny;
  const Slot near = is_forward ? pattern.triple.subject : pattern.triple.object;
  const Slot far = is_forward ? pattern.triple.object : pattern.triple.subject;
  const auto walk_from = [&](TermId start) {
    return walk(pattern.path, start, is_forward, scope.graph, [&](TermId end) {
      return (!far.is_variable && end != constant(far)) || bind(far, end, scope.row, sink);
    });
  };
  if (const TermId start = term_or_any(near, scope.row); start != kAny) {
    // Between two variables, a path of no steps matches only the nodes of the graph.
    const auto is_free = [&](Slot slot) { return slot.is_variable && !scope.is_fixed(slot.index); };
    const bool is_outside =
        is_free(near) && is_free(far) && may_be_empty(pattern.path) && !is_node(start, scope.graph);
    return is_outside || walk_from(start);
  }
  RowSet starts(1);
  if (may_be_empty(pattern.path)) {
    const Path any_step{.kind = Kind::other_than};
    collect_starts(any_step, true, scope.graph, starts);
    collect_starts(any_step, false, scope.graph, starts);
  } else {
    collect_starts(pattern.path, true, scope.graph, starts);
  }
  for (std::size_t index = 0; index < starts.size(); ++index) {
    const TermId start = starts[index][0];
    if (!bind(near, start, scope.row, [&] { return walk_from(start); })) {
      return false;
    }
  }
  return true;
}

bool Evaluator::is_node(TermId term, TermId graph) const {
  const auto stop = [](const IdQuad& /*quad*/) { return false; };
  return !graphs_.scan({.subject = term, .graph = graph}, stop) ||
         !graphs_.scan({.object = term, .graph = graph}, stop);
}

// Adds at least every node from which `path` takes a step.
void Evaluator::collect_starts(const Path& path, bool is_forward, TermId graph, RowSet& starts) {
  if (path.kind == Kind::link || path.kind == Kind::other_than) {
    const TermId predicate = path.kind == Kind::link ? constant(path.predicate) : kAny;
    graphs_.scan({.predicate = predicate, .graph = graph}, [&](const IdQuad& quad) {
      starts.insert(is_forward ? quad.subject : quad.object);
      return true;
    });
    return;
  }
  for (std::size_t index = 0; index < path.parts.size(); ++index) {
    const Path& part = path.parts[is_forward ? index : path.parts.size() - 1 - index];
    collect_starts(part, is_forward != (path.kind == Kind::inverse), graph, starts);
    if (path.kind == Kind::sequence && !may_be_empty(part)) {
      return;
    }
  }
}

// Gives each end once for each way to reach it.
bool Evaluator::walk(const Path& path, TermId from, bool is_forward, TermId graph, TermSink sink) {
  switch (path.kind) {
    case Kind::link:
    case Kind::other_than: {
      const IdQuad pattern = {is_forward ? from : kAny,
                              path.kind == Kind::link ? constant(path.predicate) : kAny,
                              is_forward ? kAny : from, graph};
      return graphs_.scan(pattern, [&](const IdQuad& quad) {
        const auto bars = [&](const Path& link) {
          return constant(link.predicate) == quad.predicate;
        };
        return std::any_of(path.parts.begin(), path.parts.end(), bars) ||
               sink(is_forward ? quad.object : quad.subject);
      });
    }
    case Kind::inverse:
      return walk(path.parts[0], from, !is_forward, graph, sink);
    case Kind::sequence:
      return walk_sequence(path.parts, from, is_forward, graph, sink);
    case Kind::either:
      for (const Path& part : path.parts) {
        if (!walk(part, from, is_forward, graph, sink)) {
          return false;
        }
      }
      return true;
    default:
      return walk_closure(path, from, is_forward, graph, sink);
  }
}

bool Evaluator::walk_sequence(std::span<const Path> steps, TermId from, bool is_forward,
                              TermId graph, TermSink sink) {
  if (steps.empty()) {
    return sink(from);
  }
  const std::span<const Path> rest = steps.subspan(is_forward ? 1 : 0, steps.size() - 1);
  return walk(
      is_forward ? steps.front() : steps.back(), from, is_forward, graph,
      [&](TermId reached) { return walk_sequence(rest, reached, is_forward, graph, sink); });
}

// Breadth first, so that a long chain takes no stack.
bool Evaluator::walk_closure(const Path& path, TermId from, bool is_forward, TermId graph,
                             TermSink sink) {
  RowSet reached(1);
  const auto step_from = [&](TermId node) {
    return walk(path.parts[0], node, is_forward, graph, [&](TermId next) {
      reached.insert(next);
      return true;
    });
  };
  if (path.kind == Kind::some) {
    step_from(from);
  } else {
    reached.insert(from);
  }
  for (std::size_t index = 0; index < reached.size(); ++index) {
    const TermId node = reached[index][0];
    const bool goes_further = path.kind != Kind::optional || index == 0;
    if (!context_.spend() || !sink(node) || (goes_further && !step_from(node))) {
      return false;
    }
  }
  return true;
}

}  // namespace assay::rdf::sparql::internal
