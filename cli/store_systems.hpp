#pragma once

#include <string>
#include <vector>

#include "assay/ipfs/disk_store.hpp"

namespace assay::cli {

// Checks what the Underlay, the containers and ERIS keep in a store's folder. A line for each
// fault.
Result<std::vector<std::string>> faults_of_other_systems(ipfs::DiskStore& store);

}  // namespace assay::cli
