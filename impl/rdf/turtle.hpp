#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"

// RDF 1.1 Turtle and TriG.
namespace assay::rdf {

// Namespace IRIs by prefix, which has no colon.
using Prefixes = std::map<std::string, std::string, std::less<>>;

// Whether UTF-8 `text` may come before the colon of a prefixed name.
bool is_prefix_name(std::string_view text);

// Of brackets of any kind. Deeper input fails with Errc::limit_exceeded.
constexpr std::size_t kTurtleNestingDepthMax = 1000;

// Strict: `text` must be UTF-8 with no byte-order mark and must match the grammar. A relative IRI
// needs `base` or a base directive. Fails with Errc::bad_syntax, a line, a column and the cause.
// Labels and the order of statements are kept. `declared` receives the document's prefixes.
Result<Dataset> read_turtle(std::string_view text, std::string_view base = "",
                            Prefixes* declared = nullptr);
Result<Dataset> read_trig(std::string_view text, std::string_view base = "",
                          Prefixes* declared = nullptr);

// Sorts and groups the statements, and writes lists and blank nodes in place where it can. Of
// `prefixes`, and of rdf, rdfs, owl and xsd, it declares those that it uses. The dataset must not
// be generalized. write_turtle fails if it has named graphs.
Result<std::string> write_turtle(const Dataset& dataset, const Prefixes& prefixes = {});
std::string write_trig(const Dataset& dataset, const Prefixes& prefixes = {});

}  // namespace assay::rdf
