#pragma once

#include <functional>
#include <map>

#include "assay/ipfs/block_store.hpp"
#include "assay/prototypes/directory.hpp"
#include "assay/prototypes/knowledge_base.hpp"
#include "assay/prototypes/mapping.hpp"
#include "assay/prototypes/path.hpp"

namespace assay::proto {

// The root of the directory that a peer's name points at.
using NameLookup = std::function<Result<ipfs::Cid>(const ipfs::PeerId&)>;

// Looks names up among the roots published in `store`, which must outlive the result.
NameLookup names_in(const ipfs::StoreView& store);

// Follows mutable links. It looks each name up once, so that all of a peer's links are read from
// one version of its directory.
class Resolver {
 public:
  Resolver(const ipfs::BlockSource& blocks, NameLookup look_up)
      : blocks_(blocks), look_up_(std::move(look_up)) {}

  // The result lasts as long as the resolver.
  Result<const Directory*> directory(const ipfs::PeerId& peer);
  // Fails as Rule::unresolved, naming the path. It does not read the expression.
  Result<ipfs::Cid> resolve(const Path& path);

  const ipfs::BlockSource& blocks() const { return blocks_; }

 private:
  const ipfs::BlockSource& blocks_;
  NameLookup look_up_;
  std::map<ipfs::PeerId, Result<Directory>> directories_;
};

// Shared blocks let a small graph stand for any number of changes; this many take 1.5 GiB.
inline constexpr std::size_t kFrozenChangesMax = std::size_t{1} << 27;

// The stored knowledge base with each mutable link replaced by the CID that it leads to now (the
// thesis's section 5.3), its members in the order of their CIDs. Fails as Rule::unresolved or
// Rule::malformed; check finds the other inconsistencies.
Result<KnowledgeBase> freeze(Resolver& resolver, const ipfs::Cid& knowledge_base,
                             Mapping mapping = Mapping::standard);

// The peer of the libp2p specification's Ed25519 test key, for when CIDs are wanted and no real
// peer is at hand.
const ipfs::PeerId& example_peer();

// The same knowledge base, with the CIDs that importing it into an empty directory of `peer` would
// give. It fails as that import would.
Result<KnowledgeBase> freeze_as_imported(const KnowledgeBase& knowledge_base,
                                         const ipfs::PeerId& peer);

}  // namespace assay::proto
