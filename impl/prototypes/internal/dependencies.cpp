#include "assay/prototypes/internal/dependencies.hpp"

#include <fmt/core.h>

#include <map>

namespace assay::proto {
namespace {

// An expression's links are numbered: its base, its added values, its removed values.
std::size_t link_count(const Expression& expression) {
  return 1 + expression.added.size() + expression.removed.size();
}

Link link_at(const Expression& expression, std::size_t number) {
  if (number == 0) {
    return expression.base;
  }
  const std::size_t added = expression.added.size();
  return number <= added ? expression.added[number - 1].value
                         : expression.removed[number - 1 - added].value;
}

// The expression that must be written before the link can be, if there is one.
Index dependency_of(Link link, const Lineage& lineage) {
  return link.is_mutable || link.target == kEveryValue ? kNoIndex : lineage.index_of[link.target];
}

// A depth-first search along immutable links that keeps its own stack.
class Search {
 public:
  struct Frame {
    Index index;
    std::size_t next_link = 0;
  };

  Search(const KnowledgeBase& base, const Lineage& lineage)
      : base_(base), lineage_(lineage), state_(base.size(), State::waiting) {}

  // Asks `may_follow(source, link number, target)` before it follows a link to an unfinished
  // expression, and calls `finish(index)` once the expression's links are all dealt with.
  template <class MayFollow, class Finish>
  void run(MayFollow may_follow, Finish finish) {
    for (Index root = 0; root < base_.size(); ++root) {
      enter(root);
      while (!stack_.empty()) {
        if (const Index target = next_target(may_follow); target != kNoIndex) {
          enter(target);
          continue;
        }
        state_[stack_.back().index] = State::finished;
        finish(stack_.back().index);
        stack_.pop_back();
      }
    }
  }

  bool is_open(Index index) const { return state_[index] == State::open; }

 private:
  enum class State : std::uint8_t { waiting, open, finished };

  void enter(Index index) {
    if (state_[index] == State::waiting) {
      state_[index] = State::open;
      stack_.push_back({index});
    }
  }

  template <class MayFollow>
  Index next_target(MayFollow& may_follow) {
    Frame& frame = stack_.back();
    const Expression expression = base_[frame.index];
    while (frame.next_link < link_count(expression)) {
      const std::size_t number = frame.next_link++;
      const Index target = dependency_of(link_at(expression, number), lineage_);
      if (target != kNoIndex && state_[target] != State::finished &&
          may_follow(frame.index, number, target)) {
        return target;
      }
    }
    return kNoIndex;
  }

  const KnowledgeBase& base_;
  const Lineage& lineage_;
  std::vector<State> state_;
  std::vector<Frame> stack_;
};

// The expressions that cannot be written yet because they derive from one that waits for a value.
// In the lineage's order an expression and all that derive from it form one run.
class WaitingFamilies {
 public:
  WaitingFamilies(const KnowledgeBase& base, const Lineage& lineage)
      : position_(base.size()), family_size_(base.size(), 1) {
    for (std::size_t position = base.size(); position-- > 0;) {
      const Index index = lineage.order[position];
      position_[index] = position;
      if (const Index parent = lineage.index_of[base[index].base.target]; parent != kNoIndex) {
        family_size_[parent] += family_size_[index];
      }
    }
  }

  void add(Index head) { runs_.emplace(position_[head], position_[head] + family_size_[head]); }
  void remove(Index head) { runs_.erase(position_[head]); }

  // Runs never overlap: a head's ancestors are written, and its descendants are not entered.
  bool contain(Index index) const {
    const auto after = runs_.upper_bound(position_[index]);
    return after != runs_.begin() && position_[index] < std::prev(after)->second;
  }

 private:
  std::vector<std::size_t> position_;
  std::vector<std::size_t> family_size_;
  std::map<std::size_t, std::size_t> runs_;
};

// Whether bases are the only immutable links.
bool bases_are_enough(const KnowledgeBase& base) {
  const auto is_immutable = [](const Change& change) {
    return !change.value.is_mutable && change.value.target != kEveryValue;
  };
  for (Index index = 0; index < base.size(); ++index) {
    if (std::ranges::any_of(base[index].added, is_immutable) ||
        std::ranges::any_of(base[index].removed, is_immutable)) {
      return false;
    }
  }
  return true;
}

}  // namespace

Result<std::vector<Index>> dependencies_first(const KnowledgeBase& knowledge_base,
                                              const Lineage& lineage) {
  if (bases_are_enough(knowledge_base)) {
    return lineage.order;
  }
  Result<void> outcome;
  std::vector<Index> order;
  order.reserve(knowledge_base.size());
  Search search(knowledge_base, lineage);
  const auto may_follow = [&](Index source, std::size_t number, Index target) {
    if (search.is_open(target) && outcome) {
      const Link link = link_at(knowledge_base[source], number);
      outcome =
          fail(Errc::invalid,
               fmt::format(
                   "the link from {} to {} closes a cycle of immutable links, and a block cannot "
                   "hold its own hash; mark a link of the cycle with -mutable",
                   knowledge_base.describe(knowledge_base[source].id),
                   knowledge_base.describe(link.target)),
               link.line);
    }
    return !search.is_open(target);
  };
  search.run(may_follow, [&](Index index) { order.push_back(index); });
  ASSAY_TRY(outcome);
  return order;
}

KnowledgeBase with_cycles_opened(const KnowledgeBase& knowledge_base, const Lineage& lineage) {
  KnowledgeBase opened = knowledge_base;
  WaitingFamilies waiting(knowledge_base, lineage);
  const auto may_follow = [&](Index source, std::size_t number, Index target) {
    if (number == 0) {
      return true;
    }
    waiting.add(source);
    if (waiting.contain(target)) {
      opened.make_value_mutable(source, number - 1);
      return false;
    }
    return true;
  };
  Search(knowledge_base, lineage).run(may_follow, [&](Index index) { waiting.remove(index); });
  return opened;
}

}  // namespace assay::proto
