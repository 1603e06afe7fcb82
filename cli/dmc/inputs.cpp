#include "cli/dmc/inputs.hpp"

#include <fmt/core.h>

#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"

namespace assay::cli {
namespace {

using namespace containers;

// The scheme and three digits that nearly all identifiers share, and four that they do not.
constexpr std::size_t kAbbreviationMin = 11;

// Before anything could quote the key in an error, or publish it as a value.
Result<void> refuse_secret_arguments() {
  if (command_line().find("ed25519:sk:") != std::string::npos) {
    return fail(Errc::invalid,
                "a secret key on the command line is open to other users and stays in the shell's "
                "history; keep it in a file, and name that with --key");
  }
  return {};
}

Result<std::string> folder_of(const StoreOption& store, IfAbsent if_absent) {
  ASSAY_ASSIGN(const ipfs::DiskStore opened,
               if_absent == IfAbsent::create ? store.open_or_create() : store.open());
  return opened.folder();
}

}  // namespace

Result<Replica> open_replica(const StoreOption& store, IfAbsent if_absent) {
  ASSAY_TRY(refuse_secret_arguments());
  ASSAY_ASSIGN(const std::string folder, folder_of(store, if_absent));
  return Replica::open(folder + "/containers");
}

void add_container_argument(Command& command, std::string& text) {
  command.add(
      {"CONTAINER", &text, "Its identifier, dmc:..., or enough of the beginning", "", true});
}

Result<ContainerId> find_container(const Replica& replica, const std::string& text) {
  Result<ContainerId> whole = ContainerId::parse(text);
  if (whole || text.size() < kAbbreviationMin) {
    return whole;
  }
  ASSAY_ASSIGN(std::vector<ContainerId> held, replica.containers());
  std::erase_if(held, [&text](const ContainerId& id) { return !id.text().starts_with(text); });
  if (held.size() != 1) {
    return fail(Errc::not_found,
                fmt::format("{} container's identifier begins with {}; see `assay dmc list`",
                            held.empty() ? "no" : "more than one", quote(text)));
  }
  return held.front();
}

void KeyOption::add_to(Command& command) {
  command.add({"--key", &file_, "The secret key's file (default: dmc.key in the store)", "FILE"});
}

Result<Ed25519Key> KeyOption::read(const StoreOption& store, IfAbsent if_absent) const {
  ASSAY_TRY(refuse_secret_arguments());
  std::string path = file_.value_or("");
  if (!file_) {
    ASSAY_ASSIGN(const std::string folder, folder_of(store, if_absent));
    path = folder + "/dmc.key";
  }
  Result<Ed25519Key> key = read_key_file(path);
  if (key || key.error().code != Errc::not_found) {
    return key;
  }
  if (if_absent == IfAbsent::fail) {
    key.error().message += "; make a key with `assay dmc key`";
    return key;
  }
  const Result<void> created = create_key_file(path, Ed25519Key::generate());
  if (created) {
    tell(fmt::format("made the secret key {}: keep a copy, and show it to nobody", path));
  }
  // If another process has just made one, that is the key.
  key = read_key_file(path);
  return key || created ? key : fail(created.error());
}

}  // namespace assay::cli
