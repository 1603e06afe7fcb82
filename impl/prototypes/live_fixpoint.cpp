#include "assay/prototypes/live_fixpoint.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/internal/live_graph.hpp"

namespace assay::proto {
namespace {

using Node = LiveGraph::Node;

std::vector<Fact> derived_from(const std::vector<Fact>& inherited, const Node& node) {
  std::vector<Fact> kept = inherited;
  std::erase_if(kept, [&](Fact fact) {
    return std::ranges::binary_search(node.removed, fact, FactOrder()) ||
           std::ranges::binary_search(node.removed, Fact{fact.property, kEveryValue}, FactOrder());
  });
  std::vector<Fact> facts;
  facts.reserve(kept.size() + node.added.size());
  std::ranges::set_union(kept, node.added, std::back_inserter(facts), FactOrder());
  return facts;
}

// Counts show that a rule is broken. Only the whole knowledge base shows which is to be reported.
Failure explain_inconsistency(Resolver& resolver, const ipfs::Cid& knowledge_base) {
  const Result<KnowledgeBase> frozen = freeze(resolver, knowledge_base);
  const Result<void> verdict = frozen ? check(*frozen) : fail(frozen.error());
  ASSAY_CHECK(!verdict);
  return fail(verdict.error());
}

}  // namespace

class LiveFixpoint::State {
 public:
  explicit State(std::size_t facts_max) : facts_max_(facts_max) {}

  Result<Work> refresh(Resolver& resolver, const ipfs::Cid& knowledge_base,
                       const Listener& listener) {
    Work work;
    ASSAY_ASSIGN(work.expressions_read, graph_.update(resolver, knowledge_base));
    derived_.resize(graph_.nodes().size());
    const auto order = graph_.links_only_to_members() ? bases_first() : std::nullopt;
    if (!order) {
      return explain_inconsistency(resolver, knowledge_base);
    }
    for (const Id id : *order) {
      work.prototypes_derived += graph_.nodes()[id].is_read ? 1 : 0;
      derive(id, listener);
      if (fact_count > facts_max_) {
        return fail(Errc::limit_exceeded,
                    fmt::format("the fixpoint has more than the limit of {} facts", facts_max_));
      }
    }
    graph_.touched() = {};
    return work;
  }

  std::optional<Prototype> find(const ipfs::Cid& expression) const {
    const std::optional<Id> id = graph_.find(expression);
    return id && *id < derived_.size() ? prototype(*id) : std::nullopt;
  }

  std::size_t member_count = 0;
  std::size_t fact_count = 0;

 private:
  enum class Mark : std::uint8_t { current, stale, climbing };
  struct Derived {
    std::vector<Fact> facts;  // Sorted.
    bool is_member = false;
    Mark mark = Mark::current;
  };

  // Marks the touched nodes and all that derive from them.
  std::vector<Id> mark_stale() {
    std::vector<Id> stale;
    const auto mark = [&](Id id) {
      if (std::exchange(derived_[id].mark, Mark::stale) == Mark::current) {
        stale.push_back(id);
      }
    };
    std::ranges::for_each(graph_.touched(), mark);
    for (std::size_t next = 0; next < stale.size();) {
      std::ranges::for_each(graph_.nodes()[stale[next++]].heirs, mark);
    }
    return stale;
  }

  // The stale nodes, each after its base. None if their bases form a cycle.
  std::optional<std::vector<Id>> bases_first() {
    std::vector<Id> order;
    bool has_cycle = false;
    for (Id id : mark_stale()) {
      const auto climb_start = std::ssize(order);
      while (derived_[id].mark == Mark::stale) {
        derived_[id].mark = Mark::climbing;
        order.push_back(id);
        id = graph_.nodes()[id].is_read ? graph_.nodes()[id].base : kP0;
      }
      has_cycle = has_cycle || derived_[id].mark == Mark::climbing;
      std::reverse(order.begin() + climb_start, order.end());
      std::for_each(order.begin() + climb_start, order.end(),
                    [&](Id placed) { derived_[placed].mark = Mark::current; });
    }
    return has_cycle ? std::nullopt : std::optional(std::move(order));
  }

  void derive(Id id, const Listener& listener) {
    const Node& node = graph_.nodes()[id];
    Derived fresh = {.is_member = node.is_read};
    if (fresh.is_member) {
      fresh.facts = derived_from(derived_[node.base].facts, node);
    }
    Derived& old = derived_[id];
    if (old.is_member == fresh.is_member && old.facts == fresh.facts) {
      return;
    }
    member_count = member_count + (fresh.is_member ? 1 : 0) - (old.is_member ? 1 : 0);
    fact_count = fact_count + fresh.facts.size() - old.facts.size();
    const std::optional<Prototype> before = listener ? prototype(id) : std::nullopt;
    old = std::move(fresh);
    if (listener) {
      const std::optional<Prototype> after = prototype(id);
      listener(before ? &*before : nullptr, after ? &*after : nullptr);
    }
  }

  std::optional<Prototype> prototype(Id id) const {
    if (!derived_[id].is_member) {
      return std::nullopt;
    }
    Prototype result = {.cid = graph_.nodes()[id].cid, .iri = graph_.nodes()[id].iri};
    result.values.reserve(derived_[id].facts.size());
    for (const Fact fact : derived_[id].facts) {
      const Node& value = graph_.nodes()[fact.value];
      result.values.push_back(
          {std::string(graph_.properties()[fact.property]), value.cid, value.iri});
    }
    std::ranges::sort(result.values);
    return result;
  }

  std::size_t facts_max_;
  LiveGraph graph_;
  std::deque<Derived> derived_;  // By Id.
};

LiveFixpoint::LiveFixpoint(std::size_t facts_max) : state_(std::make_unique<State>(facts_max)) {}
LiveFixpoint::LiveFixpoint(LiveFixpoint&& other) noexcept = default;
LiveFixpoint& LiveFixpoint::operator=(LiveFixpoint&& other) noexcept = default;
LiveFixpoint::~LiveFixpoint() = default;

Result<LiveFixpoint::Work> LiveFixpoint::refresh(Resolver& resolver,
                                                 const ipfs::Cid& knowledge_base,
                                                 const Listener& listener) {
  return state_->refresh(resolver, knowledge_base, listener);
}

std::optional<Prototype> LiveFixpoint::find(const ipfs::Cid& expression) const {
  return state_->find(expression);
}

std::size_t LiveFixpoint::size() const {
  return state_->member_count;
}

std::size_t LiveFixpoint::fact_count() const {
  return state_->fact_count;
}

}  // namespace assay::proto
