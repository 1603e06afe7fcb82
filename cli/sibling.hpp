#pragma once

#include <string>
#include <vector>

#include "assay/base/result.hpp"

namespace assay::cli {

// Replaces this process by the program `name` that lies beside ours. Servers are programs of their
// own, so that no other command has to load an HTTP library. Returns only on failure.
Failure become(const std::string& name, std::vector<std::string> arguments);

}  // namespace assay::cli
