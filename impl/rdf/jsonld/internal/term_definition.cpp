// Section 4.2 of JSON-LD 1.1 Processing Algorithms: Create Term Definition.

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <bit>

#include "assay/rdf/jsonld/internal/context_processor.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"

namespace assay::rdf::jsonld {
namespace {

constexpr auto kContextKeys =
    std::to_array<std::string_view>({"@base", "@direction", "@import", "@language", "@propagate",
                                     "@protected", "@version", "@vocab"});
constexpr auto kVersion10Keys =
    std::to_array<std::string_view>({"@container", "@id", "@language", "@reverse", "@type"});
constexpr auto kVersion11Keys = std::to_array<std::string_view>(
    {"@context", "@direction", "@index", "@nest", "@prefix", "@protected"});
// In the order of the bits of Container.
constexpr auto kContainerNames = std::to_array<std::string_view>(
    {"@graph", "@id", "@index", "@language", "@list", "@set", "@type"});

// The mapping that the value of @container names, or 0 if step 19.1 does not allow it.
unsigned parse_container(const Json& value) {
  unsigned container = 0;
  for (const Json& item : Items(value)) {
    const auto* name = std::ranges::find_if(
        kContainerNames, [&](std::string_view candidate) { return equals(item, candidate); });
    if (name == kContainerNames.end()) {
      return 0;
    }
    container |= 1U << (name - kContainerNames.begin());
  }
  const unsigned kind = container & ~kSet;
  const bool allowed =
      std::popcount(kind) <= 1 || kind == (kGraph | kId) || kind == (kGraph | kIndex);
  return allowed && container != (kList | kSet) ? container : 0;
}

// Step 27.1.
bool same_but_for_protection(const TermDefinition& left, const TermDefinition& right) {
  const auto fields = [](const TermDefinition& term) {
    return std::tie(term.iri, term.is_prefix, term.is_reverse, term.container, term.type,
                    term.language, term.direction, term.index, term.nest);
  };
  const bool both_scoped = left.context != nullptr && right.context != nullptr;
  return fields(left) == fields(right) &&
         (left.context == right.context || (both_scoped && *left.context == *right.context));
}

bool is_iri_or_blank(const Nullable& iri) {
  return iri && (has_iri_form(*iri) || is_blank_identifier(*iri));
}

// Step 4.
bool is_definition_of_type_keyword(const Json& value) {
  const Json* container = find(value, "@container");
  const std::size_t allowed_count = (container != nullptr && equals(*container, "@set") ? 1 : 0) +
                                    (has(value, "@protected") ? 1 : 0);
  return allowed_count > 0 && value.size() == allowed_count;
}

// A term's definition as written, and what has been made of it so far.
struct Draft {
  std::string_view term;
  const Json& value;
  TermDefinition definition;

  // A string or null stands for a map with that @id.
  const Json* id() const { return value.is_object() ? find(value, "@id") : &value; }

  // Steps 13.3 and 14.2.2: the term stands for what a later version may make a keyword.
  bool is_reserved() const {
    if (const Json* reverse = find(value, "@reverse")) {
      return reverse->is_string() && has_keyword_form(text_of(*reverse));
    }
    return id() != nullptr && id()->is_string() && has_keyword_form(text_of(*id())) &&
           !is_keyword(text_of(*id()));
  }
};

// Defines the terms of one context definition, each after those that it depends on.
class TermDefiner {
 public:
  TermDefiner(ContextProcessor& processor, Context& active, const Entries& entries,
              const Scope& scope)
      : processor_(processor),
        documents_(processor.documents()),
        active_(active),
        entries_(entries),
        scope_(scope) {}

  // Does nothing if the context definition has no such term. Step 1.
  Result<void> define(std::string_view name) {
    const auto entry = entries_.find(name);
    if (entry == entries_.end() || std::ranges::binary_search(kContextKeys, name)) {
      return {};
    }
    const auto [term, value] = *entry;
    if (const auto [state, is_new] = defined_.emplace(term, false); !is_new) {
      if (state->second) {
        return {};
      }
      return documents_.error("cyclic IRI mapping", *value,
                              quote(term) + " is defined through itself");
    }
    ASSAY_TRY(processor_.enter(*value));
    Draft draft{term, *value};
    ASSAY_TRY(create(draft));
    processor_.leave();
    defined_[term] = true;
    return {};
  }

 private:
  // Steps 2 to 28.
  Result<void> create(Draft& draft) {
    ASSAY_TRY(check_term(draft));
    if (has_keyword_form(draft.term) && draft.term != "@type") {
      return {};
    }
    ASSAY_TRY(check_entries(draft));
    const TermDefinition* previous = active_.find(draft.term);
    const bool is_guarded = previous && previous->is_protected && !scope_.override_protected;
    active_.set(draft.term, nullptr);
    // The steps as written would let a reserved word remove a protected term.
    if (draft.is_reserved() && !is_guarded) {
      return {};
    }
    if (!draft.is_reserved()) {
      ASSAY_TRY(fill(draft));
    }
    if (is_guarded &&
        (draft.is_reserved() || !same_but_for_protection(draft.definition, *previous))) {
      return documents_.error("protected term redefinition", draft.value,
                              quote(draft.term) + " is protected and has another definition");
    }
    active_.set(draft.term, is_guarded ? previous : processor_.keep(std::move(draft.definition)));
    return {};
  }

  Result<void> fill(Draft& draft) {
    for (const auto step :
         {&TermDefiner::set_protected, &TermDefiner::set_type, &TermDefiner::set_iri,
          &TermDefiner::set_container, &TermDefiner::set_index, &TermDefiner::set_scoped_context,
          &TermDefiner::set_language_and_direction, &TermDefiner::set_nest,
          &TermDefiner::set_prefix}) {
      ASSAY_TRY((this->*step)(draft));
    }
    return {};
  }

  // Steps 2, 4 and 5.
  Result<void> check_term(const Draft& draft) const {
    if (draft.term.empty()) {
      return documents_.error("invalid term definition", draft.value, "a term cannot be empty");
    }
    const bool is_allowed = draft.term == "@type" && !documents_.is_version_1_0() &&
                            is_definition_of_type_keyword(draft.value);
    if (is_keyword(draft.term) && !is_allowed) {
      return documents_.error("keyword redefinition", draft.value,
                              fmt::format("{} cannot be defined as a term", draft.term));
    }
    return {};
  }

  // Steps 7 to 9 and 26, and the entries that version 1.0 lacks.
  Result<void> check_entries(const Draft& draft) const {
    if (draft.value.is_null() || draft.value.is_string()) {
      return {};
    }
    if (!draft.value.is_object()) {
      return documents_.wrong_value("invalid term definition", draft.value,
                                    "a definition must be a string, a map or null");
    }
    for (auto entry = draft.value.begin(); entry != draft.value.end(); ++entry) {
      const bool is_new = std::ranges::binary_search(kVersion11Keys, entry.key());
      if (is_new ? documents_.is_version_1_0()
                 : !std::ranges::binary_search(kVersion10Keys, entry.key())) {
        return documents_.error(
            "invalid term definition", *entry,
            quote(entry.key()) + (is_new ? " needs JSON-LD 1.1" : " has no place in a definition"));
      }
    }
    return {};
  }

  // IRI expansion that first defines the terms that it needs: section 5.2, steps 3 and 6.3.
  Result<Nullable> expand(std::string_view value) {
    if (!has_keyword_form(value)) {
      ASSAY_TRY(define(value));
      if (const auto prefix = prefix_of(value); prefix && active_.find(value) == nullptr) {
        ASSAY_TRY(define(*prefix));
      }
    }
    return expand_iri(active_, value, Relative::to_vocabulary);
  }

  // Null unless `value` is a string.
  Result<Nullable> expand_if_string(const Json& value) {
    return value.is_string() ? expand(text_of(value)) : Nullable();
  }

  // Steps 10 and 11.
  Result<void> set_protected(Draft& draft) {
    const Json* flag = find(draft.value, "@protected");
    if (const auto shared = entries_.find("@protected"); !flag && shared != entries_.end()) {
      flag = shared->second;
    }
    if (flag != nullptr && !flag->is_boolean()) {
      return documents_.wrong_value("invalid @protected value", *flag,
                                    "@protected must be true or false");
    }
    draft.definition.is_protected = flag != nullptr && flag->get<bool>();
    return {};
  }

  // Step 12.
  Result<void> set_type(Draft& draft) {
    const Json* value = find(draft.value, "@type");
    if (value == nullptr) {
      return {};
    }
    ASSAY_ASSIGN(const Nullable expanded, expand_if_string(*value));
    const std::string type = expanded.value_or("");
    const bool is_new = (type == "@json" || type == "@none") && !documents_.is_version_1_0();
    if (!is_new && type != "@id" && type != "@vocab" && !has_iri_form(type)) {
      return documents_.wrong_value("invalid type mapping", *value,
                                    "@type must be an absolute IRI, @id, @vocab, @json or @none");
    }
    draft.definition.type = type;
    return {};
  }

  // Steps 13 to 18.
  Result<void> set_iri(Draft& draft) {
    if (const Json* reverse = find(draft.value, "@reverse")) {
      return set_reverse_iri(draft, *reverse);
    }
    const Json* id = draft.id();
    if (id == nullptr || equals(*id, draft.term)) {
      return set_iri_from_term(draft);
    }
    return id->is_null() ? Result<void>() : set_iri_from_id(draft, *id);
  }

  // Step 13.
  Result<void> set_reverse_iri(Draft& draft, const Json& reverse) {
    if (has(draft.value, "@id") || has(draft.value, "@nest")) {
      return documents_.error("invalid reverse property", draft.value,
                              "@reverse cannot stand with @id or @nest");
    }
    ASSAY_ASSIGN(draft.definition.iri, expand_if_string(reverse));
    if (!is_iri_or_blank(draft.definition.iri)) {
      return documents_.wrong_value("invalid IRI mapping", reverse,
                                    "@reverse must expand to an absolute IRI");
    }
    draft.definition.is_reverse = true;
    return {};
  }

  // Step 14.2.
  Result<void> set_iri_from_id(Draft& draft, const Json& id) {
    ASSAY_ASSIGN(const Nullable iri, expand_if_string(id));
    if (!is_iri_or_blank(iri) && !is_keyword(iri.value_or(""))) {
      return documents_.wrong_value("invalid IRI mapping", id,
                                    "a term must expand to an absolute IRI or a keyword");
    }
    if (iri == "@context") {
      return documents_.error("invalid keyword alias", id, "@context cannot have an alias");
    }
    const std::string_view term = draft.term;
    const bool looks_like_iri = term.find(':', 1) < term.size() - 1 || term.find('/') < term.size();
    if (looks_like_iri && !documents_.is_version_1_0()) {
      defined_[term] = true;
      ASSAY_ASSIGN(const Nullable own_iri, expand(term));
      if (own_iri != iri) {
        return documents_.error("invalid IRI mapping", id,
                                quote(term) + " has the form of an IRI and cannot mean another");
      }
    }
    const bool ends_with_delimiter = iri->find_last_of(":/?#[]@") == iri->size() - 1;
    draft.definition.is_prefix = draft.value.is_string() &&
                                 term.find_first_of(":/") > term.size() &&
                                 (ends_with_delimiter || is_blank_identifier(*iri));
    draft.definition.iri = iri;
    return {};
  }

  // Steps 15 to 18.
  Result<void> set_iri_from_term(Draft& draft) {
    const std::string term(draft.term);
    Nullable& iri = draft.definition.iri;
    if (const auto prefix = prefix_of(term)) {
      ASSAY_TRY(define(*prefix));
      const TermDefinition* start = active_.find(*prefix);
      iri = start && start->iri ? *start->iri + term.substr(prefix->size() + 1) : term;
    } else if (term.find(':', 1) != std::string::npos || term == "@type") {
      iri = term;
    } else if (active_.vocabulary) {
      iri = *active_.vocabulary + term;
    } else {
      return documents_.error("invalid IRI mapping", draft.value,
                              quote(term) + " has no IRI of its own, and there is no @vocab");
    }
    return {};
  }

  // Steps 13.5 and 19.
  Result<void> set_container(Draft& draft) {
    TermDefinition& definition = draft.definition;
    const Json* value = find(draft.value, "@container");
    if (value == nullptr || (value->is_null() && definition.is_reverse)) {
      return {};
    }
    definition.container = parse_container(*value);
    if (definition.is_reverse && definition.container != kSet && definition.container != kIndex) {
      return documents_.wrong_value("invalid reverse property", *value,
                                    "its container must be @set or @index");
    }
    const bool is_new = value->is_array() || (definition.container & (kGraph | kId | kType)) != 0;
    if (definition.container == 0 || (is_new && documents_.is_version_1_0())) {
      return documents_.error("invalid container mapping", *value,
                              "there is no container " + quote(value->dump()));
    }
    if ((definition.container & kType) != 0) {
      definition.type = definition.type.empty() ? "@id" : definition.type;
      if (definition.type != "@id" && definition.type != "@vocab") {
        return documents_.error("invalid type mapping", draft.value,
                                "the @type of a type map must be @id or @vocab");
      }
    }
    return {};
  }

  // Step 20.
  Result<void> set_index(Draft& draft) {
    const Json* value = find(draft.value, "@index");
    if (value == nullptr) {
      return {};
    }
    if ((draft.definition.container & kIndex) == 0) {
      return documents_.error("invalid term definition", *value,
                              "@index needs an @index container");
    }
    ASSAY_ASSIGN(const Nullable iri, expand_if_string(*value));
    if (!has_iri_form(iri.value_or(""))) {
      return documents_.wrong_value("invalid term definition", *value,
                                    "@index must expand to an absolute IRI");
    }
    draft.definition.index = text_of(*value);
    return {};
  }

  // Step 21.
  Result<void> set_scoped_context(Draft& draft) {
    const Json* context = find(draft.value, "@context");
    if (context == nullptr) {
      return {};
    }
    Result<const Context*> trial = processor_.process(active_, *context,
                                                      {.base_url = scope_.base_url,
                                                       .override_protected = true,
                                                       .validate_scoped = false,
                                                       .remote_contexts = scope_.remote_contexts});
    if (!trial) {
      constexpr std::string_view kCode = "invalid scoped context: ";
      std::string& message = trial.error().message;
      message.insert(0, message.starts_with(kCode) ? "" : kCode);
      return fail(trial.error());
    }
    draft.definition.context = context;
    draft.definition.base_url = scope_.base_url;
    return {};
  }

  // Steps 22 and 23.
  Result<void> set_language_and_direction(Draft& draft) {
    if (has(draft.value, "@type")) {
      return {};
    }
    if (const Json* value = find(draft.value, "@language")) {
      ASSAY_ASSIGN(draft.definition.language,
                   read_language(documents_, *value, "invalid language mapping"));
    }
    if (const Json* value = find(draft.value, "@direction")) {
      ASSAY_ASSIGN(draft.definition.direction, read_direction(documents_, *value));
    }
    return {};
  }

  // Step 24.
  Result<void> set_nest(Draft& draft) {
    const Json* value = find(draft.value, "@nest");
    if (value == nullptr) {
      return {};
    }
    if (!value->is_string() || (is_keyword(text_of(*value)) && !equals(*value, "@nest"))) {
      return documents_.wrong_value("invalid @nest value", *value, "@nest must be a term or @nest");
    }
    draft.definition.nest = text_of(*value);
    return {};
  }

  // Step 25.
  Result<void> set_prefix(Draft& draft) {
    const Json* value = find(draft.value, "@prefix");
    if (value == nullptr) {
      return {};
    }
    if (draft.term.find_first_of(":/") != std::string_view::npos) {
      return documents_.error("invalid term definition", *value,
                              "a term with ':' or '/' cannot have @prefix");
    }
    if (!value->is_boolean()) {
      return documents_.wrong_value("invalid @prefix value", *value,
                                    "@prefix must be true or false");
    }
    draft.definition.is_prefix = value->get<bool>();
    if (draft.definition.is_prefix && is_keyword(draft.definition.iri.value_or(""))) {
      return documents_.error("invalid term definition", *value,
                              "an alias of a keyword cannot be a prefix");
    }
    return {};
  }

  ContextProcessor& processor_;
  const Documents& documents_;
  Context& active_;
  const Entries& entries_;
  const Scope& scope_;
  // False while a term's definition is under way.
  absl::flat_hash_map<std::string_view, bool> defined_;
};

}  // namespace

Result<void> define_terms(ContextProcessor& processor, Context& result, const Entries& entries,
                          const Scope& scope) {
  TermDefiner definer(processor, result, entries, scope);
  for (const auto& entry : entries) {
    ASSAY_TRY(definer.define(entry.first));
  }
  return {};
}

}  // namespace assay::rdf::jsonld
