#pragma once

#include <string>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "assay/prototypes/path.hpp"

// Expressions and knowledge bases as they are stored, their mutable links unresolved. The layout is
// in docs/prototype-formats.md. A missing block fails as Rule::unresolved, and one of the wrong
// shape as Rule::malformed.
namespace assay::proto {

const ipfs::Cid& p0_cid();

// Whether an object was too large for a block, so that its links lead to shards.
bool is_split(const ipfs::DagPbView& node);
// Whether the target of a ref stands for a mutable link, and where that leads.
bool is_tunnel(const ipfs::DagPbView& node);
Result<MutablePath> tunnel_target(const ipfs::DagPbView& node);
// The base and values that the Data of a single-object or light-object block names; none if it is
// malformed.
std::vector<Path> links_in_json_form(ByteView data);

struct LinkedChange {
  std::string property;
  std::vector<Path> values;  // None means `*`.

  bool operator==(const LinkedChange&) const = default;
};

struct LinkedExpression {
  std::string iri;
  Path base = p0_cid();
  std::vector<LinkedChange> added;
  std::vector<LinkedChange> removed;

  bool operator==(const LinkedExpression&) const = default;
};

struct LinkedKnowledgeBase {
  std::string name;
  std::vector<Path> members;
};

// P_0, which has no base, reads as its own base.
Result<LinkedExpression> get_expression(const ipfs::BlockSource& blocks, const ipfs::Cid& cid);
// An object of Mapping::fixpoints, as an expression that adds its values to P_0.
Result<LinkedExpression> get_stored_prototype(const ipfs::BlockSource& blocks,
                                              const ipfs::Cid& cid);
// The IRI of an expression, having checked its own block only.
Result<std::string> get_label(const ipfs::BlockSource& blocks, const ipfs::Cid& cid);
Result<LinkedKnowledgeBase> get_knowledge_base(const ipfs::BlockSource& blocks,
                                               const ipfs::Cid& cid);

}  // namespace assay::proto
