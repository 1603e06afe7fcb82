#include "assay/rdf/internal/lines.hpp"
#include "assay/rdf/nquads.hpp"

namespace assay::rdf {

void append_nquad(std::string& out, const Dataset& dataset, const Quad& quad) {
  internal::append_lines(out, {&quad, 1}, dataset.terms().spellings());
}

std::string write_nquads(const Dataset& dataset) {
  std::string out;
  internal::append_lines(out, dataset.quads(), dataset.terms().spellings());
  return out;
}

}  // namespace assay::rdf
