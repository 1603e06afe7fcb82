#pragma once

#include <cerrno>
#include <string>
#include <string_view>
#include <system_error>

#include "assay/base/result.hpp"

namespace assay::ipfs::internal {

// "cannot ACTION: " and what errno says.
inline Failure system_failure(std::string_view action) {
  const std::error_code cause(errno, std::generic_category());
  const Errc code = cause == std::errc::no_such_file_or_directory ? Errc::not_found : Errc::io;
  return fail(code, "cannot " + std::string(action) + ": " + cause.message());
}

}  // namespace assay::ipfs::internal
