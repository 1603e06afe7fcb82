#pragma once

#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "assay/rdf/store/join.hpp"
#include "assay/underlay/integral_dataset.hpp"
#include "assay/underlay/internal/record.hpp"

namespace assay::underlay::internal {

// A view's terms, and numbers for those that only a query or an implication has.
class QueryTerms {
 public:
  explicit QueryTerms(const rdf::QuadView& view) : view_(view) {}

  rdf::TermId id(std::string_view spelling);
  std::string_view spelling(rdf::TermId term) const;

 private:
  const rdf::QuadView& view_;
  std::deque<std::string> local_;
  std::unordered_map<std::string_view, rdf::TermId> local_ids_;
};

// Whether a triple that the paper implies could match `pattern`.
bool may_be_implied(const Triple& pattern);

// The types of messages, graphs, quads and nodes, prov:hadMember and ul:peer. They are worked out
// when asked for: stored, they would be twice as many as the quads.
class Implications final : public rdf::ImpliedTriples {
 public:
  using Visit = std::function<bool(const rdf::StoredQuad&)>;

  // Borrows `view` and `terms`.
  Implications(const rdf::QuadView& view, QueryTerms& terms, const NodeFacts& node);

  std::uint64_t estimate(const rdf::QuadPattern& pattern) override;
  void for_each(const rdf::QuadPattern& pattern, const Visit& visit) override;

 private:
  using TermId = rdf::TermId;
  // These return false, as their argument does, to stop.
  using Pair = std::function<bool(TermId subject, TermId object)>;

  // A message, graph or quad of the dataset.
  struct Part {
    Uri uri;
    Record record;
    TermId type;
  };

  TermId id(const Uri& uri);
  std::optional<Part> part_of(TermId term) const;
  bool is_node(TermId term) const;
  std::uint64_t estimate_types(const rdf::QuadPattern& pattern) const;
  std::uint64_t estimate_members(const rdf::QuadPattern& pattern) const;
  bool list_types(const rdf::QuadPattern& pattern, const Pair& give);
  bool list_instances(const Record& record, TermId type, const Pair& give);
  bool list_members(const rdf::QuadPattern& pattern, const Pair& give);
  bool list_graphs(const Record& record, const Pair& give);
  bool list_quads(const Uri& graph, const Pair& give);

  const rdf::QuadView& view_;
  QueryTerms& terms_;
  Totals totals_;
  std::uint64_t quad_count_;
  TermId type_;
  TermId had_member_;
  TermId peer_;
  TermId message_class_;
  TermId graph_class_;
  TermId statement_class_;
  TermId node_class_;
  TermId self_ = rdf::kAnyTerm;
  std::vector<TermId> nodes_;  // Ascending, with self_ among them.
};

}  // namespace assay::underlay::internal
