#pragma once

#include <optional>
#include <string>

#include "assay/containers/replica.hpp"
#include "cli/command.hpp"
#include "cli/store_option.hpp"

// What the dmc commands take.
namespace assay::cli {

enum class IfAbsent : bool { fail, create };

// The replica in the store's folder `containers`.
Result<containers::Replica> open_replica(const StoreOption& store, IfAbsent if_absent);

// The positional CONTAINER.
void add_container_argument(Command& command, std::string& text);
// A whole identifier, or the beginning of one that the replica holds.
Result<containers::ContainerId> find_container(const containers::Replica& replica,
                                               const std::string& text);

// --key FILE, which is by default in the store.
class KeyOption {
 public:
  void add_to(Command& command);
  bool is_default() const { return !file_; }
  Result<Ed25519Key> read(const StoreOption& store, IfAbsent if_absent) const;

 private:
  std::optional<std::string> file_;
};

}  // namespace assay::cli
