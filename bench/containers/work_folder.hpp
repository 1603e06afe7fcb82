#pragma once

#include <cstdlib>
#include <filesystem>
#include <memory>
#include <string>

#include "assay/base/result.hpp"

namespace assay::bench {

// The path of a new folder under $TMPDIR, which is removed with the pointer's last copy.
inline Result<std::shared_ptr<const std::string>> make_work_folder() {
  std::error_code cause;
  std::string path = std::filesystem::temp_directory_path(cause) / "assay-bench-XXXXXX";
  if (cause || mkdtemp(path.data()) == nullptr) {
    return fail(Errc::io, "cannot make a temporary folder: set TMPDIR");
  }
  return std::shared_ptr<const std::string>(new std::string(path), [](const std::string* folder) {
    std::error_code ignored;
    std::filesystem::remove_all(*folder, ignored);
    delete folder;
  });
}

}  // namespace assay::bench
