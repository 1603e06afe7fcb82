#pragma once

#include <optional>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/prototypes/knowledge_base.hpp"

namespace assay::proto {

// The ways to be inconsistent, in the order in which they are reported. The first two arise while
// freezing, and undefined_id while reading the thesis's format, which defines every removed value.
enum class Rule {
  unresolved,
  malformed,
  contains_p0,
  duplicate_id,
  missing_base,
  missing_value,
  base_cycle,
  undefined_id,
};

// Such as "missing-base".
std::string_view to_string(Rule rule);

// An Errc::inconsistent whose message is "RULE: explanation", and the way back from one.
Failure inconsistent(Rule rule, std::string_view explanation, std::size_t line = 0);
std::optional<Rule> broken_rule(const Error& error);

// Definition 2 of the thesis. A failure names the first rule that is broken and the first
// expression that breaks it. Takes linear time.
Result<void> check(const KnowledgeBase& knowledge_base);

}  // namespace assay::proto
