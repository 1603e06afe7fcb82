#include "assay/base/internal/system_failure.hpp"

#include <fmt/core.h>

#include <system_error>

namespace assay {
namespace {

std::string_view remedy_for(int number) {
  switch (number) {
    case EACCES:
    case EPERM:
      return "check the permissions";
    case EROFS:
      return "choose a place that can be written";
    case ENOSPC:
    case EDQUOT:
      return "free some space, and try again";
    case EIO:  // LMDB also says this of a write that is cut short.
      return "check that the disk has room and is sound";
    case EFBIG:
      return "raise the limit on a file's size (ulimit -f), and try again";
    case EMFILE:
      return "raise the limit on open files (ulimit -n), and try again";
    case ENOMEM:
      return "free some memory or raise its limit (ulimit -v), and try again";
    case EISDIR:
      return "name a file, not a folder";
    case ENOTDIR:
    case EEXIST:
      return "check the path, which leads through a file";
    case ELOOP:
    case ENAMETOOLONG:
      return "check the path";
    case EADDRINUSE:
      return "choose another port, or stop what is using this one";
    case EADDRNOTAVAIL:
      return "choose one of this machine's addresses";
    case ECONNREFUSED:
      return "check the address, and that the other side is running";
    default:
      return "";
  }
}

}  // namespace

std::string system_cause(int number) {
  const std::string cause = std::generic_category().message(number);
  const std::string_view remedy = remedy_for(number);
  return remedy.empty() ? cause : fmt::format("{}; {}", cause, remedy);
}

Failure system_failure(std::string_view action, int number) {
  return fail(number == ENOENT ? Errc::not_found : Errc::io,
              fmt::format("cannot {}: {}", action, system_cause(number)));
}

Failure damaged(std::string_view store, std::string_view cause) {
  return fail(
      Errc::io,
      fmt::format("{} is damaged: {}; restore it from a backup, or start a new one", store, cause));
}

}  // namespace assay
