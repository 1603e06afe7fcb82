#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"

namespace assay::ipfs {

// Nanoseconds since 1970, which reach from the year 1678 to 2262.
using Timestamp = std::chrono::sys_time<std::chrono::nanoseconds>;

// As "1970-01-01T00:00:00.000000001Z".
std::string to_rfc3339(Timestamp time);
// Any date-time of RFC 3339 section 5.6. One out of range becomes the nearest Timestamp.
Result<Timestamp> from_rfc3339(std::string_view text);

}  // namespace assay::ipfs
