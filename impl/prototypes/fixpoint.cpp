#include "assay/prototypes/fixpoint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "assay/prototypes/internal/lineage.hpp"

namespace assay::proto {
namespace {

// The few facts that one expression changes. Every inherited fact is looked up here, so the table
// is kept so sparse that a lookup is nearly always one load.
class ChangedFacts {
 public:
  // Empties the set and makes room for `count` facts.
  void reset(std::size_t count) {
    for (; used_count_ > 0; --used_count_) {
      slots_[used_[used_count_ - 1]] = kVacant;
    }
    const std::size_t size = std::max(kSlotsMin, std::bit_ceil(count * 4));
    if (size > slots_.size()) {
      slots_.resize(size, kVacant);
      used_.resize(size);
    }
    shift_ = std::countl_zero(size - 1);
  }

  // False if it was there already.
  bool insert(Fact fact) {
    const std::size_t index = locate(key_of(fact));
    used_[used_count_++] = index;
    return std::exchange(slots_[index], key_of(fact)) == kVacant;
  }

  // Copies the facts that are not in the set to `out`, and returns the end of the copy. It copies
  // all, and then fills the few gaps from the end, where no fact is left to look at.
  Fact* copy_others(std::span<const Fact> facts, Fact* out) const {
    Fact* end = std::copy(facts.begin(), facts.end(), out);
    for (std::size_t stop = facts.size(); stop > 0;) {
      const std::size_t start = stop - std::min<std::size_t>(stop, 64);
      std::uint64_t suspects = mark_occupied(facts.subspan(start, stop - start));
      for (; suspects != 0; suspects &= suspects - 1) {
        Fact& suspect = out[stop - 1 - std::countr_zero(suspects)];
        if (slots_[locate(key_of(suspect))] != kVacant) {
          suspect = *--end;
        }
      }
      stop = start;
    }
    return end;
  }

 private:
  static constexpr std::uint64_t kVacant = UINT64_MAX;
  static constexpr std::size_t kSlotsMin = 2048;

  static std::uint64_t key_of(Fact fact) { return std::bit_cast<std::uint64_t>(fact); }

  std::size_t home_of(std::uint64_t key) const {
    constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    return (key * kGoldenRatio) >> shift_;
  }

  // A bit for each of up to 64 facts, the last one lowest: whether its first slot is in use.
  std::uint64_t mark_occupied(std::span<const Fact> facts) const {
    std::uint64_t marks = 0;
#pragma GCC unroll 2
    for (const Fact fact : facts) {
      marks += marks + static_cast<std::uint64_t>(slots_[home_of(key_of(fact))] < kVacant);
    }
    return marks;
  }

  std::size_t locate(std::uint64_t key) const {
    std::size_t index = home_of(key);
    while (slots_[index] != kVacant && slots_[index] != key) {
      index = (index + 1) & (UINT64_MAX >> shift_);
    }
    return index;
  }

  std::vector<std::uint64_t> slots_;
  std::vector<std::size_t> used_;
  std::size_t used_count_ = 0;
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
    end = changed_.copy_others(inherited, end);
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
  for (std::size_t position = 0; position < lineage.order.size(); ++position) {
    prefetch_ahead(knowledge_base, lineage.order, position);
    const Index index = lineage.order[position];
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
