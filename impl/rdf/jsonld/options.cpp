#include "assay/rdf/jsonld/options.hpp"

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/iri.hpp"

namespace assay::rdf::jsonld {

Result<void> add_context_file(Options& options, std::string_view mapping) {
  const std::size_t mark = mapping.rfind('=');
  if (mark == std::string_view::npos || mark + 1 == mapping.size() || !has_scheme(mapping)) {
    return fail(Errc::invalid, "a context is given as URL=FILE, not as " + quote(mapping));
  }
  const std::string path(mapping.substr(mark + 1));
  ASSAY_ASSIGN(std::string text, read_text_file(path));
  options.contexts[std::string(mapping.substr(0, mark))] = {input_name(path), std::move(text)};
  return {};
}

Result<ProcessingMode> parse_processing_mode(std::string_view name) {
  if (name == "json-ld-1.0") {
    return ProcessingMode::json_ld_1_0;
  }
  if (name == "json-ld-1.1") {
    return ProcessingMode::json_ld_1_1;
  }
  return fail(Errc::invalid,
              "the processing mode is json-ld-1.0 or json-ld-1.1, not " + quote(name));
}

Result<RdfDirection> parse_rdf_direction(std::string_view name) {
  if (name == "i18n-datatype") {
    return RdfDirection::i18n_datatype;
  }
  if (name == "compound-literal") {
    return RdfDirection::compound_literal;
  }
  return fail(Errc::invalid,
              "the RDF direction is i18n-datatype or compound-literal, not " + quote(name));
}

}  // namespace assay::rdf::jsonld
