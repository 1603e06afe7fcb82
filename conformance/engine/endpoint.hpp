#pragma once

#include <string>

namespace assay::conformance {

// The command of an adapter for the Graph Store at `url`, or if that is empty for a node of its
// own. It is a program apart, so that `assay` need not load an HTTP library.
std::string graph_store_command(const std::string& url);

}  // namespace assay::conformance
