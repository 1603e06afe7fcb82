#pragma once

#include <string_view>
#include <vector>

#include "assay/base/large_vector.hpp"
#include "assay/base/result.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/dataset.hpp"

namespace assay::rdf {

// A dataset's canonical N-Quads together with the quad behind each line. It borrows the spellings
// of the dataset's terms, and may be moved but not copied.
struct CanonicalForm {
  CanonicalLabels labels;
  LargeVector<std::string_view> spellings;  // By index_of(term), with canonical labels.
  LargeVector<Quad> quads;                  // By line.
  LargeVector<char> text;
  LargeVector<char> label_text;  // What the blank nodes' spellings point into.
};

// Unlike canonicalize, this extends RDFC-1.0 to blank predicates. Such a node is labelled like any
// other, in a position named "p", and where a related hash takes in a predicate, a blank one adds
// nothing. Other datasets come out as the standard says. Fails past the work limit.
Result<CanonicalForm> generalized_canonical_form(const Dataset& dataset,
                                                 const CanonicalOptions& options = {});

}  // namespace assay::rdf
