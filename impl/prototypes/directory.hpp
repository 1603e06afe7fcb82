#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "assay/base/result.hpp"
#include "assay/prototypes/slot_list.hpp"

namespace assay::proto {

// A peer's administrative directory (the thesis's section 4.3), which its IPNS name points at.
struct Directory {
  SlotList slots;
  // By name, which is an IRI.
  std::map<std::string, Object, std::less<>> knowledge_bases;

  // Reads all but the shards of the slots; fails as Rule::unresolved or Rule::malformed.
  static Result<Directory> read(const ipfs::BlockSource& blocks, const ipfs::Cid& root);

  // Both fail with Errc::not_found, and the first also as SlotList does.
  Result<ipfs::Cid> slot(const ipfs::BlockSource& blocks, std::uint64_t number) const;
  Result<ipfs::Cid> knowledge_base(std::string_view name) const;
};

}  // namespace assay::proto
