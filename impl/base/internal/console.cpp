#include "assay/base/internal/console.hpp"

#include <fmt/core.h>

#include <cstdio>

#include "assay/base/internal/advice.hpp"
#include "assay/base/text.hpp"

namespace assay {
namespace {

std::string general_advice(const Error& error, std::string_view command) {
  if (error.code == Errc::limit_exceeded) {
    return "the manual's limits.md lists the limits, and the options that raise some";
  }
  if (error.line != 0) {
    return "correct it there";
  }
  if (error.code == Errc::not_found && !error.file.empty()) {
    return "check the path";
  }
  if (error.code == Errc::timed_out) {
    return "try again";
  }
  return fmt::format("see `{} --help`", command);
}

}  // namespace

void tell(std::string_view message) {
  std::fprintf(stderr, "assay: %s\n", printable(message).c_str());
}

int give_up(Error error, std::string_view command) {
  add_advice(error, general_advice(error, command));
  tell(error.describe());
  return kCouldNotRun;
}

}  // namespace assay
