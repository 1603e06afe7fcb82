#pragma once

#include <vector>

#include "assay/base/result.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/dataset.hpp"

namespace assay::rdf {

// The quads that each dataset has and the other lacks, each in its own dataset's terms and in the
// order of their lines.
struct Difference {
  std::vector<Quad> only_left;
  std::vector<Quad> only_right;

  bool is_isomorphic() const { return only_left.empty() && only_right.empty(); }
};

// The verdict is exact. Where the datasets differ, blank nodes are paired by likeness, so that one
// changed value shows as one quad on each side; the difference is small, but not always the
// smallest. Fails as canonical_labels does.
Result<Difference> diff(const Dataset& left, const Dataset& right,
                        const CanonicalOptions& options = {});

}  // namespace assay::rdf
