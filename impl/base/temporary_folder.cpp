#include "assay/base/temporary_folder.hpp"

#include <cstdlib>
#include <filesystem>

namespace assay {

Result<TemporaryFolder> make_temporary_folder() {
  std::error_code cause;
  std::string path = std::filesystem::temp_directory_path(cause) / "assay-XXXXXX";
  if (cause || mkdtemp(path.data()) == nullptr) {
    return fail(Errc::io, "cannot make a temporary folder; set TMPDIR");
  }
  return TemporaryFolder(new std::string(path), [](const std::string* folder) {
    std::error_code ignored;
    std::filesystem::remove_all(*folder, ignored);
    delete folder;
  });
}

}  // namespace assay
