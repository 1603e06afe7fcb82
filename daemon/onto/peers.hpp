#pragma once

#include <string>

#include "assay/ontospace/names.hpp"

namespace assay::daemon::onto {

// Surroundings::download over HTTP. It blocks, for a minute at most.
Result<std::string> download_version(const std::string& url, const ontospace::VersionName& version,
                                     std::size_t max_bytes);

}  // namespace assay::daemon::onto
