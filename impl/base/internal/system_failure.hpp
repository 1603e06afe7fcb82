#pragma once

#include <cerrno>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"

namespace assay {

// What an errno means, and the remedy if it has just one.
std::string system_cause(int number = errno);

// "cannot ACTION: " and the cause: Errc::not_found for a missing file, or else Errc::io.
Failure system_failure(std::string_view action, int number = errno);

// "STORE is damaged: CAUSE", and the remedy.
Failure damaged(std::string_view store, std::string_view cause);

}  // namespace assay
