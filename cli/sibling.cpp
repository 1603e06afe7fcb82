#include "cli/sibling.hpp"

#include <unistd.h>

#include "assay/base/internal/system_failure.hpp"
#include "conformance/engine/system.hpp"

namespace assay::cli {

Failure become(const std::string& name, std::vector<std::string> arguments) {
  const std::string own = conformance::program_path();
  std::string path = own.substr(0, own.rfind('/') + 1) + name;
  std::vector<char*> words = {path.data()};
  for (std::string& argument : arguments) {
    words.push_back(argument.data());
  }
  words.push_back(nullptr);
  execv(path.c_str(), words.data());
  return fail(Errc::io, "cannot start " + path + ": " + system_cause() + "; install Assay again");
}

}  // namespace assay::cli
