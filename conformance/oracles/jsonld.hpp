#pragma once

#include <string>

#include "assay/base/result.hpp"
#include "conformance/json.hpp"
#include "conformance/oracles/rdf_model.hpp"

// The last steps of JSON-LD 1.1's conversion to RDF, which need no context.
namespace assay::conformance::oracle {

// A string, number or boolean as a literal (JSON-LD 1.1 API, section 8.2). `datatype` may be empty.
Term native_literal(const Json& value, const std::string& datatype);

// An rdf:JSON literal: the canonical form of RFC 8785.
Term json_literal(const Json& value);

// What a document in expanded form says. It must hold no relative IRIs. Fails if it is not in
// expanded form.
Result<Quads> quads_of_expanded(const Json& document);

}  // namespace assay::conformance::oracle
