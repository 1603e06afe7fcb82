#include "assay/rdf/nquads.hpp"

namespace assay::rdf {

void append_nquad(std::string& out, const Dataset& dataset, const Quad& quad) {
  for (const Term term : {quad.subject, quad.predicate, quad.object, quad.graph}) {
    if (term != kDefaultGraph) {
      out += dataset.text(term);
      out += ' ';
    }
  }
  out += ".\n";
}

std::string write_nquads(const Dataset& dataset) {
  std::string out;
  for (const Quad& quad : dataset.quads()) {
    append_nquad(out, dataset, quad);
  }
  return out;
}

}  // namespace assay::rdf
