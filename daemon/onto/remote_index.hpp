#pragma once

#include <memory>

#include "assay/ontospace/graph_index.hpp"
#include "daemon/onto/settings.hpp"

namespace assay::daemon::onto {

// An index in the external store that the settings name. Nothing says what that store has kept, so
// each start of the node loads it anew.
Result<std::unique_ptr<ontospace::GraphIndex>> open_remote_index(const Settings& settings);

}  // namespace assay::daemon::onto
