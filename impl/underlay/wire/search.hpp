#pragma once

#include <map>
#include <set>
#include <vector>

#include "assay/underlay/integral_dataset.hpp"
#include "assay/underlay/wire/route.hpp"

namespace assay::underlay {

// The solutions of all of a question's queries in one dataset. The queries share the limits.
Result<std::vector<Solutions>> solve_all(const IntegralDataset& dataset, const Message& question,
                                         const NodeFacts& node, const QueryLimits& limits);

// Solves a question's queries from the data of several nodes, by a bind join. Each round takes one
// more pattern of each query, fills in the values found so far, and asks every node for the
// triples that match. It does no I/O.
//
//   for (Search search(question, limits); !search.is_done(); search.end_round()) {
//     ASSAY_ASSIGN(const Message subquestion, search.subquestion(route));
//     ASSAY_TRY(search.add_own(dataset, facts, subquestion));
//     search.add_answer(subquestion, answer_of_a_peer);
//   }
class Search {
 public:
  // Beyond this many in a round, a pattern is asked without its values.
  static constexpr std::size_t kSubqueriesMax = 256;

  Search(Message question, const QueryLimits& limits);

  bool is_done() const { return subqueries_.empty(); }
  // This round's, in which each query has one pattern.
  Result<Message> subquestion(const Route& route) const;

  Result<void> add_own(const IntegralDataset& dataset, const NodeFacts& node,
                       const Message& subquestion);
  // A peer's word is taken for its triples. Only a check of the final answer can expose a lie.
  void add_answer(const Message& subquestion, const Message& answer);
  // Some triples of this round may be missing.
  void cut_short(Outcome reason);
  void end_round();

  // Once it is done.
  std::vector<Solutions> solutions() const;

 private:
  struct Progress {
    Solutions rows;
    std::vector<Triple> patterns_left;
    std::optional<Triple> pattern;  // Of this round.
  };

  void plan_round();
  Solutions rows_of(const Triple& pattern) const;

  Message question_;
  QueryLimits limits_;
  std::vector<Progress> queries_;
  std::set<Triple> subqueries_;
  std::map<Triple, std::vector<Uri>> found_;  // In this round, with their sources.
  Outcome outcome_ = Outcome::complete;       // Of this round.
};

}  // namespace assay::underlay
