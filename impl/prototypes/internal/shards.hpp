#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "assay/ipfs/block.hpp"
#include "assay/ipfs/dag_pb.hpp"

// An object whose links would not fit in a block is split by their keys, which are strings of
// digits. docs/prototype-formats.md has the rule.
namespace assay::proto::shards {

inline constexpr std::string_view kMarker = "proto:SHARD";
inline constexpr std::string_view kLinkPrefix = "shard-";
inline constexpr std::size_t kLeafLinksMax = 1000;
inline constexpr std::size_t kSlotKeyDigits = 12;
// No link is shorter than 43 bytes, so more of them never fit.
inline constexpr std::size_t kFlatLinksMax = ipfs::kBlockMaxBytes / 43;

std::string ref_key(ipfs::CidView ref);
std::string name_key(std::string_view link_name);
std::string slot_key(std::uint64_t slot);

// The digits that all keys below a link begin with, if it leads to a shard.
std::optional<std::string_view> prefix_of(const ipfs::DagPbLinkView& link);

}  // namespace assay::proto::shards
