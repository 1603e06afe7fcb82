#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/rdf/store/quad_store.hpp"

// The solutions of a set of patterns over a quad store.
//
//   Join join(view, {.patterns = {{Slot::variable(0), Slot::term(knows), Slot::variable(1)}},
//                    .variable_count = 2});
//   WorkLimit work{.steps_max = 1'000'000};
//   ASSAY_TRY(join.run(work, [&](const Match& match) { use(match.values); return Verdict::keep;
//   }));
//
// At each step it takes the pattern with the fewest matches under the values bound so far, so the
// order in which they are written does not matter.
namespace assay::rdf {

// The join recurses once for each.
constexpr std::size_t kJoinPatternsMax = 1000;

// A term or a variable.
struct Slot {
  // One that the store lacks matches nothing: number it from kFirstLocalTermId.
  static Slot term(TermId id) { return {false, static_cast<std::uint32_t>(id)}; }
  static Slot variable(std::size_t number) { return {true, static_cast<std::uint32_t>(number)}; }

  bool is_variable = false;
  std::uint32_t number = 0;
};

struct JoinPattern {
  Slot subject;
  Slot predicate;
  Slot object;
  // If none is given, the pattern matches the merge of JoinQuery::merged_graphs.
  std::optional<Slot> graph;
};

// Triples that hold in the merged graph without being stored. None of them may be stored too.
class ImpliedTriples {
 public:
  virtual ~ImpliedTriples() = default;
  // A quick estimate, which may be 0 only if nothing matches. The pattern's graph is kAnyTerm.
  virtual std::uint64_t estimate(const QuadPattern& pattern) = 0;
  // Gives each match, with kAnyTerm as its graph, until `visit` returns false. May be re-entered.
  virtual void for_each(const QuadPattern& pattern,
                        const std::function<bool(const StoredQuad&)>& visit) = 0;
};

// Graphs in any order. std::nullopt means every graph, the default one included.
using GraphSet = std::optional<std::vector<TermId>>;

struct JoinQuery {
  std::vector<JoinPattern> patterns;
  std::size_t variable_count = 0;
  // A triple that several of them hold matches once.
  GraphSet merged_graphs;
  // What a pattern's graph may be, if it has one. It is never the default graph.
  GraphSet named_graphs;
  // If there are any, at most one solution is kept for each combination of their values.
  std::vector<std::size_t> distinct_variables;
  ImpliedTriples* implied = nullptr;  // Must outlive the join.
};

// Shared by all the runs of one question. A step is one index lookup or one quad read.
struct WorkLimit {
  std::uint64_t steps_max = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t steps = 0;
};

// Lasts until the visitor returns.
struct Match {
  std::span<const TermId> values;     // By variable; kAnyTerm for one that nothing binds.
  std::span<const StoredQuad> quads;  // By pattern.
};

// `reject` differs from `keep` only in leaving room for another with the same distinct variables.
enum class Verdict { keep, reject, stop };

class Join {
 public:
  using Visitor = std::function<Verdict(const Match&)>;

  // The view must outlive it.
  Join(const QuadView& view, JoinQuery query);
  Join(Join&& other) noexcept;
  Join& operator=(Join&& other) noexcept;
  ~Join();

  // Visits each solution that agrees with `given`, which is empty or holds a term or kAnyTerm for
  // each variable. No patterns have one solution. It may be run again, but not from its own
  // visitor. Fails with Errc::limit_exceeded past the work limit or kJoinPatternsMax, and as
  // QuadView::status does.
  Result<void> run(WorkLimit& work, const Visitor& visit, std::span<const TermId> given = {});

 private:
  class Search;
  std::unique_ptr<Search> search_;
};

}  // namespace assay::rdf
