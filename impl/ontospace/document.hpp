#pragma once

#include <cstddef>
#include <string>

#include "assay/ontospace/ihash.hpp"

// The version document: the bytes that nodes store, exchange and serve for one version of a graph.
// It is N-Triples with one spelling for each term and with its lines distinct and sorted, and its
// SHA-256, the content digest, is what binds a version to its content (docs/ontospace.md).
namespace assay::ontospace {

struct Document {
  std::string text;
  Sha256Digest ihash{};
  Sha256Digest content_digest{};
};

// Blank nodes get their RDFC-1.0 labels, so that isomorphic graphs give the same bytes; past that
// algorithm's work limit they are merely numbered. Fails as ihash does, and with
// Errc::limit_exceeded if the text would be longer than `max_bytes`.
Result<Document> make_document(const rdf::Dataset& graph, Weave weave, std::size_t max_bytes);

// The iHash of `text`. Fails unless it is a version document, free of vicious circles.
Result<Sha256Digest> check_document(std::string_view text, Weave weave);

}  // namespace assay::ontospace
