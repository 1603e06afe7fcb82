#include "assay/prototypes/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "assay/base/text.hpp"
#include "assay/prototypes/internal/lineage.hpp"

namespace assay::proto {
namespace {

constexpr std::array<std::string_view, 8> kRuleNames = {
    "unresolved",   "malformed",     "contains-p0", "duplicate-id",
    "missing-base", "missing-value", "base-cycle",  "undefined-id"};

Result<void> check_p0_is_absent(const KnowledgeBase& base) {
  for (Index index = 0; index < base.size(); ++index) {
    if (base[index].id == kP0) {
      return inconsistent(Rule::contains_p0, "'proto:P_0' is built in and may not be a member",
                          base[index].line);
    }
  }
  return {};
}

Result<std::vector<Index>> index_by_id(const KnowledgeBase& base) {
  std::vector<Index> index_of(base.ids().size(), kNoIndex);
  for (Index index = 0; index < base.size(); ++index) {
    const Expression expression = base[index];
    if (const Index first = index_of[expression.id]; first != kNoIndex) {
      std::string explanation = base.describe(expression.id) + " is defined twice";
      if (base[first].line != 0) {
        explanation += fmt::format(", first on line {}", base[first].line);
      }
      return inconsistent(Rule::duplicate_id, explanation, expression.line);
    }
    index_of[expression.id] = index;
  }
  return index_of;
}

Result<void> check_bases(const KnowledgeBase& base, const std::vector<Index>& index_of) {
  for (Index index = 0; index < base.size(); ++index) {
    const Expression expression = base[index];
    if (expression.base.target != kP0 && index_of[expression.base.target] == kNoIndex) {
      return inconsistent(
          Rule::missing_base,
          fmt::format("{} has the base {}, which is not in the knowledge base",
                      base.describe(expression.id), base.describe(expression.base.target)),
          expression.base.line);
    }
  }
  return {};
}

Result<void> check_values(const KnowledgeBase& base, const std::vector<Index>& index_of) {
  for (Index index = 0; index < base.size(); ++index) {
    const Expression expression = base[index];
    for (const Change& change : expression.added) {
      if (index_of[change.value.target] == kNoIndex) {
        return inconsistent(
            Rule::missing_value,
            fmt::format("{} adds to {} the value {}, which is not in the knowledge base",
                        base.describe(expression.id), quote(base.properties()[change.property]),
                        base.describe(change.value.target)),
            change.value.line);
      }
    }
  }
  return {};
}

// Leaves out the expressions whose bases never reach P_0.
std::vector<Index> walk_down_from_p0(const KnowledgeBase& base,
                                     const std::vector<Index>& index_of) {
  // Side by side, so that each step of the walk waits for memory once.
  struct Kin {
    Index first_heir = kNoIndex;
    Index next_heir = kNoIndex;
  };
  LargeVector<Kin> kin(base.size());
  Index first_root = kNoIndex;
  for (auto index = static_cast<Index>(base.size()); index-- > 0;) {
    const Index parent = index_of[base[index].base.target];
    kin[index].next_heir =
        std::exchange(parent == kNoIndex ? first_root : kin[parent].first_heir, index);
  }
  std::vector<Index> order;
  order.reserve(base.size());
  std::vector<Index> pending = {first_root};
  while (!pending.empty()) {
    const Index index = pending.back();
    pending.pop_back();
    if (index == kNoIndex) {
      continue;
    }
    order.push_back(index);
    if (const Index next = kin[index].next_heir; next != kNoIndex) {
      __builtin_prefetch(&kin[next]);
      pending.push_back(next);
    }
    pending.push_back(kin[index].first_heir);
  }
  return order;
}

Failure report_base_cycle(const KnowledgeBase& base, const Lineage& lineage) {
  constexpr std::size_t kStepsShownMax = 6;
  std::vector<bool> seen(base.size());
  for (const Index index : lineage.order) {
    seen[index] = true;
  }
  auto index = static_cast<Index>(std::find(seen.begin(), seen.end(), false) - seen.begin());
  const Expression first = base[index];
  std::string chain = base.describe(first.id);
  for (std::size_t step = 0; step < kStepsShownMax && !seen[index]; ++step) {
    seen[index] = true;
    chain += " -> " + base.describe(base[index].base.target);
    index = lineage.index_of[base[index].base.target];
  }
  return inconsistent(Rule::base_cycle,
                      fmt::format("the bases of {} never reach proto:P_0: {}{}",
                                  base.describe(first.id), chain, seen[index] ? "" : " -> ..."),
                      first.base.line);
}

}  // namespace

std::string_view to_string(Rule rule) {
  return kRuleNames[static_cast<std::size_t>(rule)];
}

Failure inconsistent(Rule rule, std::string_view explanation, std::size_t line) {
  return fail(Errc::inconsistent, fmt::format("{}: {}", to_string(rule), explanation), line);
}

std::optional<Rule> broken_rule(const Error& error) {
  const auto* name =
      std::ranges::find(kRuleNames, error.message.substr(0, error.message.find(':')));
  if (error.code != Errc::inconsistent || name == kRuleNames.end()) {
    return std::nullopt;
  }
  return static_cast<Rule>(name - kRuleNames.begin());
}

Result<Lineage> trace_lineage(const KnowledgeBase& knowledge_base) {
  Lineage lineage;
  ASSAY_TRY(check_p0_is_absent(knowledge_base));
  ASSAY_ASSIGN(lineage.index_of, index_by_id(knowledge_base));
  ASSAY_TRY(check_bases(knowledge_base, lineage.index_of));
  ASSAY_TRY(check_values(knowledge_base, lineage.index_of));
  lineage.order = walk_down_from_p0(knowledge_base, lineage.index_of);
  if (lineage.order.size() != knowledge_base.size()) {
    return report_base_cycle(knowledge_base, lineage);
  }
  return lineage;
}

Result<void> check(const KnowledgeBase& knowledge_base) {
  ASSAY_TRY(trace_lineage(knowledge_base));
  return {};
}

}  // namespace assay::proto
