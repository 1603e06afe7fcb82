#include "assay/rdf/jsonld/internal/context_processor.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "assay/rdf/iri.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"

namespace assay::rdf::jsonld {
namespace {

// A context with more ancestors than this copies their terms, to keep look-ups short.
constexpr std::size_t kAncestorsMax = 64;

void add_entries(const Json& map, Entries& entries) {
  for (auto entry = map.begin(); entry != map.end(); ++entry) {
    entries[entry.key()] = &entry.value();
  }
}

}  // namespace

Result<Nullable> read_language(const Documents& documents, const Json& value,
                               std::string_view error_code) {
  if (!value.is_null() && !value.is_string()) {
    return documents.wrong_value(error_code, value, "@language must be a string or null");
  }
  return value.is_null() ? Nullable() : absl::AsciiStrToLower(text_of(value));
}

Result<Nullable> read_direction(const Documents& documents, const Json& value) {
  if (!value.is_null() && !equals(value, "ltr") && !equals(value, "rtl")) {
    return documents.wrong_value("invalid base direction", value,
                                 "@direction must be 'ltr', 'rtl' or null");
  }
  return value.is_null() ? Nullable() : text_of(value);
}

ContextProcessor::ContextProcessor(Documents& documents) : documents_(documents), contexts_(1) {
  if (!documents.options().base.empty()) {
    contexts_.front().base = documents.options().base;
  }
}

const TermDefinition* ContextProcessor::keep(TermDefinition definition) {
  return &definitions_.emplace_back(std::move(definition));
}

Result<void> ContextProcessor::enter(const Json& where) {
  const Limits& limits = documents_.options().limits;
  if (++depth_ > limits.nesting_depth_max) {
    return documents_.error(
        "context overflow", where,
        fmt::format("terms and contexts depend on one another more than {} deep",
                    limits.nesting_depth_max),
        Errc::limit_exceeded);
  }
  if (++steps_ > documents_.size_bytes() &&
      steps_ - documents_.size_bytes() > limits.context_steps_max) {
    return documents_.error(
        "context overflow", where,
        fmt::format("the contexts take more than {} steps to apply", steps_ - 1),
        Errc::limit_exceeded);
  }
  return {};
}

Context& ContextProcessor::derive(const Context& parent) {
  Context& child = contexts_.emplace_back(Context{.base = parent.base,
                                                  .vocabulary = parent.vocabulary,
                                                  .language = parent.language,
                                                  .direction = parent.direction,
                                                  .previous = parent.previous,
                                                  .protected_count = parent.protected_count});
  if (parent.ancestor_count < kAncestorsMax) {
    child.parent = &parent;
    child.ancestor_count = parent.ancestor_count + 1;
    return child;
  }
  for (const Context* layer = &parent; layer != nullptr; layer = layer->parent) {
    child.own_terms.insert(layer->own_terms.begin(), layer->own_terms.end());
  }
  steps_ += child.own_terms.size();
  return child;
}

const std::string& ContextProcessor::resolve_url(const Scope& scope, const Json& reference) {
  const std::string& url = text_of(reference);
  return *urls_.insert(scope.base_url.empty() ? url : resolve_iri(scope.base_url, url)).first;
}

Result<const Context*> ContextProcessor::process(const Context& active, const Json& local,
                                                 const Scope& scope) {
  // A scoped context is validated against a context that is still changing.
  if (!scope.validate_scoped) {
    return process_items(active, local, scope);
  }
  const Context*& result = results_[{&active, &local, scope.override_protected, scope.propagate,
                                     !scope.remote_contexts.empty()}];
  if (result == nullptr) {
    ASSAY_ASSIGN(result, process_items(active, local, scope));
  }
  return result;
}

// Steps 1 to 6.
Result<const Context*> ContextProcessor::process_items(const Context& active, const Json& local,
                                                       Scope scope) {
  if (const Json* propagate = find(local, "@propagate"); propagate && propagate->is_boolean()) {
    scope.propagate = propagate->get<bool>();
  }
  const Context* result = &active;
  if (!scope.propagate && active.previous == nullptr) {
    Context& copy = derive(active);
    copy.previous = &active;
    result = &copy;
  }
  for (const Json& item : Items(local)) {
    ASSAY_TRY(enter(item));
    ASSAY_ASSIGN(result, apply(*result, item, scope));
    leave();
  }
  return result;
}

Result<const Context*> ContextProcessor::apply(const Context& active, const Json& item,
                                               const Scope& scope) {
  if (item.is_null()) {
    return apply_null(active, item, scope);
  }
  if (item.is_string()) {
    return apply_remote(active, item, scope);
  }
  if (!item.is_object()) {
    return documents_.wrong_value("invalid local context", item,
                                  "a context must be a map, a URL or null");
  }
  return apply_definition(active, item, scope);
}

// Step 5.1.
Result<const Context*> ContextProcessor::apply_null(const Context& active, const Json& item,
                                                    const Scope& scope) {
  if (!scope.override_protected && active.protected_count > 0) {
    return documents_.error("invalid context nullification", item,
                            "a null context would remove protected terms");
  }
  if (scope.propagate) {
    return &initial();
  }
  Context& result = derive(initial());
  result.previous = active.previous;
  return &result;
}

// Step 5.2. The flag override_protected is passed on, so that a scoped context means the same
// whether it is written out or named by its URL.
Result<const Context*> ContextProcessor::apply_remote(const Context& active, const Json& item,
                                                      Scope scope) {
  const std::string& url = resolve_url(scope, item);
  if (!scope.validate_scoped && std::ranges::count(scope.remote_contexts, url) > 0) {
    return &active;
  }
  const std::size_t depth_max = documents_.options().limits.context_depth_max;
  if (scope.remote_contexts.size() >= depth_max) {
    return documents_.error(
        documents_.is_version_1_0() ? "recursive context inclusion" : "context overflow", item,
        fmt::format("remote contexts load one another more than {} deep", depth_max),
        Errc::limit_exceeded);
  }
  ASSAY_ASSIGN(const Json* loaded, documents_.load_context(url, item));
  scope.remote_contexts.emplace_back(url);
  scope.base_url = url;
  return process(active, *loaded, scope);
}

// Steps 5.4 to 5.13.
Result<const Context*> ContextProcessor::apply_definition(const Context& active, const Json& item,
                                                          const Scope& scope) {
  ASSAY_TRY(check_version(item));
  ASSAY_ASSIGN(const Entries entries, entries_with_imports(item, scope));
  Context& result = derive(active);
  // In key order @base comes before @vocab, which may be relative to it.
  for (const auto& [key, value] : entries) {
    ASSAY_TRY(set_default(result, key, *value, scope));
  }
  ASSAY_TRY(define_terms(*this, result, entries, scope));
  return &result;
}

// Step 5.5, and the entries that version 1.0 lacks.
Result<void> ContextProcessor::check_version(const Json& definition) {
  const Json* version = find(definition, "@version");
  if (version != nullptr && (!version->is_number() || version->get<double>() != 1.1)) {
    return documents_.wrong_value("invalid @version value", *version,
                                  "@version must be the number 1.1");
  }
  if (!documents_.is_version_1_0()) {
    return {};
  }
  if (version != nullptr) {
    return documents_.error("processing mode conflict", *version,
                            "the processing mode is json-ld-1.0");
  }
  for (const std::string_view key : {"@import", "@direction", "@propagate"}) {
    if (const Json* value = find(definition, key)) {
      return documents_.error("invalid context entry", *value,
                              fmt::format("{} needs JSON-LD 1.1", key));
    }
  }
  return {};
}

// Step 5.6.
Result<Entries> ContextProcessor::entries_with_imports(const Json& definition, const Scope& scope) {
  Entries entries;
  if (const Json* reference = find(definition, "@import")) {
    if (!reference->is_string()) {
      return documents_.wrong_value("invalid @import value", *reference, "@import must be a URL");
    }
    ASSAY_ASSIGN(const Json* imported,
                 documents_.load_context(resolve_url(scope, *reference), *reference));
    if (!imported->is_object()) {
      return documents_.wrong_value("invalid remote context", *imported,
                                    "an imported context must be a map");
    }
    if (const Json* nested = find(*imported, "@import")) {
      return documents_.error("invalid context entry", *nested,
                              "an imported context cannot import another");
    }
    add_entries(*imported, entries);
  }
  add_entries(definition, entries);
  return entries;
}

// Steps 5.7 to 5.11.
Result<void> ContextProcessor::set_default(Context& result, std::string_view key, const Json& value,
                                           const Scope& scope) {
  if (key == "@base" && scope.remote_contexts.empty()) {
    return set_base(result, value);
  }
  if (key == "@vocab") {
    return set_vocabulary(result, value);
  }
  if (key == "@language") {
    ASSAY_ASSIGN(result.language, read_language(documents_, value, "invalid default language"));
  } else if (key == "@direction") {
    ASSAY_ASSIGN(result.direction, read_direction(documents_, value));
  } else if ((key == "@propagate" || key == "@protected") && !value.is_boolean()) {
    return documents_.wrong_value(fmt::format("invalid {} value", key), value,
                                  fmt::format("{} must be true or false", key));
  }
  return {};
}

Result<void> ContextProcessor::set_base(Context& result, const Json& value) {
  if (value.is_null()) {
    result.base.reset();
  } else if (value.is_string() && (result.base || has_scheme(text_of(value)))) {
    result.base = resolve_iri(result.base.value_or(""), text_of(value));
  } else {
    return documents_.wrong_value(
        "invalid base IRI", value,
        result.base ? "@base must be an IRI or null" : "@base must be an absolute IRI or null");
  }
  return {};
}

Result<void> ContextProcessor::set_vocabulary(Context& result, const Json& value) {
  if (value.is_null()) {
    result.vocabulary.reset();
    return {};
  }
  if (value.is_string() && (!documents_.is_version_1_0() || has_scheme(text_of(value)) ||
                            is_blank_identifier(text_of(value)))) {
    result.vocabulary = expand_iri(result, text_of(value), Relative::to_either);
    if (result.vocabulary && !is_keyword(*result.vocabulary)) {
      return {};
    }
  }
  return documents_.wrong_value("invalid vocab mapping", value, "@vocab must be an IRI or null");
}

}  // namespace assay::rdf::jsonld
