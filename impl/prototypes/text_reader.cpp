#include <fmt/core.h>

#include <algorithm>

#include "assay/base/word_lines.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/internal/draft.hpp"
#include "assay/prototypes/text_format.hpp"

namespace assay::proto {
namespace {

// By Id.
std::vector<bool> defined_ids(const KnowledgeBase& base) {
  std::vector<bool> defined(base.ids().size());
  defined[kP0] = true;
  for (std::size_t index = 0; index < base.size(); ++index) {
    defined[base[index].id] = true;
  }
  return defined;
}

void define_literals(KnowledgeBase& base) {
  const std::vector<bool> defined = defined_ids(base);
  for (Id id = 0; id < defined.size(); ++id) {
    const std::string_view iri = base.iri(id);
    if (!defined[id] && (iri.starts_with("value:integer#") || iri.starts_with("value:string#"))) {
      base.append({.id = id});
    }
  }
}

Result<void> check_removed_values_are_defined(const KnowledgeBase& base) {
  const std::vector<bool> defined = defined_ids(base);
  if (std::find(defined.begin(), defined.end(), false) == defined.end()) {
    return {};
  }
  for (std::size_t index = 0; index < base.size(); ++index) {
    for (const Change& change : base[index].removed) {
      if (change.value.target == kEveryValue || defined[change.value.target]) {
        continue;
      }
      // The language's own rules are reported first.
      ASSAY_TRY(check(base));
      return inconsistent(
          Rule::undefined_id,
          fmt::format("{} removes {}, which the file does not define",
                      base.describe(base[index].id), base.describe(change.value.target)),
          change.value.line);
    }
  }
  return {};
}

}  // namespace

std::optional<Format> parse_format(std::string_view name) {
  if (name == "thesis") {
    return Format::thesis;
  }
  if (name == "simple") {
    return Format::simple;
  }
  return name == "json" ? std::optional(Format::json) : std::nullopt;
}

Format detect_format(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t\r\n");
  if (start == std::string_view::npos) {
    return Format::thesis;
  }
  if (text[start] == '{' || text[start] == '[') {
    return Format::json;
  }
  // "ID:" is an IRI too, so the second line decides. A damaged file gets the nearer format's error.
  WordLines lines(text);
  lines.next();
  const bool opens_with_header = lines.words().front() == "ID:";
  if (lines.next() && lines.words().front() == "base") {
    return Format::simple;
  }
  return opens_with_header || text.find("BASE:") != std::string_view::npos ? Format::thesis
                                                                           : Format::simple;
}

Result<KnowledgeBase> read_knowledge_base(std::string_view text, const ReadOptions& options) {
  const Format format = options.format ? *options.format : detect_format(text);
  if (format == Format::thesis) {
    Draft draft(KnowledgeBase::Origin::marked_text);
    ASSAY_TRY(read_thesis_format(text, draft));
    ASSAY_TRY(check_removed_values_are_defined(draft.knowledge_base()));
    return std::move(draft.knowledge_base());
  }
  Draft draft(KnowledgeBase::Origin::unmarked_text);
  ASSAY_TRY(format == Format::simple ? read_simple_format(text, draft)
                                     : read_json_format(text, draft));
  if (options.define_literals) {
    define_literals(draft.knowledge_base());
  }
  return std::move(draft.knowledge_base());
}

}  // namespace assay::proto
