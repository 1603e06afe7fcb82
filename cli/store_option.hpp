#pragma once

#include <optional>
#include <string>

#include "assay/ipfs/disk_store.hpp"
#include "cli/command.hpp"

namespace assay::cli {

// --store DIR, for the settings of every command that keeps state:
//   settings.store.add_to(command);
//   ASSAY_ASSIGN(ipfs::DiskStore store, settings.store.open_or_create());
//   ASSAY_ASSIGN(const ipfs::PrivateKey key, store.key());
// Once a store is open, a crash inside its database ends the program with a message and status 2.
class StoreOption {
 public:
  void add_to(Command& command);

  // For a command that only reads or removes: it fails if there is no store.
  Result<ipfs::DiskStore> open() const { return open_with({.create = false}); }
  // Makes the store, with a key of its own, if the folder is absent or empty.
  Result<ipfs::DiskStore> open_or_create() const { return open_with({.create = true}); }

 private:
  Result<ipfs::DiskStore> open_with(const ipfs::DiskStoreOptions& options) const;

  std::optional<std::string> folder_;
};

}  // namespace assay::cli
