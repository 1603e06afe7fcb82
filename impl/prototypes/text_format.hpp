#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/prototypes/knowledge_base.hpp"

namespace assay::proto {

// The import format of the thesis's figure 19, and the two of Cochez's library.
enum class Format { thesis, simple, json };

// From "thesis", "simple" or "json".
std::optional<Format> parse_format(std::string_view name);

// Judges by how the text begins.
Format detect_format(std::string_view text);

struct ReadOptions {
  std::optional<Format> format;  // Detected if not given.
  // Cochez's library takes every value:integer#N and value:string#TEXT to be an empty prototype.
  // If this is set, his formats get an expression for each one that they use and do not define.
  bool define_literals = true;
};

// Reads UTF-8 text. Bad syntax and IRIs are errors with their line, but an inconsistent knowledge
// base is read: check finds what is wrong with it. The exception is a removed value that nothing
// defines, which only the thesis's format forbids (Rule::undefined_id).
Result<KnowledgeBase> read_knowledge_base(std::string_view text, const ReadOptions& options = {});

// Cochez's formats cannot mark mutable links, and so leave that out.
std::string write_knowledge_base(const KnowledgeBase& knowledge_base, Format format);

}  // namespace assay::proto
