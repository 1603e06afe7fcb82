#include "assay/prototypes/fixpoint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "assay/prototypes/internal/lineage.hpp"

namespace assay::proto {
namespace {

// The few facts that one expression changes. Every inherited fact is looked up here and nearly all
// miss, so the table is kept so sparse that a miss is one load and one well-predicted branch.
class ChangedFacts {
 public:
  // Empties the set and makes room for `count` facts.
  void reset(std::size_t count) {
    for (const std::size_t index : used_) {
      slots_[index] = kVacant;
    }
    used_.clear();
    const std::size_t size = std::max(kSlotsMin, std::bit_ceil(count * 4));
    if (size > slots_.size()) {
      slots_.resize(size, kVacant);
    }
    shift_ = std::countl_zero(size - 1);
  }

  // False if it was there already.
  bool insert(Fact fact) {
    const std::size_t index = locate(key_of(fact));
    used_.push_back(index);
    return std::exchange(slots_[index], key_of(fact)) == kVacant;
  }

  bool contains(Fact fact) const { return slots_[locate(key_of(fact))] != kVacant; }

 private:
  static constexpr std::uint64_t kVacant = UINT64_MAX;
  static constexpr std::size_t kSlotsMin = 2048;

  static std::uint64_t key_of(Fact fact) { return std::bit_cast<std::uint64_t>(fact); }

  std::size_t locate(std::uint64_t key) const {
    constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    std::size_t index = (key * kGoldenRatio) >> shift_;
    while (slots_[index] != kVacant && slots_[index] != key) {
      index = (index + 1) & (UINT64_MAX >> shift_);
    }
    return index;
  }

  std::vector<std::uint64_t> slots_;
  std::vector<std::size_t> used_;
  int shift_ = 0;
};

}  // namespace

class FixpointBuilder {
 public:
  explicit FixpointBuilder(const KnowledgeBase& knowledge_base)
      : cleared_by_(knowledge_base.properties().size(), kNoIndex) {
    result_.prototypes_.resize(knowledge_base.size());
  }

  // V(e, p) = (V(base, p) - removed) + added: the added facts, then each inherited one that is
  // neither removed nor added again.
  void derive(Index index, const Expression& expression, std::span<const Fact> inherited) {
    Fact* const begin = reserve(inherited.size() + expression.added.size());
    Fact* end = begin;
    changed_.reset(expression.added.size() + expression.removed.size());
    for (const Change& change : expression.added) {
      *end = {change.property, change.value.target};
      end += static_cast<int>(changed_.insert(*end));
    }
    Fact* const first_inherited = end;
    const bool clears_a_property = note_removals(index, expression.removed);
    for (const Fact fact : inherited) {
      *end = fact;
      end += static_cast<int>(!changed_.contains(fact));
    }
    if (clears_a_property) {
      end = std::remove_if(first_inherited, end,
                           [&](Fact fact) { return cleared_by_[fact.property] == index; });
    }
    result_.prototypes_[index] = {begin, end};
    result_.fact_count_ += end - begin;
    room_ = room_.subspan(end - begin);
  }

  Fixpoint& result() { return result_; }

 private:
  // True if one of them is a `*`.
  bool note_removals(Index index, std::span<const Change> removed) {
    bool clears_a_property = false;
    for (const Change& change : removed) {
      if (change.value.target == kEveryValue) {
        cleared_by_[change.property] = index;
        clears_a_property = true;
      } else {
        changed_.insert({change.property, change.value.target});
      }
    }
    return clears_a_property;
  }

  // Facts never move, so storage grows by chunks, each in proportion to those before it.
  Fact* reserve(std::size_t count) {
    constexpr std::size_t kChunkMinFacts = 512;
    if (count > room_.size()) {
      const std::size_t size = std::max({count, kChunkMinFacts, result_.fact_count_});
      result_.storage_.push_back(std::make_unique_for_overwrite<Fact[]>(size));
      room_ = {result_.storage_.back().get(), size};
    }
    return room_.data();
  }

  Fixpoint result_;
  std::span<Fact> room_;
  ChangedFacts changed_;
  // By property: the last expression that removed all of its values.
  std::vector<Index> cleared_by_;
};

Result<Fixpoint> fixpoint(const KnowledgeBase& knowledge_base, std::size_t facts_max) {
  ASSAY_ASSIGN(const Lineage lineage, trace_lineage(knowledge_base));
  FixpointBuilder builder(knowledge_base);
  Fixpoint& result = builder.result();
  for (const Index index : lineage.order) {
    const Expression expression = knowledge_base[index];
    const Index base = lineage.index_of[expression.base.target];
    builder.derive(index, expression, base == kNoIndex ? std::span<const Fact>() : result[base]);
    if (result.fact_count() > facts_max) {
      return fail(Errc::limit_exceeded,
                  fmt::format("the fixpoint has more than the limit of {} facts", facts_max));
    }
  }
  return std::move(result);
}

}  // namespace assay::proto
