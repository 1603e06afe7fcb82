#include "testing/paths.hpp"

#include <unistd.h>

#include <cstdlib>

namespace assay::testing {

std::string source_path(const std::string& relative) {
  return ASSAY_SOURCE_DIR "/" + relative;
}

std::string build_path(const std::string& relative) {
  return ASSAY_BINARY_DIR "/" + relative;
}

std::string vectors_path(const std::string& relative) {
  const char* chosen = std::getenv("ASSAY_VECTORS");
  return (chosen != nullptr ? chosen : source_path("../shared/vectors")) + "/" + relative;
}

bool has_vectors(const std::string& relative) {
  return access(vectors_path(relative).c_str(), R_OK) == 0;
}

}  // namespace assay::testing
