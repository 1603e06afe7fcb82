#include "assay/rdf/jsonld/internal/context.hpp"

#include "assay/rdf/iri.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"

namespace assay::rdf::jsonld {

const TermDefinition* Context::find(std::string_view term) const {
  for (const Context* layer = this; layer != nullptr; layer = layer->parent) {
    if (const auto entry = layer->own_terms.find(term); entry != layer->own_terms.end()) {
      return entry->second;
    }
  }
  return nullptr;
}

void Context::set(std::string_view term, const TermDefinition* definition) {
  const TermDefinition* old = find(term);
  protected_count -= old != nullptr && old->is_protected ? 1 : 0;
  protected_count += definition != nullptr && definition->is_protected ? 1 : 0;
  own_terms[term] = definition;
}

std::optional<std::string_view> prefix_of(std::string_view value) {
  const std::size_t colon = value.find(':', 1);
  if (colon == std::string_view::npos || is_blank_identifier(value) ||
      value.substr(colon + 1).starts_with("//")) {
    return std::nullopt;
  }
  return value.substr(0, colon);
}

Nullable expand_iri(const Context& context, std::string_view value, Relative relative) {
  if (has_keyword_form(value)) {
    return is_keyword(value) ? Nullable(value) : std::nullopt;
  }
  const bool vocab = relative != Relative::to_base;
  const TermDefinition* term = context.find(value);
  if (term != nullptr && (vocab || (term->iri && is_keyword(*term->iri)))) {
    return term->iri;
  }
  if (const auto prefix = prefix_of(value)) {
    const TermDefinition* definition = context.find(*prefix);
    if (definition != nullptr && definition->iri && definition->is_prefix) {
      return std::string(*definition->iri).append(value.substr(prefix->size() + 1));
    }
  }
  if (is_blank_identifier(value) || has_scheme(value)) {
    return std::string(value);
  }
  if (vocab && context.vocabulary) {
    return std::string(*context.vocabulary).append(value);
  }
  if (relative != Relative::to_vocabulary && context.base) {
    return resolve_iri(*context.base, value);
  }
  return std::string(value);
}

}  // namespace assay::rdf::jsonld
