#include "cli/store_option.hpp"

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <tuple>

#include "assay/base/internal/advice.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"
#include "assay/containers/crash.hpp"

namespace assay::cli {
namespace {

Result<std::string> default_folder() {
  // The XDG Base Directory Specification says to ignore a relative path.
  if (const char* data = std::getenv("XDG_DATA_HOME"); data != nullptr && *data == '/') {
    return std::string(data) + "/assay/store";
  }
  if (const char* home = std::getenv("HOME"); home != nullptr && *home != '\0') {
    return std::string(home) + "/.local/share/assay/store";
  }
  return fail(Errc::invalid, "neither XDG_DATA_HOME nor HOME is set; name a store with --store");
}

std::string damage_message;

void on_crash(int signal_number) {
  // SIGBUS comes from reading past the end of a mapped file, which may be outside LMDB's code.
  if (signal_number == SIGBUS || ipfs::DiskStore::thread_is_in_database() ||
      containers::thread_is_in_index()) {
    std::ignore = write(STDERR_FILENO, damage_message.data(), damage_message.size());
    _exit(2);
  }
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

void blame_crashes_on(const std::string& folder) {
  damage_message = "assay: " + printable(folder) + ": " +
                   damaged("the store", "its database has a broken page").value().message + "\n";
  for (const int signal_number : {SIGBUS, SIGSEGV, SIGABRT, SIGFPE}) {
    std::signal(signal_number, on_crash);
  }
}

}  // namespace

void StoreOption::add_to(Command& command) {
  command.add(
      {"--store", &folder_, "The store's folder (default $XDG_DATA_HOME/assay/store)", "DIR"});
}

Result<ipfs::DiskStore> StoreOption::open_with(const ipfs::DiskStoreOptions& options) const {
  ASSAY_ASSIGN(const std::string folder, folder_ ? *folder_ : default_folder());
  blame_crashes_on(folder);
  return advise(ipfs::DiskStore::open(folder, options), Errc::not_found,
                "name another with --store, or start one with a command that writes");
}

}  // namespace assay::cli
