#pragma once

#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"

// RDF 1.1 N-Quads and N-Triples.
namespace assay::rdf {

struct NQuadsOptions {
  // Lets a predicate be a blank node, as JSON-LD's produceGeneralizedRdf does.
  bool generalized = false;
};

// Strict: `text` must be UTF-8 with no byte-order mark and must match the grammar, every IRI must
// be absolute, and an escape must stand for a character that is allowed in its place. Fails with
// Errc::bad_syntax, a line, a column and the cause. Labels and the order of quads are kept.
Result<Dataset> read_nquads(std::string_view text, const NQuadsOptions& options = {});
Result<Dataset> read_ntriples(std::string_view text);

// A canonical N-Quads line for each of dataset.quads(), in that order and with the labels that the
// dataset has. With no named graphs this is N-Triples too.
std::string write_nquads(const Dataset& dataset);

// One such line, with its line feed.
void append_nquad(std::string& out, const Dataset& dataset, const Quad& quad);

}  // namespace assay::rdf
