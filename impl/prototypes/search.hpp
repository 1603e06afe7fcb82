#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "assay/prototypes/fixpoint.hpp"

// Finding prototypes by keyword or by structure (the thesis's section 7.3).
namespace assay::proto {

// Three IRIs in which `*` stands for any text. A prototype matches if its id does and so does one
// of its facts. It needs no fact if the property and the value are both just `*`.
struct Pattern {
  std::string id = "*";
  std::string property = "*";
  std::string value = "*";

  // "ID PROPERTY VALUE".
  static Result<Pattern> parse(std::string_view text);
};

// A prototype must match all of it.
struct Query {
  // Each is part of its id, or of one of its properties or values, in any ASCII case.
  std::vector<std::string> keywords;
  std::vector<Pattern> patterns;
};

// The places in the knowledge base of the expressions whose prototypes match, in order.
std::vector<std::size_t> search(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes,
                                const Query& query);

}  // namespace assay::proto
