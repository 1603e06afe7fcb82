#include "conformance/engine/endpoint.hpp"

#include <unistd.h>

#include "assay/base/text.hpp"
#include "conformance/engine/system.hpp"

namespace assay::conformance {

std::string graph_store_command(const std::string& url) {
  const std::string own = program_path();
  const std::string folder = own.substr(0, own.rfind('/'));
  std::string program = folder + "/assay-http";
  // A test program lies in a folder beside that of the others.
  if (access(program.c_str(), X_OK) != 0) {
    program = folder + "/../bin/assay-http";
  }
  return "exec " + shell_quote(program) + (url.empty() ? "" : " " + shell_quote(url));
}

}  // namespace assay::conformance
