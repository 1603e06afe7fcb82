// Section 5.1 of JSON-LD 1.1 Processing Algorithms. Step numbers are that section's.

#include "assay/rdf/jsonld/internal/expansion.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "assay/rdf/iri.hpp"
#include "assay/rdf/jsonld/internal/context_processor.hpp"
#include "assay/rdf/jsonld/internal/expanded_form.hpp"
#include "assay/rdf/jsonld/internal/lexical.hpp"
#include "assay/rdf/jsonld/jsonld.hpp"

namespace assay::rdf::jsonld {
namespace {

// The active property at the top of a document. The algorithm treats null and @graph alike.
constexpr std::string_view kTop = "@graph";

// A map that is being expanded.
struct Object {
  const Context* context;
  const Context* type_context;  // As it was before type-scoped contexts applied.
  std::string_view property;
  bool is_json_literal;
  Json& result;
};

unsigned container_of(const TermDefinition* term) {
  return term != nullptr ? term->container : 0;
}

// Step 7: values and references still belong to the node whose context does not propagate.
bool starts_new_node(const Context& context, const Json& element) {
  return !has_key_for(context, element, "@value") &&
         (element.size() != 1 || !has_key_for(context, element, "@id"));
}

// Step 12.
bool is_json_literal(const Context& context, const Json& element) {
  for (auto entry = element.begin(); entry != element.end(); ++entry) {
    if (expands_to(context, entry.key(), "@type")) {
      return entry->is_string() && expands_to(context, text_of(*entry), "@json");
    }
  }
  return false;
}

// Step 19.
bool is_free_floating(const Json& result) {
  return result.is_object() &&
         (result.empty() || !is_node_object(result) || (result.size() == 1 && has(result, "@id")));
}

Json graph_of(Json value) {
  return map_of("@graph", to_array(std::move(value)));
}

void prepend_value(Json& map, const std::string& key, Json value) {
  Json rest = std::exchange(map[key], std::move(value));
  add_values(map, key, std::move(rest));
}

class Expander {
 public:
  explicit Expander(Documents& documents) : documents_(documents), contexts_(documents) {}

  Result<Json> expand_root(const Json& root) {
    const Context* context = &contexts_.initial();
    if (const std::optional<Source>& source = documents_.options().expand_context) {
      ASSAY_ASSIGN(const Json* local, documents_.parse(source->name, source->text));
      const Json* inner = find(*local, "@context");
      ASSAY_ASSIGN(context, apply_embedded(*context, inner != nullptr ? *inner : *local));
    }
    ASSAY_ASSIGN(Json result, expand(*context, kTop, root));
    if (result.size() == 1 && has(result, "@graph")) {
      return std::move(result["@graph"]);
    }
    return to_array(std::move(result));
  }

 private:
  // Steps 1 to 6.
  Result<Json> expand(const Context& context, std::string_view property, const Json& element,
                      bool from_map = false) {
    if (element.is_array()) {
      return expand_array(context, property, element, from_map);
    }
    if (element.is_object()) {
      return expand_map(context, property, element, from_map);
    }
    if (element.is_null() || property == kTop) {
      return Json();
    }
    ASSAY_ASSIGN(const Context* scoped, apply_property_scoped(context, context.find(property)));
    return expand_value(*scoped, property, element);
  }

  // Step 5.
  Result<Json> expand_array(const Context& context, std::string_view property, const Json& element,
                            bool from_map) {
    const bool in_list = (container_of(context.find(property)) & kList) != 0;
    Json result = Json::array();
    for (const Json& item : element) {
      ASSAY_ASSIGN(Json expanded, expand(context, property, item, from_map));
      if (expanded.is_array() && in_list) {
        result.push_back(map_of("@list", std::move(expanded)));
      } else if (expanded.is_array()) {
        std::move(expanded.begin(), expanded.end(), std::back_inserter(result));
      } else if (!expanded.is_null()) {
        result.push_back(std::move(expanded));
      }
    }
    return result;
  }

  // Steps 7 to 20.
  Result<Json> expand_map(const Context& outer, std::string_view property, const Json& element,
                          bool from_map) {
    const bool reverts = outer.previous != nullptr && !from_map && starts_new_node(outer, element);
    ASSAY_ASSIGN(const Context* context,
                 apply_property_scoped(reverts ? *outer.previous : outer, outer.find(property)));
    if (const Json* local = find(element, "@context")) {
      ASSAY_ASSIGN(context, apply_embedded(*context, *local));
    }
    ASSAY_ASSIGN(const Context* typed, apply_type_scoped(*context, element));
    Json result = Json::object();
    ASSAY_TRY(expand_entries({typed, context, property, is_json_literal(*typed, element), result},
                             element));
    ASSAY_ASSIGN(result, finish_object(documents_, element, std::move(result)));
    return property == kTop && is_free_floating(result) ? Json() : std::move(result);
  }

  // Step 9.
  Result<const Context*> apply_embedded(const Context& context, const Json& local) {
    return contexts_.process(context, local, {.base_url = documents_.options().base});
  }

  // Steps 4.2 and 8.
  Result<const Context*> apply_property_scoped(const Context& context, const TermDefinition* term) {
    if (term == nullptr || term->context == nullptr) {
      return &context;
    }
    return contexts_.process(context, *term->context,
                             {.base_url = term->base_url, .override_protected = true});
  }

  Result<const Context*> apply_type(const Context& context, const TermDefinition* term) {
    if (term == nullptr || term->context == nullptr) {
      return &context;
    }
    return contexts_.process(context, *term->context,
                             {.base_url = term->base_url, .propagate = false});
  }

  // Step 11.
  Result<const Context*> apply_type_scoped(const Context& context, const Json& element) {
    const Context* result = &context;
    for (auto entry = element.begin(); entry != element.end(); ++entry) {
      if (!expands_to(context, entry.key(), "@type")) {
        continue;
      }
      std::vector<std::string_view> types;
      for (const Json& type : Items(*entry)) {
        if (type.is_string()) {
          types.emplace_back(text_of(type));
        }
      }
      std::ranges::sort(types);
      for (const std::string_view type : types) {
        ASSAY_ASSIGN(result, apply_type(*result, context.find(type)));
      }
    }
    return result;
  }

  // Steps 13 and 14.
  Result<void> expand_entries(const Object& object, const Json& element) {
    std::vector<Json::const_iterator> nests;
    for (auto entry = element.begin(); entry != element.end(); ++entry) {
      const std::string& key = entry.key();
      const std::string iri =
          expand_iri(*object.context, key, Relative::to_vocabulary).value_or("");
      if (iri == "@context") {
        continue;
      }
      if (iri.find(':') != std::string::npos) {
        ASSAY_TRY(expand_property(object, key, iri, *entry));
      } else if (!is_keyword(iri)) {
        documents_.note_dropped("key", key, "the context gives it no IRI", &*entry);
      } else if (object.property == "@reverse") {
        return documents_.error("invalid reverse property map", *entry,
                                iri + " cannot stand in @reverse");
      } else if (iri == "@nest") {
        nests.push_back(entry);
      } else {
        ASSAY_TRY(expand_keyword(object, iri, *entry));
      }
    }
    for (const auto& nest : nests) {
      ASSAY_TRY(expand_nest(object, nest.key(), *nest));
    }
    return {};
  }

  // Step 14.2.
  Result<void> expand_nest(Object object, std::string_view key, const Json& values) {
    const Context& outer = *object.context;
    ASSAY_ASSIGN(object.context, apply_property_scoped(outer, outer.find(key)));
    object.property = key;
    for (const Json& nested : Items(values)) {
      if (!nested.is_object() || has_key_for(outer, nested, "@value")) {
        return documents_.error("invalid @nest value", nested, "@nest holds maps of properties");
      }
      ASSAY_TRY(expand_entries(object, nested));
    }
    return {};
  }

  // Step 13.4.
  Result<void> expand_keyword(const Object& object, const std::string& keyword, const Json& value) {
    const bool is_old = documents_.is_version_1_0();
    if (is_old && (keyword == "@included" || keyword == "@direction")) {
      return {};
    }
    if (keyword == "@reverse") {
      return expand_reverse_map(object, value);
    }
    const bool repeats = has(object.result, keyword);
    if (repeats && (is_old || (keyword != "@included" && keyword != "@type"))) {
      return documents_.error("colliding keywords", value, "two keys stand for " + keyword);
    }
    ASSAY_ASSIGN(Json expanded, expand_keyword_value(object, keyword, value));
    if (repeats) {
      add_values(object.result, keyword, std::move(expanded));
    } else if (!expanded.is_discarded()) {
      object.result[keyword] = std::move(expanded);
    }
    return {};
  }

  // The result is "discarded" where the entry is to be left out.
  Result<Json> expand_keyword_value(const Object& object, std::string_view keyword,
                                    const Json& value) {
    const Context& context = *object.context;
    if (keyword == "@id" || keyword == "@index" || keyword == "@language" ||
        keyword == "@direction") {
      return expand_string_entry(documents_, context, keyword, value);
    }
    if (keyword == "@type") {
      return expand_types(documents_, *object.type_context, value);
    }
    if (keyword == "@value") {
      if (object.is_json_literal ? documents_.is_version_1_0() : value.is_structured()) {
        return documents_.wrong_value("invalid value object value", value,
                                      "@value must be a scalar or null");
      }
      return value;
    }
    if (keyword == "@included") {
      return expand_included(context, value);
    }
    if (keyword == "@set") {
      return expand(context, object.property, value);
    }
    if (keyword == "@graph" || (keyword == "@list" && object.property != kTop)) {
      ASSAY_ASSIGN(Json items,
                   expand(context, keyword == "@graph" ? kTop : object.property, value));
      return to_array(std::move(items));
    }
    return Json(Json::value_t::discarded);
  }

  // Step 13.4.6. The values that the step must refuse would vanish if expanded as at the top.
  Result<Json> expand_included(const Context& context, const Json& value) {
    ASSAY_ASSIGN(Json expanded, expand(context, "@included", value));
    Json nodes = to_array(std::move(expanded));
    if (!std::all_of(nodes.begin(), nodes.end(), is_node_object)) {
      return documents_.error("invalid @included value", value, "@included holds node objects");
    }
    return nodes;
  }

  // Step 13.4.13.
  Result<void> expand_reverse_map(const Object& object, const Json& value) {
    if (!value.is_object()) {
      return documents_.wrong_value("invalid @reverse value", value, "@reverse must be a map");
    }
    ASSAY_ASSIGN(Json expanded, expand(*object.context, "@reverse", value));
    for (auto entry = expanded.begin(); entry != expanded.end(); ++entry) {
      if (entry.key() != "@reverse") {
        ASSAY_TRY(add_reverse(object.result, entry.key(), std::move(*entry), value));
        continue;
      }
      for (auto twice = entry->begin(); twice != entry->end(); ++twice) {
        add_values(object.result, twice.key(), std::move(*twice));
      }
    }
    return {};
  }

  // Steps 13.4.13.4 and 13.13.
  Result<void> add_reverse(Json& result, const std::string& iri, Json values, const Json& where) {
    if (!std::ranges::all_of(Items(values), is_node_object)) {
      return documents_.error("invalid reverse property value", where,
                              "a literal or a list cannot be the subject of " + quote(iri));
    }
    add_values(result["@reverse"], iri, std::move(values));
    return {};
  }

  // Steps 13.5 to 13.14.
  Result<void> expand_property(const Object& object, const std::string& key, const std::string& iri,
                               const Json& value) {
    const TermDefinition* term = object.context->find(key);
    ASSAY_ASSIGN(Json expanded, expand_property_value(*object.context, key, term, value));
    if (expanded.is_null()) {
      return {};
    }
    const unsigned container = container_of(term);
    if ((container & kList) != 0 && !has(expanded, "@list")) {
      expanded = map_of("@list", to_array(std::move(expanded)));
    }
    if ((container & (kGraph | kId | kIndex)) == kGraph) {
      expanded = to_array(std::move(expanded));
      for (Json& item : expanded) {
        item = graph_of(std::move(item));
      }
    }
    if (term != nullptr && term->is_reverse) {
      return add_reverse(object.result, iri, std::move(expanded), value);
    }
    add_values(object.result, iri, std::move(expanded));
    return {};
  }

  // Steps 13.6 to 13.9.
  Result<Json> expand_property_value(const Context& context, const std::string& key,
                                     const TermDefinition* term, const Json& value) {
    if (term != nullptr && term->type == "@json") {
      Json literal = map_of("@value", value);
      literal["@type"] = "@json";
      return literal;
    }
    if (value.is_object() && (container_of(term) & kLanguage) != 0) {
      return expand_language_map(documents_, context, *term, value);
    }
    if (value.is_object() && (container_of(term) & (kIndex | kType | kId)) != 0) {
      return expand_keyed_map(context, key, *term, value);
    }
    return expand(context, key, value);
  }

  // Step 13.8: an index map, an id map or a type map.
  Result<Json> expand_keyed_map(const Context& context, const std::string& key,
                                const TermDefinition& term, const Json& map) {
    const bool reverts = (term.container & (kId | kType)) != 0 && context.previous != nullptr;
    const Context& outer = reverts ? *context.previous : context;
    Json result = Json::array();
    for (auto entry = map.begin(); entry != map.end(); ++entry) {
      const TermDefinition* type =
          (term.container & kType) != 0 ? outer.find(entry.key()) : nullptr;
      ASSAY_ASSIGN(const Context* inner, apply_type(outer, type));
      ASSAY_ASSIGN(Json items, expand(*inner, key, *entry, /*from_map=*/true));
      for (Json& item : to_array(std::move(items))) {
        if ((term.container & kGraph) != 0 && !is_graph_object(item)) {
          item = graph_of(std::move(item));
        }
        if (!expands_to(context, entry.key(), "@none")) {
          ASSAY_TRY(add_map_key(context, term, entry.key(), item, *entry));
        }
        result.push_back(std::move(item));
      }
    }
    return result;
  }

  // Steps 13.8.3.7.2 to 13.8.3.7.5.
  Result<void> add_map_key(const Context& context, const TermDefinition& term,
                           const std::string& index, Json& item, const Json& where) {
    if ((term.container & kIndex) != 0 && !term.index) {
      item.emplace("@index", index);
      return {};
    }
    if (!is_node_object(item)) {
      return documents_.error("invalid value object", where,
                              "only a node object can take the key " + quote(index));
    }
    if (term.index) {
      if (const Nullable iri = expand_iri(context, *term.index, Relative::to_vocabulary)) {
        prepend_value(item, *iri, expand_value(context, *term.index, index));
      }
    } else if ((term.container & kId) != 0) {
      item.emplace("@id", expand_to_json(context, index, Relative::to_base));
    } else {
      prepend_value(item, "@type", expand_to_json(context, index, Relative::to_either));
    }
    return {};
  }

  Documents& documents_;
  ContextProcessor contexts_;
};

}  // namespace

Result<Json> expand_document(Documents& documents, std::string_view text) {
  const std::string& base = documents.options().base;
  if (!base.empty() && !(has_scheme(base) && is_utf8(base))) {
    return standard_error("invalid base IRI", quote(base) + " is not an absolute IRI");
  }
  ASSAY_ASSIGN(const Json* root, documents.parse("", text));
  if (!root->is_structured()) {
    return documents.error("loading document failed", *root,
                           "a document must be a map or an array, not " + describe(*root),
                           Errc::bad_syntax);
  }
  return Expander(documents).expand_root(*root);
}

Result<std::string> expand(std::string_view document, const Options& options) {
  Documents documents(options);
  ASSAY_ASSIGN(const Json expanded, expand_document(documents, document));
  return indented_json(expanded);
}

}  // namespace assay::rdf::jsonld
