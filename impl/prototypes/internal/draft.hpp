#pragma once

#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/prototypes/knowledge_base.hpp"

namespace assay::proto {

// What the readers of all text formats share: a knowledge base that grows word by word, and
// refuses the words that the language does not allow.
class Draft {
 public:
  enum class Section { add, remove };

  explicit Draft(KnowledgeBase::Origin origin) : knowledge_base_(origin) {}

  // Errors and links carry this line until the next call.
  void move_to_line(std::size_t line) { line_ = static_cast<std::uint32_t>(line) & INT32_MAX; }
  Failure syntax_error(std::string message) const;

  Result<void> set_id(std::string_view iri);
  Result<void> set_base(std::string_view iri, bool is_mutable = false);
  // `value` is an IRI or "*".
  Result<void> add_change(Section section, std::string_view property, std::string_view value,
                          bool is_mutable = false);
  void finish_expression();

  KnowledgeBase& knowledge_base() { return knowledge_base_; }

 private:
  // Each distinct word is checked only when first seen.
  bool intern_id(std::string_view iri, Id& id);
  bool intern_property(std::string_view iri, PropertyId& id);
  Failure not_an_iri(std::string_view role, std::string_view word) const;

  KnowledgeBase knowledge_base_;
  std::uint32_t line_ = 0;
  Expression expression_;
  std::vector<Change> added_;
  std::vector<Change> removed_;
};

Result<void> read_thesis_format(std::string_view text, Draft& draft);
Result<void> read_simple_format(std::string_view text, Draft& draft);
Result<void> read_json_format(std::string_view text, Draft& draft);

}  // namespace assay::proto
