#pragma once

#include <memory>
#include <string>

#include "assay/base/result.hpp"

namespace assay {

// A folder's path. The folder and all in it are removed with the pointer's last copy.
using TemporaryFolder = std::shared_ptr<const std::string>;

// Under $TMPDIR, and open to this user alone.
Result<TemporaryFolder> make_temporary_folder();

}  // namespace assay
