#pragma once

#include <string_view>

#include "assay/rdf/jsonld/internal/documents.hpp"

namespace assay::rdf::jsonld {

// The expanded form of `text`, which is always an array of node objects: section 5.1 and the
// method expand() of section 9.1.
Result<Json> expand_document(Documents& documents, std::string_view text);

}  // namespace assay::rdf::jsonld
