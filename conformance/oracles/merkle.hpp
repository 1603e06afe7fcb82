#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "assay/base/bytes.hpp"

// RFC 9162's recursive definitions, followed literally. The verifiers run those definitions
// backwards, where the RFC's and the reference's shift bits. Hashes are in hex.
namespace assay::conformance::merkle {

using Hex = std::string;
using Path = std::vector<Hex>;
using Leaves = std::span<const Bytes>;

Hex digest(ByteView bytes);
Hex leaf_hash(ByteView leaf);
Hex node_hash(const Hex& left, const Hex& right);

Hex tree_hash(Leaves leaves);
Path inclusion_path(std::uint64_t index, Leaves leaves);
Path consistency_path(std::uint64_t old_size, Leaves leaves);

// The root that a proof leads to. Nothing if the index or the path's length does not fit the size.
std::optional<Hex> implied_root(const Hex& leaf, std::uint64_t index, std::uint64_t size,
                                std::span<const Hex> path);

struct Roots {
  Hex old_root;
  Hex root;
};

// Likewise, for 0 < old_size <= size. A path leaves out the old root where that is one of its
// nodes.
std::optional<Roots> implied_roots(const Hex& old_root, std::uint64_t old_size, std::uint64_t size,
                                   std::span<const Hex> path);

}  // namespace assay::conformance::merkle
