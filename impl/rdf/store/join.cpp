#include "assay/rdf/store/join.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <string>
#include <unordered_set>

namespace assay::rdf {
namespace {

// Matches are counted up to a bound, which grows until some pattern stays under it. So choosing
// costs in step with the smallest count, however large the store.
constexpr std::uint64_t kFirstCountBound = 256;
constexpr std::uint64_t kCountBoundGrowth = 8;
// Counting reads a block's size, not its quads.
constexpr std::uint64_t kQuadsCountedPerStep = 256;

// `found` unwinds the search to where the distinct variables were bound.
enum class Flow { go_on, found, stop };

bool contains(const GraphSet& graphs, TermId graph) {
  return !graphs || std::ranges::binary_search(*graphs, graph);
}

bool is_same_triple(const StoredQuad& left, const StoredQuad& right) {
  return left.subject == right.subject && left.predicate == right.predicate &&
         left.object == right.object;
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): one level a pattern, up to kJoinPatternsMax.
class Join::Search {
 public:
  Search(const QuadView& view, JoinQuery query);
  Result<void> run(WorkLimit& work, const Visitor& visit, std::span<const TermId> given);

 private:
  enum class Binding { loose, linked, ground };

  TermId value_of(Slot slot) const {
    return slot.is_variable ? values_[slot.number] : TermId{slot.number};
  }
  bool spend(std::uint64_t steps) { return (work_->steps += steps) <= work_->steps_max; }

  QuadPattern bound_triple(const JoinPattern& pattern) const;
  Binding binding_of(const JoinPattern& pattern) const;
  void seek(std::size_t pattern);
  std::uint64_t count(std::size_t pattern, std::uint64_t at_most);
  std::size_t choose(std::size_t depth);
  Flow descend(std::size_t depth);
  Flow extend(std::size_t depth);
  Flow match_stored(std::size_t depth);
  Flow bind(std::size_t depth, const StoredQuad& quad);

  const QuadView& view_;
  JoinQuery query_;
  TermId only_merged_graph_ = kAnyTerm;
  std::vector<QuadCursor> cursors_;  // By pattern.
  std::vector<std::size_t> order_;   // The patterns matched so far, and then the others.
  std::vector<std::size_t> candidates_;
  std::vector<TermId> values_;
  std::vector<StoredQuad> quads_;
  std::unordered_set<std::u32string> kept_;
  bool is_seeking_one_ = false;
  WorkLimit* work_ = nullptr;
  const Visitor* visit_ = nullptr;
};

Join::Search::Search(const QuadView& view, JoinQuery query)
    : view_(view),
      query_(std::move(query)),
      order_(query_.patterns.size()),
      quads_(query_.patterns.size()) {
  for (GraphSet* graphs : {&query_.merged_graphs, &query_.named_graphs}) {
    if (graphs->has_value()) {
      std::ranges::sort(graphs->value());
    }
  }
  if (query_.merged_graphs && query_.merged_graphs->size() <= 1) {
    only_merged_graph_ =
        query_.merged_graphs->empty() ? TermId{kFirstLocalTermId} : query_.merged_graphs->front();
  }
  std::iota(order_.begin(), order_.end(), 0);
  cursors_.reserve(order_.size());
  while (cursors_.size() < order_.size()) {
    cursors_.emplace_back(view);
  }
}

Result<void> Join::Search::run(WorkLimit& work, const Visitor& visit,
                               std::span<const TermId> given) {
  if (order_.size() > kJoinPatternsMax) {
    return fail(Errc::limit_exceeded,
                fmt::format("a query may join at most {} patterns", kJoinPatternsMax));
  }
  work_ = &work;
  visit_ = &visit;
  values_.assign(given.begin(), given.end());
  values_.resize(query_.variable_count, kAnyTerm);
  kept_.clear();
  descend(0);
  ASSAY_TRY(view_.status());
  if (work.steps > work.steps_max) {
    return fail(
        Errc::limit_exceeded,
        fmt::format("the query takes more than the work limit of {} steps", work.steps_max));
  }
  return {};
}

QuadPattern Join::Search::bound_triple(const JoinPattern& pattern) const {
  return {value_of(pattern.subject), value_of(pattern.predicate), value_of(pattern.object)};
}

Join::Search::Binding Join::Search::binding_of(const JoinPattern& pattern) const {
  bool has_bound = false;
  bool has_unbound = false;
  for (const Slot slot :
       {pattern.subject, pattern.predicate, pattern.object, pattern.graph.value_or(Slot())}) {
    if (slot.is_variable) {
      (values_[slot.number] == kAnyTerm ? has_unbound : has_bound) = true;
    }
  }
  if (!has_unbound) {
    return Binding::ground;
  }
  return has_bound ? Binding::linked : Binding::loose;
}

void Join::Search::seek(std::size_t pattern) {
  const JoinPattern& slots = query_.patterns[pattern];
  QuadPattern bound = bound_triple(slots);
  bound.graph = slots.graph ? value_of(*slots.graph) : only_merged_graph_;
  cursors_[pattern].seek(bound);
  spend(1);
}

// At least `at_most` if there are that many.
std::uint64_t Join::Search::count(std::size_t pattern, std::uint64_t at_most) {
  const JoinPattern& slots = query_.patterns[pattern];
  const std::uint64_t stored = cursors_[pattern].count(at_most);
  spend(stored / kQuadsCountedPerStep);
  const bool may_be_implied = query_.implied != nullptr && !slots.graph;
  return stored + (may_be_implied ? query_.implied->estimate(bound_triple(slots)) : 0);
}

// The place in order_ of the pattern to match next, whose cursor is then ready. Patterns that share
// no variable with the matched ones wait, as their counts do not change and their matches multiply.
std::size_t Join::Search::choose(std::size_t depth) {
  candidates_.clear();
  Binding best_binding = Binding::loose;
  for (std::size_t place = depth; place < order_.size() && best_binding != Binding::ground;
       ++place) {
    const Binding binding = binding_of(query_.patterns[order_[place]]);
    if (binding > best_binding) {
      best_binding = binding;
      candidates_.clear();
    }
    if (binding == best_binding) {
      candidates_.push_back(place);
    }
  }
  if (candidates_.size() == 1) {
    seek(order_[candidates_.front()]);
    return candidates_.front();
  }
  for (std::uint64_t bound = kFirstCountBound;; bound *= kCountBoundGrowth) {
    std::uint64_t least = bound;
    std::size_t best = depth;
    for (const std::size_t place : candidates_) {
      if (bound == kFirstCountBound) {
        seek(order_[place]);
      }
      const std::uint64_t matches = count(order_[place], least);
      if (matches <= 1) {  // It cannot multiply the work, so a better one is not worth finding.
        return place;
      }
      if (matches < least) {
        least = matches;
        best = place;
      }
    }
    if (least < bound) {
      return best;
    }
  }
}

Flow Join::Search::descend(std::size_t depth) {
  const auto is_bound = [&](std::size_t variable) { return values_[variable] != kAnyTerm; };
  if (query_.distinct_variables.empty() || is_seeking_one_ ||
      (depth < order_.size() && !std::ranges::all_of(query_.distinct_variables, is_bound))) {
    return extend(depth);
  }
  std::u32string key;
  for (const std::size_t variable : query_.distinct_variables) {
    key.push_back(static_cast<char32_t>(values_[variable]));
  }
  if (kept_.contains(key)) {
    return Flow::go_on;
  }
  is_seeking_one_ = true;
  const Flow flow = extend(depth);
  is_seeking_one_ = false;
  if (flow == Flow::found) {
    kept_.insert(std::move(key));
  }
  return flow == Flow::stop ? Flow::stop : Flow::go_on;
}

Flow Join::Search::extend(std::size_t depth) {
  if (depth == order_.size()) {
    const Verdict verdict = (*visit_)({values_, quads_});
    if (verdict == Verdict::stop) {
      return Flow::stop;
    }
    return verdict == Verdict::keep && is_seeking_one_ ? Flow::found : Flow::go_on;
  }
  // The choice stays in front, and so is the first to be tried for the next values.
  std::swap(order_[depth], order_[choose(depth)]);
  Flow flow = spend(0) ? match_stored(depth) : Flow::stop;
  const JoinPattern& pattern = query_.patterns[order_[depth]];
  if (flow == Flow::go_on && query_.implied != nullptr && !pattern.graph) {
    const auto visit = [&](const StoredQuad& quad) {
      flow = spend(1) ? bind(depth, quad) : Flow::stop;
      return flow == Flow::go_on;
    };
    query_.implied->for_each(bound_triple(pattern), std::cref(visit));
  }
  return flow;
}

Flow Join::Search::match_stored(std::size_t depth) {
  const bool is_merged = !query_.patterns[order_[depth]].graph;
  QuadCursor& cursor = cursors_[order_[depth]];
  StoredQuad last{.subject = kAnyTerm};
  while (cursor.next()) {
    if (!spend(1)) {
      return Flow::stop;
    }
    const StoredQuad& quad = cursor.quad();
    if (is_merged ? !is_same_triple(quad, last) && contains(query_.merged_graphs, quad.graph)
                  : quad.graph != kDefaultGraphId && contains(query_.named_graphs, quad.graph)) {
      last = quad;
      if (const Flow flow = bind(depth, quad); flow != Flow::go_on) {
        return flow;
      }
    }
  }
  return Flow::go_on;
}

Flow Join::Search::bind(std::size_t depth, const StoredQuad& quad) {
  const JoinPattern& pattern = query_.patterns[order_[depth]];
  std::array<std::uint32_t, 4> newly_bound{};
  std::size_t bound_count = 0;
  // A variable that a pattern has twice is the one thing that the index has not checked.
  const auto agrees = [&](Slot slot, TermId term) {
    if (slot.is_variable && values_[slot.number] == kAnyTerm) {
      values_[slot.number] = term;
      newly_bound[bound_count++] = slot.number;
    }
    return value_of(slot) == term;
  };
  Flow flow = Flow::go_on;
  if (agrees(pattern.subject, quad.subject) && agrees(pattern.predicate, quad.predicate) &&
      agrees(pattern.object, quad.object) &&
      (!pattern.graph || agrees(*pattern.graph, quad.graph))) {
    quads_[order_[depth]] = quad;
    flow = descend(depth + 1);
  }
  while (bound_count > 0) {
    values_[newly_bound[--bound_count]] = kAnyTerm;
  }
  return flow;
}
// NOLINTEND(misc-no-recursion)

Join::Join(const QuadView& view, JoinQuery query)
    : search_(std::make_unique<Search>(view, std::move(query))) {}
Join::Join(Join&& other) noexcept = default;
Join& Join::operator=(Join&& other) noexcept = default;
Join::~Join() = default;

Result<void> Join::run(WorkLimit& work, const Visitor& visit, std::span<const TermId> given) {
  return search_->run(work, visit, given);
}

}  // namespace assay::rdf
