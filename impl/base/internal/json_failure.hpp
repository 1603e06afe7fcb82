#pragma once

#include <cstddef>
#include <string_view>

#include "assay/base/result.hpp"

namespace assay {

// "not JSON: " and the cause, from what nlohmann-json's exception says, less its error number, its
// own idea of the position and its echo of the input. With `bytes_read` of 0 there is no position.
Failure not_json(std::string_view what, std::string_view text = "", std::size_t bytes_read = 0);

}  // namespace assay
