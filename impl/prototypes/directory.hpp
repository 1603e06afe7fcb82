#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"

namespace assay::proto {

// A stored object, with the Tsize that a link to it carries.
struct Object {
  ipfs::Cid cid;
  std::uint64_t tsize = 0;
};

// A peer's administrative directory (the thesis's section 4.3), which its IPNS name points at.
struct Directory {
  // Slot 1 comes first. A slot whose expression was removed holds vacant_slot().
  std::vector<Object> slots;
  // By name, which is an IRI.
  std::map<std::string, Object, std::less<>> knowledge_bases;

  // Reads the root and its two children; fails as Rule::unresolved or Rule::malformed.
  static Result<Directory> read(const ipfs::BlockSource& blocks, const ipfs::Cid& root);

  // Both fail with Errc::not_found.
  Result<ipfs::Cid> slot(std::uint64_t number) const;
  Result<ipfs::Cid> knowledge_base(std::string_view name) const;
};

// The empty block.
const Object& vacant_slot();

}  // namespace assay::proto
