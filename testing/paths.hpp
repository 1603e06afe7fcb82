#pragma once

#include <string>

namespace assay::testing {

std::string source_path(const std::string& relative);
std::string build_path(const std::string& relative);

// A file or folder of the public test vectors, which are not part of the project. They are looked
// for in $ASSAY_VECTORS, or else in shared/vectors beside the checkout.
std::string vectors_path(const std::string& relative);
bool has_vectors(const std::string& relative);

}  // namespace assay::testing

#define ASSAY_NEED_VECTORS(relative)                                                   \
  if (!::assay::testing::has_vectors(relative)) {                                      \
    GTEST_SKIP() << "no test vectors at " << ::assay::testing::vectors_path(relative); \
  }                                                                                    \
  static_assert(true)
