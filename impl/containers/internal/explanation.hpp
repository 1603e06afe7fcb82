#pragma once

#include "assay/containers/internal/index.hpp"

namespace assay::containers::internal {

Explanation explain(const Index& index, const Capability& object);

}  // namespace assay::containers::internal
