#include "assay/base/text.hpp"
#include "assay/rdf/internal/nquads_scanner.hpp"
#include "assay/rdf/nquads.hpp"

namespace assay::rdf {
namespace {

using internal::Dialect;

Result<Dataset> read(std::string_view text, Dialect dialect) {
  ASSAY_TRY(check_utf8(text));
  Dataset dataset;
  TermTable& terms = dataset.terms();
  internal::NQuadsScanner scanner(text, dialect);
  for (internal::Statement statement; scanner.next(statement); scanner.release()) {
    dataset.add({terms.intern(statement[0]), terms.intern(statement[1]), terms.intern(statement[2]),
                 terms.intern(statement[3])});
  }
  if (const auto& problem = scanner.problem()) {
    const TextPosition position = position_of(text, problem->place - text.data());
    return fail(Errc::bad_syntax, problem->message, position.line, position.column);
  }
  return dataset;
}

}  // namespace

Result<Dataset> read_nquads(std::string_view text, const NQuadsOptions& options) {
  return read(text, options.generalized ? Dialect::generalized_nquads : Dialect::nquads);
}

Result<Dataset> read_ntriples(std::string_view text) {
  return read(text, Dialect::ntriples);
}

}  // namespace assay::rdf
