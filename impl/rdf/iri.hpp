#pragma once

#include <string>
#include <string_view>

namespace assay::rdf {

// Whether `reference` starts with a scheme and a colon, and so needs no base.
bool has_scheme(std::string_view reference);

// Resolves `reference` by RFC 3986 section 5.2, with no normalization of case or escapes. A
// reference that has a scheme is returned as it is, dot segments included: RDF compares IRIs as
// strings, and its syntaxes resolve only the relative ones.
std::string resolve_iri(std::string_view base, std::string_view reference);

}  // namespace assay::rdf
