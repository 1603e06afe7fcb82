#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "assay/ontospace/chain/rpc_ledger.hpp"
#include "rpc/child.hpp"

namespace assay::rpc {

// Foundry's development chain, on a free port of 127.0.0.1. It forgets everything when it stops.
struct Anvil {
  // `tools` is the installed folder of the bundled adapter `ethereum`. `options` are anvil's own.
  static Result<Anvil> start(const std::string& tools, std::uint64_t chain_id,
                             const std::vector<std::string>& options, const std::string& log_path);

  std::unique_ptr<Child> process;
  std::string url;
};

// Calls one of the methods that only a development chain has. `parameters` is a JSON array.
Result<void> command_anvil(const ontospace::chain::Transport& transport, std::string_view method,
                           std::string_view parameters);

}  // namespace assay::rpc
