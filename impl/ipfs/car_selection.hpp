#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assay/ipfs/block.hpp"
#include "assay/ipfs/stream.hpp"

namespace assay::ipfs {

// The blocks that a CAR request asks for: https://specs.ipfs.tech/http-gateways/trustless-gateway/
struct CarSelection {
  enum class Scope { block, entity, all };

  // Both ends are included, and a negative one counts from the end of the file.
  struct Range {
    std::int64_t from = 0;
    std::int64_t to = INT64_MAX;
  };

  Cid root;
  std::vector<std::string> path;
  Scope scope = Scope::all;
  Range bytes;  // Of an entity that is a file.
};

// Fails as write_car would before it reaches the end of the path.
Result<void> check_path(const BlockSource& blocks, const CarSelection& selection);

// The blocks that prove the path, then those in scope at its end: depth first, and each once.
// Fails part way if one is missing or damaged.
Result<void> write_car(const BlockSource& blocks, const CarSelection& selection,
                       const ByteSink& sink);

}  // namespace assay::ipfs
