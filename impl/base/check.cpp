#include "assay/base/check.hpp"

#include <cstdio>
#include <cstdlib>

namespace assay {

void check_failed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: a bug in Assay: expected %s\n", file, line, condition);
  std::abort();
}

}  // namespace assay
