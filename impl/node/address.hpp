#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "assay/ipfs/cid.hpp"
#include "assay/ipfs/peer_id.hpp"

// What a node can be asked to get.
namespace assay::node {

// An entry in a peer's directory.
struct NamedKnowledgeBase {
  ipfs::PeerId peer;
  std::string name;
};

using KnowledgeBaseAddress = std::variant<ipfs::Cid, NamedKnowledgeBase>;

// "/ipfs/CID" or "/ipns/PEER/knowledgebases/ENCODED-NAME", and the way back.
std::string to_string(const KnowledgeBaseAddress& address);
Result<KnowledgeBaseAddress> parse_knowledge_base_address(std::string_view text);

// One version of each peer's directory, by its root.
using Directories = std::map<ipfs::PeerId, ipfs::Cid>;

constexpr std::uint64_t kWholeGraph = UINT64_MAX;

// The roots, and the blocks up to `depth` links below them.
struct Graph {
  std::vector<ipfs::Cid> roots;
  std::uint64_t depth = kWholeGraph;
};

}  // namespace assay::node
