#pragma once

#include <span>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/rdf/sparql/query.hpp"

// Writing an answer in the SPARQL 1.1 result formats, or as RDF.
namespace assay::rdf::sparql {

struct Format {
  std::string_view name;
  std::string_view media_type;
};

// The default comes first. SELECT and ASK: json, xml, csv and tsv. CONSTRUCT and DESCRIBE:
// ntriples, turtle and jsonld.
std::span<const Format> formats_of(Form form);

// Fails with Errc::invalid if `format` names none of formats_of(answer.form), and with
// Errc::unsupported if it is xml and a term has a character that XML 1.0 cannot hold.
// In CSV, text that a spreadsheet would run as a formula is given a leading apostrophe.
Result<std::string> write_answer(const Answer& answer, std::string_view format);

}  // namespace assay::rdf::sparql
