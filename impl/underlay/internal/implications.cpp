#include "assay/underlay/internal/implications.hpp"

#include <algorithm>

#include "assay/underlay/internal/spelling.hpp"
#include "assay/underlay/vocabulary.hpp"

namespace assay::underlay::internal {
namespace {

using rdf::kAnyTerm;
using rdf::QuadPattern;

// Beyond this, how many quads a graph has makes no difference to the order of a join.
constexpr std::uint64_t kMembersCountedMax = 1 << 16;

bool allows(rdf::TermId wanted, rdf::TermId term) {
  return wanted == kAnyTerm || wanted == term;
}

}  // namespace

rdf::TermId QueryTerms::id(std::string_view spelling) {
  if (const std::optional<rdf::TermId> stored = view_.find(spelling)) {
    return *stored;
  }
  if (const auto known = local_ids_.find(spelling); known != local_ids_.end()) {
    return known->second;
  }
  const rdf::TermId term{rdf::kFirstLocalTermId + static_cast<std::uint32_t>(local_.size())};
  local_ids_.emplace(local_.emplace_back(spelling), term);
  return term;
}

std::string_view QueryTerms::spelling(rdf::TermId term) const {
  const auto number = static_cast<std::uint32_t>(term);
  return number < rdf::kFirstLocalTermId ? view_.spelling(term)
                                         : local_.at(number - rdf::kFirstLocalTermId);
}

bool may_be_implied(const Triple& pattern) {
  const auto& [subject, predicate, object] = pattern;
  if (!is_variable(subject) && !subject.starts_with("<ul:/")) {
    return false;
  }
  if (predicate != terms::kType) {
    return is_variable(predicate) || predicate == terms::kHadMember || predicate == terms::kPeer;
  }
  return is_variable(object) || object == terms::kMessage || object == terms::kGraph ||
         object == terms::kStatement || object == terms::kNode;
}

Implications::Implications(const rdf::QuadView& view, QueryTerms& terms, const NodeFacts& node)
    : view_(view),
      terms_(terms),
      totals_(Totals::decode(view.value(Totals::kName))),
      quad_count_(view.quad_count()),
      type_(terms.id(terms::kType)),
      had_member_(terms.id(terms::kHadMember)),
      peer_(terms.id(terms::kPeer)),
      message_class_(terms.id(terms::kMessage)),
      graph_class_(terms.id(terms::kGraph)),
      statement_class_(terms.id(terms::kStatement)),
      node_class_(terms.id(terms::kNode)) {
  if (node.self) {
    self_ = nodes_.emplace_back(terms.id(spell(*node.self)));
  }
  for (const ipfs::PeerId& peer : node.peers) {
    nodes_.push_back(terms.id(spell(peer)));
  }
  std::ranges::sort(nodes_);
  nodes_.erase(std::unique(nodes_.begin(), nodes_.end()), nodes_.end());
}

rdf::TermId Implications::id(const Uri& uri) {
  return terms_.id(spell(uri));
}

std::optional<Implications::Part> Implications::part_of(TermId term) const {
  const std::optional<Uri> uri = uri_of(terms_.spelling(term));
  const std::optional<Record> record = uri ? Record::find(view_, uri->message) : std::nullopt;
  if (!uri || !record) {
    return std::nullopt;
  }
  if (uri->kind == Uri::Kind::message) {
    return Part{*uri, *record, message_class_};
  }
  if (uri->kind == Uri::Kind::quad) {
    return uri->number < record->quad_count() ? std::optional(Part{*uri, *record, statement_class_})
                                              : std::nullopt;
  }
  return uri->kind == Uri::Kind::default_graph || record->has_named_graph(uri->number)
             ? std::optional(Part{*uri, *record, graph_class_})
             : std::nullopt;
}

bool Implications::is_node(TermId term) const {
  return std::ranges::binary_search(nodes_, term);
}

std::uint64_t Implications::estimate_types(const QuadPattern& pattern) const {
  const auto if_asked = [&](TermId type, std::uint64_t count) {
    return allows(pattern.object, type) ? count : 0;
  };
  const std::uint64_t all =
      if_asked(message_class_, totals_.messages) + if_asked(graph_class_, totals_.graphs) +
      if_asked(statement_class_, quad_count_) + if_asked(node_class_, nodes_.size());
  if (all == 0 || pattern.subject == kAnyTerm) {
    return all;
  }
  return is_node(pattern.subject) || part_of(pattern.subject) ? 1 : 0;
}

std::uint64_t Implications::estimate_members(const QuadPattern& pattern) const {
  if (pattern.object != kAnyTerm) {
    return part_of(pattern.object) ? 1 : 0;
  }
  if (pattern.subject == kAnyTerm) {
    return totals_.graphs + quad_count_;
  }
  const std::optional<Part> whole = part_of(pattern.subject);
  if (!whole) {
    return 0;
  }
  return whole->type == message_class_
             ? whole->record.graph_count()
             : view_.count({.graph = pattern.subject}, kMembersCountedMax);
}

std::uint64_t Implications::estimate(const QuadPattern& pattern) {
  const bool asks_peers = allows(pattern.predicate, peer_) && allows(pattern.subject, self_);
  return (allows(pattern.predicate, type_) ? estimate_types(pattern) : 0) +
         (allows(pattern.predicate, had_member_) ? estimate_members(pattern) : 0) +
         (asks_peers ? nodes_.size() : 0);
}

void Implications::for_each(const QuadPattern& pattern, const Visit& visit) {
  TermId predicate{};
  const auto offer = [&](TermId subject, TermId object) {
    const bool is_wanted = allows(pattern.subject, subject) && allows(pattern.object, object) &&
                           view_.count({subject, predicate, object}, 1) == 0;
    return !is_wanted || visit({subject, predicate, object, kAnyTerm});
  };
  const auto asks_for = [&](TermId implied) {
    predicate = implied;
    return allows(pattern.predicate, implied);
  };
  if ((asks_for(type_) && !list_types(pattern, std::cref(offer))) ||
      (asks_for(had_member_) && !list_members(pattern, std::cref(offer)))) {
    return;
  }
  if (self_ != kAnyTerm && asks_for(peer_) && allows(pattern.subject, self_)) {
    std::ignore = std::ranges::all_of(
        nodes_, [&](TermId node) { return node == self_ || offer(self_, node); });
  }
}

bool Implications::list_types(const QuadPattern& pattern, const Pair& give) {
  if (estimate_types(pattern) == 0) {
    return true;
  }
  if (pattern.subject != kAnyTerm) {
    const std::optional<Part> part = part_of(pattern.subject);
    return give(pattern.subject, part ? part->type : node_class_);
  }
  bool goes_on = std::ranges::all_of(nodes_, [&](TermId node) { return give(node, node_class_); });
  if (goes_on && pattern.object != node_class_) {
    std::ignore = Record::for_each(view_, [&](const Record& record) {
      return goes_on = list_instances(record, pattern.object, give);
    });
  }
  return goes_on;
}

bool Implications::list_instances(const Record& record, TermId type, const Pair& give) {
  bool goes_on = !allows(type, message_class_) || give(id({record.message()}), message_class_);
  const std::size_t graphs = allows(type, graph_class_) ? record.graph_count() : 0;
  for (std::size_t index = 0; goes_on && index < graphs; ++index) {
    goes_on = give(id(record.graph(index)), graph_class_);
  }
  const std::uint32_t quads = allows(type, statement_class_) ? record.quad_count() : 0;
  for (std::uint32_t quad = 0; goes_on && quad < quads; ++quad) {
    goes_on = give(id({record.message(), Uri::Kind::quad, quad}), statement_class_);
  }
  return goes_on;
}

bool Implications::list_members(const QuadPattern& pattern, const Pair& give) {
  if (pattern.object != kAnyTerm) {
    const std::optional<Part> member = part_of(pattern.object);
    if (!member || member->type == message_class_) {
      return true;
    }
    const Uri whole = member->type == graph_class_
                          ? Uri{member->uri.message}
                          : member->record.graph_of_quad(member->uri.number);
    return give(id(whole), pattern.object);
  }
  if (pattern.subject != kAnyTerm) {
    const std::optional<Part> whole = part_of(pattern.subject);
    if (!whole || whole->type == statement_class_) {
      return true;
    }
    return whole->type == graph_class_ ? list_quads(whole->uri, give)
                                       : list_graphs(whole->record, give);
  }
  bool goes_on = true;
  std::ignore = Record::for_each(view_, [&](const Record& record) {
    goes_on = list_graphs(record, give);
    for (std::size_t index = 0; goes_on && index < record.graph_count(); ++index) {
      goes_on = list_quads(record.graph(index), give);
    }
    return goes_on;
  });
  return goes_on;
}

bool Implications::list_graphs(const Record& record, const Pair& give) {
  const TermId message = id({record.message()});
  for (std::size_t index = 0; index < record.graph_count(); ++index) {
    if (!give(message, id(record.graph(index)))) {
      return false;
    }
  }
  return true;
}

bool Implications::list_quads(const Uri& graph, const Pair& give) {
  const TermId name = id(graph);
  for (rdf::QuadCursor cursor(view_, {.graph = name}); cursor.next();) {
    if (!give(name, id({graph.message, Uri::Kind::quad, cursor.quad().position}))) {
      return false;
    }
  }
  return true;
}

}  // namespace assay::underlay::internal
