#pragma once

#include <unistd.h>

#include <cstdlib>
#include <string>

namespace assay::testing {

// The user's own $XDG_DATA_HOME. A Scratch has another, in which nothing is installed.
inline std::string data_home() {
  const char* data = std::getenv("XDG_DATA_HOME");
  const char* home = std::getenv("HOME");
  return data != nullptr && *data != '\0'
             ? data
             : std::string(home != nullptr ? home : "") + "/.local/share";
}

// Where `assay adapters install ethereum` puts anvil, solc and the EVM.
inline std::string ethereum_tools() {
  return data_home() + "/assay/adapters/ethereum";
}

}  // namespace assay::testing

#define ASSAY_NEED_ETHEREUM()                                                            \
  if (access((::assay::testing::ethereum_tools() + "/.installed").c_str(), F_OK) != 0) { \
    GTEST_SKIP() << "run `assay adapters install ethereum`";                             \
  }                                                                                      \
  static_assert(true)
