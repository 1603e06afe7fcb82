#pragma once

#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/peer_id.hpp"
#include "assay/prototypes/directory.hpp"
#include "assay/prototypes/knowledge_base.hpp"

// The mapping to dag-pb as the thesis first built it (its section 6.3). It shares no code with
// proto::Editor, so each is the check on the other's answers.
namespace assay::bench {

// Builds each object as `ipfs object patch` would: every link reads the object so far from the
// store and writes a new one. The expressions take the first slots of `peer`, and are returned in
// that order. `base` must be consistent and remove no `*`, as holds for the generated sets.
Result<std::vector<proto::Object>> patch_expressions(const proto::KnowledgeBase& base,
                                                     const ipfs::PeerId& peer,
                                                     ipfs::Transaction& change);

// What importing a knowledge base into an empty directory must give.
struct ExpectedObjects {
  std::vector<ipfs::Cid> expressions;
  ipfs::Cid knowledge_base;
  ipfs::Cid root;             // Of the directory that lists it.
  ipfs::Cid root_without_it;  // Of one that holds only the expressions.
};

// `tunnelled` says for each expression whether the knowledge base lists it through a tunnel.
Result<ExpectedObjects> expected_objects(const proto::KnowledgeBase& base, const ipfs::PeerId& peer,
                                         std::string_view name, const std::vector<bool>& tunnelled);

}  // namespace assay::bench
