#pragma once

#include <string_view>

#include "assay/rdf/jsonld/internal/context.hpp"
#include "assay/rdf/jsonld/internal/documents.hpp"

// The parts of expansion that do not recurse: making and checking the objects of expanded form.
namespace assay::rdf::jsonld {

bool is_node_object(const Json& value);
bool is_graph_object(const Json& value);

// expand_iri as a string or null.
Json expand_to_json(const Context& context, std::string_view value, Relative relative);

// Whether `key` is `keyword` or an alias of it.
bool expands_to(const Context& context, std::string_view key, std::string_view keyword);
bool has_key_for(const Context& context, const Json& map, std::string_view keyword);

// Section 5.3, Value Expansion, of a scalar.
Json expand_value(const Context& context, std::string_view property, const Json& value);

// Section 5.1, step 13.7.
Result<Json> expand_language_map(const Documents& documents, const Context& context,
                                 const TermDefinition& term, const Json& map);

// Step 13.4 for @id, @index, @language and @direction, whose values are strings.
Result<Json> expand_string_entry(const Documents& documents, const Context& context,
                                 std::string_view keyword, const Json& value);

// Step 13.4.4.
Result<Json> expand_types(const Documents& documents, const Context& context, const Json& value);

// Steps 15 to 18: checks the `result` of expanding `element` and gives it its final form.
Result<Json> finish_object(const Documents& documents, const Json& element, Json result);

}  // namespace assay::rdf::jsonld
