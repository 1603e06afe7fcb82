#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "assay/ontospace/chain/types.hpp"

namespace assay::ontospace::chain {

constexpr std::uint64_t kBatchExponentMax = 16;

// What a leaf of a tether batch holds. `pair` and `tx` are the paper's, and do not bind content.
enum class LeafMode { full, pair, tx };

std::string_view to_string(LeafMode mode);
std::optional<LeafMode> parse_leaf_mode(std::string_view name);

// Where one chain's contracts are.
struct Contracts {
  std::string url;  // Of a JSON-RPC endpoint.
  std::uint64_t chain_id = 0;
  // The block that completed the deployment. Reads at earlier ones find the contracts empty.
  BlockNumber deployed_at = 0;
  // The paper's X: a block is final once this many lie on top of it.
  std::uint64_t finality_depth = 64;
  std::optional<Address> registry;
  std::optional<Address> event_storage;
  std::optional<Address> anchor;

  bool operator==(const Contracts&) const = default;
};

// All that is fixed for the life of a sidechain. `assay onto deploy` writes it as JSON, and every
// node and auditor gets a copy. It holds no secret.
struct Deployment {
  Contracts sidechain;              // Has `registry` and `event_storage`.
  std::optional<Contracts> parent;  // Has `anchor`.
  std::string weave = "alg3";       // Or "both".
  std::uint64_t graph_max_bytes = 16 << 20;
  std::uint64_t batch_exponent = 8;  // The paper's N: a tether batch has 2^N events.
  LeafMode leaf_mode = LeafMode::full;

  bool operator==(const Deployment&) const = default;
};

std::string to_json(const Deployment& deployment);
Result<Deployment> parse_deployment(std::string_view json);
Result<Deployment> read_deployment(const std::string& path);

}  // namespace assay::ontospace::chain
