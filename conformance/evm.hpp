#pragma once

#include <memory>
#include <string>
#include <vector>

#include "assay/ontospace/chain/ledger.hpp"
#include "conformance/adapter.hpp"
#include "conformance/json.hpp"

// The EVM whose contracts can read graphs. It runs in the bundled adapter `ethereum`.
namespace assay::conformance {

// All that a graph read depends on.
struct EvmSidechain {
  std::string store;  // An Ontonode's folder.
  std::vector<ontospace::chain::GraphEvent> events;
  std::uint64_t finality_depth = 0;
  ontospace::chain::BlockNumber block = 0;  // The one to execute, after those of the events.

  Json to_json() const;
};

class Evm {
 public:
  // Fails with Errc::unsupported, and says how to install it, if it is not installed.
  static Result<Evm> start();

  Result<Json> ask(std::string_view operation, const Json& args);

 private:
  std::unique_ptr<Adapter> adapter_;
};

}  // namespace assay::conformance
