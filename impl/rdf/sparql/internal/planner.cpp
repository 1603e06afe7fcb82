// The order of a join: at each step, the part that is expected to multiply the solutions least.
#include <limits>

#include "assay/rdf/sparql/internal/evaluator.hpp"

namespace assay::rdf::sparql::internal {
namespace {

using Kind = Pattern::Kind;

constexpr std::size_t kSampleSize = 4;
// Guesses, for what would cost too much to count.
constexpr double kPathFanOut = 20;
constexpr double kUnanchoredPathFanOut = 1e9;
constexpr double kTableRows = 100;
// For a cross product, and for a part that would be cheap once BIND or OPTIONAL has had its turn.
constexpr double kPenalty = 1e4;

bool overlap(const Variables& left, const Variables& right) {
  return std::any_of(left.begin(), left.end(), [&](Variable each) { return has(right, each); });
}

bool is_known(Slot slot, const Variables& known) {
  return !slot.is_variable || has(known, slot.index);
}

}  // namespace

// Counts the matches of the constants, then sees how far a few values of the known variables
// narrow them.
double Evaluator::triple_fan_out(const Triple& triple, const Variables& known, TermId graph) {
  const auto constant_or_any = [this](Slot slot) {
    return slot.is_variable ? kAny : constant(slot);
  };
  const IdQuad pattern = {constant_or_any(triple.subject), constant_or_any(triple.predicate),
                          constant_or_any(triple.object), graph};
  const auto narrows = [&](Slot slot) { return slot.is_variable && has(known, slot.index); };
  if (!narrows(triple.subject) && !narrows(triple.predicate) && !narrows(triple.object)) {
    return static_cast<double>(graphs_.estimate(pattern));
  }
  if (is_known(triple.subject, known) && is_known(triple.predicate, known) &&
      is_known(triple.object, known)) {
    return 0.5;  // It can only drop solutions.
  }
  std::size_t samples = 0;
  std::size_t matches = 0;
  graphs_.scan(pattern, [&](const IdQuad& quad) {
    matches += graphs_.estimate({is_known(triple.subject, known) ? quad.subject : kAny,
                                 is_known(triple.predicate, known) ? quad.predicate : kAny,
                                 is_known(triple.object, known) ? quad.object : kAny, graph});
    return ++samples < kSampleSize;
  });
  return samples == 0 ? 0 : static_cast<double>(matches) / static_cast<double>(samples);
}

double Evaluator::fan_out(const Pattern& pattern, const Variables& known, TermId graph) {
  if (!context_.spend()) {
    return 0;
  }
  const bool is_anchored = overlap(pattern.certain, known);
  switch (pattern.kind) {
    case Kind::triple:
      return triple_fan_out(pattern.triple, known, graph);
    case Kind::path: {
      const bool has_start = is_known(pattern.triple.subject, known);
      const bool has_end = is_known(pattern.triple.object, known);
      if (has_start == has_end) {
        return has_start ? 1 : kUnanchoredPathFanOut;
      }
      return kPathFanOut;
    }
    case Kind::join:
    case Kind::either: {
      double least = pattern.parts.empty() ? 1 : std::numeric_limits<double>::max();
      double total = 0;
      for (const Pattern& part : pattern.parts) {
        const double each = fan_out(part, known, graph);
        least = std::min(least, each);
        total += each;
      }
      return pattern.kind == Kind::join ? least : total;
    }
    case Kind::graph:
      return fan_out(pattern.parts[0], known, kAny);
    case Kind::values:
      return is_anchored ? 0.5 : static_cast<double>(pattern.row_count);
    case Kind::group:
    case Kind::select:
      if (is_anchored || graph == kAny) {
        return is_anchored ? 1 : kTableRows;
      }
      return static_cast<double>(table_of(pattern, graph).row_count);
    default:
      return fan_out(pattern.parts[0], known, graph);
  }
}

std::vector<const Pattern*> Evaluator::order_parts(const Pattern& join, Variables known,
                                                   TermId graph) {
  Variables awaited;
  for (const Pattern& part : join.parts) {
    awaited = united(awaited, without(part.possible, part.certain));
  }
  const auto cost_of = [&](const Pattern& part) {
    const double cost = join.parts.size() == 1 ? 0 : fan_out(part, known, graph);
    const bool crosses = !overlap(part.certain, known);
    const bool waits = overlap(without(part.certain, known), awaited);
    return cost <= 1 ? cost : cost * (crosses ? kPenalty : 1) * (waits ? kPenalty : 1);
  };
  std::vector<std::pair<double, const Pattern*>> left;
  left.reserve(join.parts.size());
  for (const Pattern& part : join.parts) {
    left.emplace_back(cost_of(part), &part);
  }
  std::vector<const Pattern*> order;
  while (!left.empty()) {
    const auto best = std::min_element(left.begin(), left.end());
    order.push_back(best->second);
    left.erase(best);
    const Variables added = without(order.back()->possible, known);
    known = united(known, added);
    for (auto& [cost, part] : left) {
      cost = overlap(added, part->possible) ? cost_of(*part) : cost;
    }
  }
  return order;
}

const std::vector<Evaluator::Step>& Evaluator::plan(const Pattern& join, const Scope& scope) {
  const std::size_t noted_count = std::min<std::size_t>(join.mentioned.size(), 64);
  std::uint64_t mask = 0;
  for (std::size_t index = 0; index < noted_count; ++index) {
    mask |= static_cast<std::uint64_t>(scope.row[join.mentioned[index]] != 0) << index;
  }
  std::vector<Step>& steps = plans_[{&join, mask}];
  if (!steps.empty()) {
    return steps;
  }
  Variables bound;
  for (std::size_t index = 0; index < noted_count; ++index) {
    if (((mask >> index) & 1) != 0) {
      bound.push_back(join.mentioned[index]);
    }
  }
  std::vector<const Pattern*> order = order_parts(join, bound, scope.graph);
  order.push_back(nullptr);
  std::vector<bool> is_placed(join.conditions.size());
  for (const Pattern* part : order) {
    Step& step = steps.emplace_back(Step{.part = part});
    for (std::size_t index = 0; index < is_placed.size(); ++index) {
      const Condition& condition = join.conditions[index];
      if (!is_placed[index] && (part == nullptr || without(condition.variables, bound).empty())) {
        is_placed[index] = true;
        step.conditions.push_back(&condition.expression);
      }
    }
    bound = part != nullptr ? united(bound, part->certain) : bound;
  }
  context_.hold((steps.size() + is_placed.size()) * sizeof(Step));
  return steps;
}

}  // namespace assay::rdf::sparql::internal
