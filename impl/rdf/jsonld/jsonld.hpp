#pragma once

#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"
#include "assay/rdf/jsonld/options.hpp"

// JSON-LD 1.1 Processing Algorithms: expansion, and conversion to and from RDF.
//
//   const Result<Dataset> dataset = jsonld::to_rdf(R"({"@id": "urn:ada", "urn:age": 36})");
//
// Text is UTF-8. Nothing is ever fetched: a remote context must be in Options::contexts. Language
// tags are put in lower case. The message of an error that the standard names starts with its code,
// as in "invalid @id value: ...", and has the line and column of the value at fault if there is
// one.
namespace assay::rdf::jsonld {

// The expanded form, as indented JSON.
Result<std::string> expand(std::string_view document, const Options& options = {});

// Each quad comes once. Blank nodes get new labels.
Result<Dataset> to_rdf(std::string_view document, const Options& options = {});

// The dataset in expanded form, as indented JSON.
Result<std::string> from_rdf(const Dataset& dataset, const Options& options = {});

}  // namespace assay::rdf::jsonld
