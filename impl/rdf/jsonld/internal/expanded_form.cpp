#include "assay/rdf/jsonld/internal/expanded_form.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "assay/rdf/jsonld/internal/lexical.hpp"

namespace assay::rdf::jsonld {
namespace {

// The first key of `map` that is not among `allowed`.
Nullable other_key(const Json& map, std::initializer_list<std::string_view> allowed) {
  for (auto entry = map.begin(); entry != map.end(); ++entry) {
    if (std::ranges::count(allowed, entry.key()) == 0) {
      return entry.key();
    }
  }
  return std::nullopt;
}

void set_unless_null(Json& map, const char* key, const Nullable& value) {
  if (value) {
    map[key] = *value;
  }
}

// Step 15.
Result<Json> finish_value_object(const Documents& documents, const Json& element, Json result) {
  if (const Nullable key =
          other_key(result, {"@direction", "@index", "@language", "@type", "@value"})) {
    return documents.error("invalid value object", element,
                           quote(*key) + " cannot stand with @value");
  }
  const Json* type = find(result, "@type");
  if (type != nullptr && (has(result, "@language") || has(result, "@direction"))) {
    return documents.error("invalid value object", element,
                           "@type cannot stand with @language or @direction");
  }
  if (type != nullptr && equals(*type, "@json")) {
    return result;
  }
  const Json& value = result["@value"];
  if (value.is_null()) {
    return Json();
  }
  if (!value.is_string() && has(result, "@language")) {
    return documents.error("invalid language-tagged value", element,
                           "only a string can have a language, not " + describe(value));
  }
  if (type != nullptr && !(type->is_string() && has_iri_form(text_of(*type)))) {
    return documents.error("invalid typed value", element,
                           "a datatype must be an absolute IRI, not " + describe(*type));
  }
  return result;
}

}  // namespace

bool is_node_object(const Json& value) {
  return value.is_object() && !has(value, "@value") && !has(value, "@list");
}

bool is_graph_object(const Json& value) {
  return has(value, "@graph") && !other_key(value, {"@graph", "@id", "@index"});
}

Json expand_to_json(const Context& context, std::string_view value, Relative relative) {
  Nullable iri = expand_iri(context, value, relative);
  return iri ? Json(std::move(*iri)) : Json();
}

bool expands_to(const Context& context, std::string_view key, std::string_view keyword) {
  const TermDefinition* term = context.find(key);
  return key == keyword || (term != nullptr && term->iri == keyword);
}

bool has_key_for(const Context& context, const Json& map, std::string_view keyword) {
  for (auto entry = map.begin(); entry != map.end(); ++entry) {
    if (expands_to(context, entry.key(), keyword)) {
      return true;
    }
  }
  return false;
}

Json expand_value(const Context& context, std::string_view property, const Json& value) {
  const TermDefinition* term = context.find(property);
  const std::string_view type = term != nullptr ? std::string_view(term->type) : "";
  if (value.is_string() && (type == "@id" || type == "@vocab")) {
    return map_of("@id", expand_to_json(context, text_of(value),
                                        type == "@id" ? Relative::to_base : Relative::to_either));
  }
  Json result = map_of("@value", value);
  if (!type.empty() && type != "@id" && type != "@vocab" && type != "@none") {
    result["@type"] = type;
  } else if (value.is_string()) {
    set_unless_null(result, "@language",
                    term && term->language ? *term->language : context.language);
    set_unless_null(result, "@direction",
                    term && term->direction ? *term->direction : context.direction);
  }
  return result;
}

Result<Json> expand_language_map(const Documents& documents, const Context& context,
                                 const TermDefinition& term, const Json& map) {
  Json result = Json::array();
  for (auto entry = map.begin(); entry != map.end(); ++entry) {
    for (const Json& item : Items(*entry)) {
      if (item.is_null()) {
        continue;
      }
      if (!item.is_string()) {
        return documents.wrong_value("invalid language map value", item,
                                     "a language map holds strings");
      }
      Json value = map_of("@value", item);
      if (!expands_to(context, entry.key(), "@none")) {
        value["@language"] = absl::AsciiStrToLower(entry.key());
      }
      set_unless_null(value, "@direction", term.direction.value_or(context.direction));
      result.push_back(std::move(value));
    }
  }
  return result;
}

Result<Json> expand_string_entry(const Documents& documents, const Context& context,
                                 std::string_view keyword, const Json& value) {
  if (keyword == "@direction" && !equals(value, "ltr") && !equals(value, "rtl")) {
    return documents.wrong_value("invalid base direction", value,
                                 "@direction must be 'ltr' or 'rtl'");
  }
  if (!value.is_string()) {
    return documents.wrong_value(keyword == "@language" ? "invalid language-tagged string"
                                                        : fmt::format("invalid {} value", keyword),
                                 value, fmt::format("{} must be a string", keyword));
  }
  if (keyword == "@id") {
    return expand_to_json(context, text_of(value), Relative::to_base);
  }
  return keyword == "@language" ? Json(absl::AsciiStrToLower(text_of(value))) : value;
}

Result<Json> expand_types(const Documents& documents, const Context& context, const Json& value) {
  Json types = Json::array();
  for (const Json& type : Items(value)) {
    if (!type.is_string()) {
      return documents.wrong_value("invalid type value", type, "a type must be a string");
    }
    if (Nullable iri = expand_iri(context, text_of(type), Relative::to_either)) {
      types.push_back(std::move(*iri));
    }
  }
  return value.is_array() || types.empty() ? std::move(types) : std::move(types.front());
}

Result<Json> finish_object(const Documents& documents, const Json& element, Json result) {
  if (has(result, "@value")) {
    return finish_value_object(documents, element, std::move(result));
  }
  if (has(result, "@set") || has(result, "@list")) {
    const std::string keyword = has(result, "@set") ? "@set" : "@list";
    if (const Nullable key = other_key(result, {keyword, "@index"})) {
      return documents.error("invalid set or list object", element,
                             quote(*key) + " cannot stand with " + keyword);
    }
    return keyword == "@set" ? std::move(result[keyword]) : std::move(result);
  }
  if (has(result, "@type")) {
    result["@type"] = to_array(std::move(result["@type"]));
  }
  return result.size() == 1 && has(result, "@language") ? Json() : std::move(result);
}

}  // namespace assay::rdf::jsonld
