#pragma once

#include <functional>
#include <map>
#include <string>

#include "assay/prototypes/internal/lineage.hpp"
#include "assay/prototypes/mapping.hpp"
#include "assay/prototypes/objects.hpp"

namespace assay::proto {

// A knowledge base in which each expression adds its whole prototype to P_0.
Result<KnowledgeBase> flattened(const KnowledgeBase& knowledge_base);

// Makes the Data of the single-object and light-object mappings.
class JsonForms {
 public:
  // The path of a link to an expression that has been written, or to a slot.
  using PathOf = std::function<Path(Index target, bool is_mutable)>;

  JsonForms(const KnowledgeBase& base, const Lineage& lineage, PathOf path_of)
      : base_(base), lineage_(lineage), path_of_(std::move(path_of)), light_(base.size()) {}

  // Whatever the expression links to immutably must have been asked for before.
  const std::string& light(Index index);
  // Stops early once it is larger than a block.
  std::string single(Index index);

 private:
  const KnowledgeBase& base_;
  const Lineage& lineage_;
  PathOf path_of_;
  std::vector<std::string> light_;
};

// The expressions in the Data of either mapping: its own, and by their CIDs those that it embeds.
struct JsonExpressions {
  LinkedExpression own;
  std::map<ipfs::Cid, LinkedExpression> embedded;
};
std::optional<JsonExpressions> parse_json_form(ByteView data);

// Reads expressions in any mapping, and fails as get_expression does.
class ExpressionReader {
 public:
  ExpressionReader(const ipfs::BlockSource& blocks, Mapping mapping)
      : blocks_(blocks), mapping_(mapping) {}

  Result<LinkedExpression> expression(const ipfs::Cid& cid);
  Result<std::string> label(const ipfs::Cid& cid);

 private:
  const ipfs::BlockSource& blocks_;
  Mapping mapping_;
  std::map<ipfs::Cid, LinkedExpression> embedded_;
};

}  // namespace assay::proto
