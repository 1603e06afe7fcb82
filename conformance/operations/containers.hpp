#pragma once

#include "assay/containers/object.hpp"
#include "conformance/json.hpp"

namespace assay::conformance {

// An entry of `objects` in a request for dmc.run. It throws if that is malformed.
containers::Parcel parcel_from(const Json& object);

}  // namespace assay::conformance
