#pragma once

#include <optional>

#include "assay/base/result.hpp"
#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/peer_id.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/ipfs/timestamp.hpp"

// What a store knows of each peer's directory: the root that its name points at, the signed record
// that says so and, for the store's own peer, a root that waits to be published. Both roots are
// pinned.
namespace assay::proto {

Result<std::optional<ipfs::Cid>> published_root(const ipfs::StoreView& store,
                                                const ipfs::PeerId& peer);
Result<std::optional<ByteView>> published_record(const ipfs::StoreView& store,
                                                 const ipfs::PeerId& peer);
Result<std::optional<ipfs::Cid>> staged_root(const ipfs::StoreView& store,
                                             const ipfs::PeerId& peer);

// Both fail unless the store has every block below `root`. Publishing drops the staged root. With
// no `record`, the caller's word is taken for it.
Result<void> set_published_root(ipfs::Transaction& change, const ipfs::PeerId& peer,
                                const ipfs::Cid& root, std::optional<ByteView> record,
                                ipfs::Closure closure = ipfs::Closure::unchecked);
Result<void> set_staged_root(ipfs::Transaction& change, const ipfs::PeerId& peer,
                             const ipfs::Cid& root,
                             ipfs::Closure closure = ipfs::Closure::unchecked);

// The root that a record from outside points at. Fails unless the peer signed it, it has not
// expired, and the store holds no newer one.
Result<ipfs::Cid> root_of_record(const ipfs::StoreView& store, const ipfs::PeerId& peer,
                                 ByteView record, ipfs::Timestamp now);

}  // namespace assay::proto
